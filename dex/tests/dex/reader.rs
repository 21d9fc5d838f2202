//! The accessors, against what `tests/smali/sample.smali` declares.

use burin_dex::access::{ACC_FINAL, ACC_NATIVE, ACC_PRIVATE, ACC_PUBLIC, ACC_VOLATILE};
use burin_dex::{
    AnnotationSet, CallSiteIdx, ClassDef, EncodedValue, FieldIdx, Handler, MethodHandleKind, MethodIdx, StringIdx,
    TypeIdx, Visibility,
};

use crate::corpus::{code, dex, method};

fn sample() -> ClassDef<'static> {
    dex().find_class_def(b"Lzoo/Sample;").unwrap()
}

fn text(idx: Option<StringIdx>) -> String {
    idx.map_or("-".into(), |idx| dex().string(idx).to_string())
}

#[test]
fn class_and_members() {
    let (dex, class) = (dex(), sample());
    assert_eq!(dex.version(), 39);
    assert_eq!(class.access_flags, ACC_PUBLIC | ACC_FINAL);
    assert_eq!(class.superclass, dex.find_type(b"LAnimal;"));
    assert_eq!(class.interfaces().map(|ty| dex.type_descriptor(ty)).collect::<Vec<_>>(), [b"LPet;"]);
    assert_eq!(text(class.source_file), "Sample.java");
    let data = class.class_data();
    assert_eq!((data.static_fields().len(), data.direct_methods().len()), (10, 1));
    let fields: Vec<_> =
        data.instance_fields().map(|f| (dex.pretty_field(f.idx).to_string(), f.access_flags)).collect();
    assert_eq!(fields, [("int zoo.Sample.count".into(), ACC_PRIVATE | ACC_VOLATILE)]);
    let [divide, outside] = data.virtual_methods().collect::<Vec<_>>()[..] else { panic!("not two methods") };
    assert_eq!(dex.pretty_method(divide.idx).to_string(), "int zoo.Sample.divide(long, int)");
    assert_eq!(dex.method_shorty(divide.idx), b"IJI");
    assert_eq!((outside.access_flags, outside.code_offset), (ACC_PUBLIC | ACC_NATIVE, 0));
}

#[test]
fn static_values_are_extended_to_their_width() {
    let values: Vec<_> = sample().static_values().take(8).collect();
    let expected = "[Byte(-2), Char(65535), Short(-300), Int(-70000), Long(-78187493530), Float(1.5), Double(-2.0), \
                    Boolean(true)]";
    assert_eq!(format!("{values:?}"), expected);
}

#[test]
fn strings_keep_nul_and_lone_surrogates() {
    let Some(EncodedValue::String(idx)) = sample().static_values().nth(8) else { panic!("not a string") };
    let string = dex().string(idx);
    let units: Vec<u16> = "nul\0 é 😀 ".encode_utf16().chain([0xd800]).collect();
    assert_eq!(string.utf16().collect::<Vec<_>>(), units);
    assert_eq!((string.utf16_len(), string.as_bytes().len(), string.is_ascii()), (11, 19, false));
    assert_eq!(string.to_string(), "nul\0 é 😀 \u{fffd}");
}

#[test]
fn searches_find_every_entry_and_nothing_else() {
    let dex = dex();
    assert!((0..dex.string_count()).map(StringIdx).all(|i| dex.find_string(dex.string(i).as_bytes()) == Some(i)));
    assert!((0..dex.type_count()).map(TypeIdx).all(|i| dex.find_type(dex.type_descriptor(i)) == Some(i)));
    assert!((0..dex.field_count()).map(FieldIdx).all(|i| dex.find_field(dex.field_id(i)) == Some(i)));
    assert!((0..dex.method_count()).map(MethodIdx).all(|i| dex.find_method(dex.method_id(i)) == Some(i)));
    assert_eq!((dex.find_string(b"Sample.jav"), dex.find_type(b"Sample.java")), (None, None));
    assert!(dex.find_class_def(b"LGone;").is_none());
}

