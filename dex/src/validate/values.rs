//! Checks encoded values and what holds them: static initial values, call sites and annotations.

use super::{Checked, Item, Validator};
use crate::bytes::u32_at;
use crate::{Annotation, CallSiteIdx, ClassDef, EncodedAnnotation, EncodedArray, EncodedValue, header};

impl<'a> Validator<'a> {
    fn value(&self, item: Item, value: EncodedValue<'a>) -> Checked {
        use EncodedValue::*;
        let (index, count) = match value {
            MethodType(idx) => (idx.0, self.dex.proto_count()),
            MethodHandle(idx) => (idx.0, self.dex.method_handle_count()),
            String(idx) => (idx.0, self.dex.string_count()),
            Type(idx) => (idx.0, self.dex.type_count()),
            Field(idx) | Enum(idx) => (idx.0, self.dex.field_count()),
            Method(idx) => (idx.0, self.dex.method_count()),
            Array(mut values) => return values.try_for_each(|value| self.value(item, value)),
            Annotation(annotation) => return self.annotation(item, &annotation),
            Byte(_) | Short(_) | Char(_) | Int(_) | Long(_) | Float(_) | Double(_) | Null | Boolean(_) => return Ok(()),
        };
        item.require(index < count, "a value's index is out of range")
    }

    fn annotation(&self, item: Item, annotation: &EncodedAnnotation<'a>) -> Checked {
        self.class_type(item, annotation.ty)?;
        annotation.elements().try_for_each(|(name, value)| self.string(item, name).and(self.value(item, value)))
    }

    fn array(&mut self, offset: u32) -> Checked {
        let Some(item) = self.first_visit("encoded array", offset)? else { return Ok(()) };
        let values = EncodedArray::at(self.dex.bytes, offset);
        self.claim_decoded(item, values.clone().end())?;
        self.value(item, EncodedValue::Array(values))
    }

    pub(super) fn call_sites(&mut self) -> Checked {
        use EncodedValue::{MethodHandle, MethodType, String};
        let table = header::section(self.dex.bytes, header::MAP_CALL_SITES);
        for idx in (0..table.count).map(CallSiteIdx) {
            let item = Item::new("call site", table.offset as usize + 4 * idx.index());
            self.array(u32_at(self.dex.bytes, item.offset))?;
            let mut values = self.dex.call_site(idx);
            let start = (values.next(), values.next(), values.next());
            let is_complete = matches!(start, (Some(MethodHandle(_)), Some(String(_)), Some(MethodType(_))));
            item.require(is_complete, "it does not start with a method handle, a name and a method type")?;
        }
        Ok(())
    }

    /// The runtime stores these values without bytecode, so their types are checked here and not by the verifier.
    pub(super) fn static_values(&mut self, item: Item, class: &ClassDef<'a>) -> Checked {
        self.array(class.static_values_offset)?;
        let fields = class.class_data().static_fields();
        item.require(class.static_values().len() <= fields.len(), "it has more static values than static fields")?;
        fields.zip(class.static_values()).try_for_each(|(field, value)| {
            let descriptor = self.dex.type_descriptor(self.dex.field_id(field.idx).ty);
            item.require(fits_field(&value, descriptor), "a static value does not have its field's type")
        })
    }

    pub(super) fn annotations_directory(&mut self, class: &ClassDef<'a>) -> Checked {
        let Some(item) = self.first_visit("annotations directory", class.annotations_offset)? else { return Ok(()) };
        let entry_count: usize = (1..4).map(|n| u32_at(self.dex.bytes, item.offset + 4 * n) as usize).sum();
        self.claim(item, item.offset + 16 + 8 * entry_count)?;
        let directory = class.annotations();
        for entries in [directory.fields, directory.methods, directory.parameters] {
            item.require(entries.is_sorted_by(|a, b| u32_at(a, 0) < u32_at(b, 0)), "its members are not sorted")?;
        }
        self.annotation_set(directory.class_offset)?;
        for entry in directory.fields.iter().chain(directory.methods) {
            self.annotation_set(u32_at(entry, 4))?;
        }
        for entry in directory.parameters {
            if let Some(list) = self.first_visit("parameter annotations", u32_at(entry, 4))? {
                self.list(list)?.iter().try_for_each(|&set| self.annotation_set(u32::from_le_bytes(set)))?;
            }
        }
        Ok(())
    }

    fn annotation_set(&mut self, offset: u32) -> Checked {
        let Some(set) = self.first_visit("annotation set", offset)? else { return Ok(()) };
        for offset in self.list(set)?.iter().map(|&offset| u32::from_le_bytes(offset)) {
            set.require(offset != 0, "an entry is empty")?;
            if let Some(item) = self.first_visit("annotation", offset)? {
                let annotation = Annotation::at(self.dex.bytes, offset).value;
                self.claim_decoded(item, annotation.end())?;
                self.annotation(item, &annotation)?;
            }
        }
        Ok(())
    }
}

fn fits_field(value: &EncodedValue<'_>, descriptor: &[u8]) -> bool {
    use EncodedValue::*;
    let exact: &[u8] = match value {
        Boolean(_) => b"Z",
        Byte(_) => b"B",
        Short(_) => b"S",
        Char(_) => b"C",
        Int(_) => b"I",
        Long(_) => b"J",
        Float(_) => b"F",
        Double(_) => b"D",
        String(_) => b"Ljava/lang/String;",
        Type(_) => b"Ljava/lang/Class;",
        Null => return descriptor.len() > 1,
        MethodType(_) | MethodHandle(_) | Field(_) | Method(_) | Enum(_) | Array(_) | Annotation(_) => return false,
    };
    descriptor == exact || (exact.len() > 1 && descriptor == b"Ljava/lang/Object;")
}
