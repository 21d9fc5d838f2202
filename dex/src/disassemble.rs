//! Instructions as text, close to smali but with pcs for labels and Java's notation for names.

use core::fmt::{self, Display};

use crate::{Decoded, DexFile, FieldIdx, Format, IndexKind, Instruction, MethodIdx, ProtoIdx, StringIdx, TypeIdx};

/// An instruction that prints with the names its indices stand for.
#[derive(Clone, Copy, Debug)]
pub struct Disassembly<'a> {
    instruction: Instruction<'a>,
    dex: Option<DexFile<'a>>,
}

impl<'a> Instruction<'a> {
    /// Prints the instruction with names from `dex`. Printing the instruction itself shows bare indices.
    pub fn display(self, dex: &DexFile<'a>) -> Disassembly<'a> {
        Disassembly { instruction: self, dex: Some(*dex) }
    }
}

impl Display for Instruction<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Disassembly { instruction: *self, dex: None }.fmt(f)
    }
}

impl Display for Disassembly<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Format::*;
        if self.instruction.is_payload() {
            return write!(f, "payload ({} units)", self.instruction.size());
        }
        let Decoded { opcode, a, b, c, literal, index, proto, target, args } = self.instruction.decode();
        let name = self.name(opcode.index_kind(), index);
        f.write_str(opcode.mnemonic())?;
        match opcode.format() {
            F10x => Ok(()),
            F11x => write!(f, " v{a}"),
            F12x | F22x | F32x => write!(f, " v{a}, v{b}"),
            F23x => write!(f, " v{a}, v{b}, v{c}"),
            F11n | F21s | F21h | F31i | F51l => write!(f, " v{a}, #{literal}"),
            F22b | F22s => write!(f, " v{a}, v{b}, #{literal}"),
            F10t | F20t | F30t => write!(f, " {target:04x}"),
            F31t if opcode.is_switch() => {
                write!(f, " v{a}")?;
                self.instruction.switch_payload().cases().try_for_each(|(key, pc)| write!(f, ", #{key}: {pc:04x}"))
            }
            F21t | F31t => write!(f, " v{a}, {target:04x}"),
            F22t => write!(f, " v{a}, v{b}, {target:04x}"),
            F21c | F31c => write!(f, " v{a}, {name}"),
            F22c => write!(f, " v{a}, v{b}, {name}"),
            F35c | F3rc | F45cc | F4rcc => {
                f.write_str(" {")?;
                if args.is_range() && args.len() > 1 {
                    write!(f, "v{} .. v{}", args.get(0), args.get(args.len() - 1))?;
                } else {
                    for (i, register) in args.iter().enumerate() {
                        write!(f, "{}v{register}", if i == 0 { "" } else { ", " })?;
                    }
                }
                write!(f, "}}, {name}")?;
                if opcode.index_kind() == IndexKind::MethodAndProto {
                    write!(f, ", {}", self.name(IndexKind::Proto, proto))?;
                }
                Ok(())
            }
        }
    }
}

impl Disassembly<'_> {
    fn name(&self, kind: IndexKind, index: u32) -> impl Display {
        fmt::from_fn(move |f| match (self.dex, kind) {
            (Some(dex), IndexKind::String) => write!(f, "{:?}", dex.string(StringIdx(index))),
            (Some(dex), IndexKind::Type) => dex.pretty_type(TypeIdx(index)).fmt(f),
            (Some(dex), IndexKind::Field) => dex.pretty_field(FieldIdx(index)).fmt(f),
            (Some(dex), IndexKind::Method | IndexKind::MethodAndProto) => dex.pretty_method(MethodIdx(index)).fmt(f),
            (Some(dex), IndexKind::Proto) => dex.proto_descriptor(ProtoIdx(index)).fmt(f),
            _ => write!(f, "@{index}"),
        })
    }
}
