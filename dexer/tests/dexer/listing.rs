//! Prints everything in a DEX file as text, for comparison with a reviewed copy.

use std::fmt::Write;

use burin_dex::access::ACC_STATIC;
use burin_dex::{AnnotationSet, CallSiteIdx, ClassDef, DexFile, EncodedAnnotation, EncodedMethod, EncodedValue};

pub fn listing(bytes: &[u8]) -> String {
    let dex = DexFile::parse(bytes).unwrap();
    let mut out = String::new();
    dex.class_defs().for_each(|definition| class(&dex, &definition, &mut out).unwrap());
    for index in 0..dex.call_site_count() {
        out += &format!("call site @{index} {}\n", value(&dex, EncodedValue::Array(dex.call_site(CallSiteIdx(index)))));
    }
    out.replace("java.lang.", "").replace("dalvik.annotation.", "")
}

fn class(dex: &DexFile, class: &ClassDef, out: &mut String) -> std::fmt::Result {
    write!(out, "class {:#x} {}", class.access_flags, dex.pretty_type(class.class))?;
    class
        .superclass
        .into_iter()
        .chain(class.interfaces())
        .try_for_each(|ty| write!(out, " : {}", dex.pretty_type(ty)))?;
    writeln!(out, " from {:?}", class.source_file.map(|name| dex.string(name)))?;
    annotations(dex, class.annotations().class(), "  ", out)?;
    let mut values = class.static_values();
    for field in class.class_data().fields() {
        let value = values.next().map(|initial| format!(" = {}", value(dex, initial))).unwrap_or_default();
        writeln!(out, "  field {:#x} {}{value}", field.access_flags, dex.pretty_field(field.idx))?;
        annotations(dex, class.annotations().field(field.idx), "    ", out)?;
    }
    for method in class.class_data().methods() {
        writeln!(out, "  method {:#x} {}", method.access_flags, dex.pretty_method(method.idx))?;
        annotations(dex, class.annotations().method(method.idx), "    ", out)?;
        for (index, set) in class.annotations().parameters(method.idx).enumerate() {
            annotations(dex, set, &format!("    parameter {index} "), out)?;
        }
        if method.code_offset != 0 {
            code(dex, method, out)?;
        }
    }
    Ok(())
}

fn code(dex: &DexFile, method: EncodedMethod, out: &mut String) -> std::fmt::Result {
    let code = dex.code_item(method.code_offset);
    writeln!(out, "    registers {}, ins {}, outs {}", code.registers, code.ins, code.outs)?;
    let (mut pc, mut line) = (0, None);
    for instruction in code.instructions() {
        write!(out, "    {pc:04x} {}", instruction.display(dex))?;
        if instruction.opcode() == burin_dex::Opcode::FillArrayData {
            write!(out, " {:02x?}", instruction.array_payload().data)?;
        }
        if let Some(number) = code.line_at(pc).filter(|&number| line.replace(number) != Some(number)) {
            write!(out, "  // line {number}")?;
        }
        writeln!(out)?;
        pc += instruction.size();
    }
    for item in code.tries() {
        for handler in code.handlers(item) {
            let ty = handler.ty.map_or("any".to_owned(), |ty| dex.pretty_type(ty).to_string());
            writeln!(out, "    try {:04x}..{:04x} {ty} -> {:04x}", item.start, item.end, handler.pc)?;
        }
    }
    let locals = code.debug_info().map(|info| info.locals(method.idx, method.access_flags & ACC_STATIC != 0));
    for local in locals.into_iter().flatten() {
        let Some(name) = local.name else { continue };
        let signature = local.signature.map(|signature| format!(" {:?}", dex.string(signature))).unwrap_or_default();
        writeln!(
            out,
            "    local {:04x}..{:04x} v{} {:?}{signature}",
            local.start,
            local.end.min(pc),
            local.register,
            dex.string(name)
        )?;
    }
    Ok(())
}

fn annotations(dex: &DexFile, set: AnnotationSet, prefix: &str, out: &mut String) -> std::fmt::Result {
    set.into_iter()
        .try_for_each(|entry| writeln!(out, "{prefix}{:?} {}", entry.visibility, annotation(dex, entry.value)))
}

fn annotation(dex: &DexFile, annotation: EncodedAnnotation) -> String {
    let elements = annotation.elements().map(|(name, element)| format!("{}={}", dex.string(name), value(dex, element)));
    format!("@{}({})", dex.pretty_type(annotation.ty), elements.collect::<Vec<_>>().join(", "))
}

fn value(dex: &DexFile, encoded: EncodedValue) -> String {
    match encoded {
        EncodedValue::Int(number) => number.to_string(),
        EncodedValue::String(index) => format!("{:?}", dex.string(index)),
        EncodedValue::Type(index) => dex.pretty_type(index).to_string(),
        EncodedValue::Enum(index) => dex.pretty_field(index).to_string(),
        EncodedValue::Method(index) => dex.pretty_method(index).to_string(),
        EncodedValue::MethodType(index) => dex.proto_descriptor(index).to_string(),
        EncodedValue::MethodHandle(index) => format!("{:?}", dex.method_handle(index).unwrap().kind),
        EncodedValue::Annotation(nested) => annotation(dex, nested),
        EncodedValue::Array(values) => {
            format!("[{}]", values.map(|each| value(dex, each)).collect::<Vec<_>>().join(", "))
        }
        number => format!("{number:?}"),
    }
}
