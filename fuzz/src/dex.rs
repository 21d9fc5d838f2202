//! In a DEX file that is found valid every index is in range, and the verifier comes to an answer for each method.

use std::fmt::Write;

use burin_dex::access::ACC_STATIC;
use burin_dex::verifier::{DexClassPath, Verifier};
use burin_dex::{Annotation, CallSiteIdx, DexFile, EncodedValue, FieldIdx, MethodHandleIdx, MethodIdx};

/// Makes the checksum right again after an edit.
pub fn seal(bytes: &mut [u8]) {
    if let Some((head, rest)) = bytes.split_first_chunk_mut::<12>() {
        head[8..].copy_from_slice(&adler2::adler32_slice(rest).to_le_bytes());
    }
}

/// The checksum is mended first, or no change would get past it.
pub fn check(bytes: &[u8]) -> bool {
    let mut bytes = bytes.to_vec();
    seal(&mut bytes);
    let Ok(dex) = DexFile::parse(&bytes).and_then(|dex| dex.validate().map(|()| dex)) else { return false };
    let mut walk = Walk { dex, text: String::new(), in_range: true };
    walk.file();
    assert!(walk.in_range, "a valid file has an index out of range");
    let mut classes = DexClassPath::new([dex]);
    let mut verifier = Verifier::new(dex, &mut classes);
    for method in dex.class_defs().flat_map(|class| class.class_data().methods()) {
        if let Err(error) = verifier.verify_method(method) {
            assert_eq!(error.method, dex.pretty_method(method.idx).to_string());
        }
    }
    true
}

/// Reads everything through the public accessors, and notes whether any index was out of range.
struct Walk<'a> {
    dex: DexFile<'a>,
    text: String,
    in_range: bool,
}

impl Walk<'_> {
    fn index(&mut self, index: u32, count: u32) {
        self.in_range &= index < count;
    }

    fn value(&mut self, value: EncodedValue<'_>) {
        let dex = self.dex;
        match value {
            EncodedValue::String(idx) => self.index(idx.0, dex.string_count()),
            EncodedValue::Type(idx) => self.index(idx.0, dex.type_count()),
            EncodedValue::Field(idx) | EncodedValue::Enum(idx) => self.index(idx.0, dex.field_count()),
            EncodedValue::Method(idx) => self.index(idx.0, dex.method_count()),
            EncodedValue::MethodType(idx) => self.index(idx.0, dex.proto_count()),
            EncodedValue::MethodHandle(idx) => self.index(idx.0, dex.method_handle_count()),
            EncodedValue::Array(values) => values.for_each(|value| self.value(value)),
            EncodedValue::Annotation(annotation) => {
                self.index(annotation.ty.0, dex.type_count());
                for (name, value) in annotation.elements() {
                    self.index(name.0, dex.string_count());
                    self.value(value);
                }
            }
            _ => {}
        }
    }

    fn annotations<'a>(&mut self, set: impl Iterator<Item = Annotation<'a>>) {
        set.for_each(|annotation| self.value(EncodedValue::Annotation(annotation.value)));
    }

    fn field(&mut self, idx: FieldIdx) {
        self.index(idx.0, self.dex.field_count());
        self.index(self.dex.field_id(idx).ty.0, self.dex.type_count());
        write!(self.text, "{}", self.dex.pretty_field(idx)).unwrap();
    }

    fn method(&mut self, idx: MethodIdx) {
        let dex = self.dex;
        self.index(idx.0, dex.method_count());
        self.index(dex.method_id(idx).name.0, dex.string_count());
        dex.parameters(dex.method_id(idx).proto).for_each(|ty| self.index(ty.0, dex.type_count()));
    }

    fn file(&mut self) {
        let dex = self.dex;
        (0..dex.call_site_count()).for_each(|i| self.value(EncodedValue::Array(dex.call_site(CallSiteIdx(i)))));
        for handle in (0..dex.method_handle_count()).map(|i| dex.method_handle(MethodHandleIdx(i)).unwrap()) {
            if handle.kind.is_field() {
                self.field(FieldIdx(handle.member))
            } else {
                self.method(MethodIdx(handle.member))
            }
        }
        for class in dex.class_defs() {
            self.in_range &= dex.find_type(class.descriptor()) == Some(class.class);
            class.interfaces().chain(class.superclass).for_each(|ty| self.index(ty.0, dex.type_count()));
            self.value(EncodedValue::Array(class.static_values()));
            let directory = class.annotations();
            self.annotations(directory.class());
            for field in class.class_data().fields() {
                self.field(field.idx);
                self.annotations(directory.field(field.idx));
            }
            for method in class.class_data().methods() {
                self.method(method.idx);
                self.annotations(directory.method(method.idx).chain(directory.parameters(method.idx).flatten()));
                if method.code_offset != 0 {
                    self.code(method.idx, method.code_offset, method.access_flags & ACC_STATIC != 0);
                }
            }
        }
    }

    fn code(&mut self, method: MethodIdx, offset: u32, is_static: bool) {
        let (dex, code) = (self.dex, self.dex.code_item(offset));
        for instruction in code.instructions() {
            write!(self.text, "{} {:?}", instruction.display(&dex), code.line_at(instruction.pc())).unwrap();
            for handler in code.handlers_at(instruction.pc()) {
                self.index(handler.pc, code.units.len());
                self.index(handler.ty.unwrap_or_default().0, dex.type_count());
            }
        }
        for local in code.debug_info().iter().flat_map(|info| info.locals(method, is_static)) {
            self.index(local.register, code.registers.into());
            self.index(local.name.unwrap_or_default().0, dex.string_count());
        }
    }
}