#[test]
fn handlers_cover_their_range_in_order() {
    let code = code(&dex(), "divide");
    assert_eq!((code.registers, code.ins, code.outs), (6, 4, 0));
    let expected = [Handler { ty: dex().find_type(b"LFailure;"), pc: 4 }, Handler { ty: None, pc: 5 }];
    assert_eq!(code.handlers_at(1).collect::<Vec<_>>(), expected);
    assert_eq!(code.handlers_at(0).chain(code.handlers_at(3)).count(), 0);
}

#[test]
fn lines_and_locals() {
    let code = code(&dex(), "divide");
    assert_eq!([0, 1, 3, 4, 5].map(|pc| code.line_at(pc).unwrap()), [300, 7, 7, 8, 8]);
    let locals = code.debug_info().unwrap().locals(method(&dex(), "divide").idx, false);
    let locals: Vec<_> =
        locals.iter().map(|l| format!("v{} {} {}..{}", l.register, text(l.name), l.start, l.end)).collect();
    assert_eq!(locals, ["v2 - 0..6", "v3 big 0..6", "v5 divisor 0..6", "v0 small 1..3", "v0 small 5..6"]);
}

#[test]
fn payloads() {
    let code = code(&dex(), "tables");
    let (packed, sparse) = (code.instruction(0).switch_payload(), code.instruction(3).switch_payload());
    assert_eq!([-2, -1, 0, 1, i32::MAX].map(|key| packed.lookup(key)), [None, Some(3), Some(6), None, None]);
    assert_eq!([-5, 0, 1000].map(|key| sparse.lookup(key)), [Some(6), None, Some(3)]);
    let array = code.instruction(6).array_payload();
    assert_eq!((array.element_size, array.count, array.data), (2, 3, &[1, 0, 255, 255, 3, 0][..]));
    let listing: Vec<_> = code.instructions().map(|instruction| instruction.display(&dex()).to_string()).collect();
    assert_eq!(listing[..2], ["packed-switch v0, #-1: 0003, #0: 0006", "sparse-switch v0, #-5: 0006, #1000: 0003"]);
    assert_eq!(listing[4..], [r#"const-string v1, "say \"hi\"\n""#, "return-void", "nop"]);
}

#[test]
fn call_sites() {
    use EncodedValue::{Int, MethodHandle, MethodType, String};
    let dex = dex();
    let values: Vec<_> = dex.call_site(CallSiteIdx(code(&dex, "tables").instruction(9).index_35c())).collect();
    let [MethodHandle(link), String(name), MethodType(proto), Int(42)] = values[..] else { panic!("{values:?}") };
    assert_eq!(format!("{}{}", dex.string(name), dex.proto_descriptor(proto)), "run(I)V");
    let link = dex.method_handle(link).unwrap();
    assert_eq!((link.kind, dex.method_name(MethodIdx(link.member))), (MethodHandleKind::InvokeStatic, &b"link"[..]));
}

#[test]
fn annotations() {
    let (dex, directory) = (dex(), sample().annotations());
    let names = |set: AnnotationSet<'_>| -> Vec<String> {
        set.map(|found| format!("{:?} {}", found.visibility, dex.pretty_type(found.value.ty))).collect()
    };
    let divide = method(&dex, "divide").idx;
    let count = sample().class_data().instance_fields().next().unwrap().idx;
    assert_eq!(names(directory.field(count)), ["Build zoo.OnField"]);
    assert_eq!(names(directory.method(divide)), ["System zoo.OnMethod"]);
    assert_eq!(directory.parameters(divide).map(names).collect::<Vec<_>>(), [vec![], vec!["Runtime zoo.OnParameter"]]);
    assert_eq!(directory.method(method(&dex, "outside").idx).len(), 0);

    let tag = directory.class().find_by_type(&dex, b"Lzoo/Tag;").unwrap();
    assert_eq!(tag.visibility, Visibility::Runtime);
    let values: Vec<_> = tag.value.elements().map(|(_, value)| value).collect();
    let [EncodedValue::Array(array), EncodedValue::Annotation(nested), EncodedValue::Type(ty)] = &values[..] else {
        panic!("not the three elements")
    };
    assert_eq!((array.len(), dex.type_descriptor(*ty)), (2, &b"[I"[..]));
    assert!(
        matches!(nested.element(&dex, b"kind"), Some(EncodedValue::Enum(field)) if dex.field_name(field) == b"BIG")
    );
}
