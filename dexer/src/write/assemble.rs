//! Encodes a method's instructions, now that indices are known.
//!
//! Every branch starts in its shortest form and is widened while its target is out of reach. Widening only ever moves
//! targets further away, so this settles.

use alloc::vec::Vec;

use burin_dex::{Format, Opcode};

use super::buffer::Buffer;
use super::symbols::Ids;
use crate::model::{Instruction, Operand, negate};

/// The encoded instructions with their payloads, and the address of each instruction and of their end.
pub fn assemble(instructions: &[Instruction], ids: &Ids) -> (Buffer, Vec<u32>) {
    let indices: Vec<u32> = instructions.iter().map(|instruction| index(&instruction.operand, ids)).collect();
    let addresses = lay_out(instructions, &indices);
    let (mut code, mut payloads) = (Buffer::default(), Buffer::default());
    let payload_base = addresses[instructions.len()].next_multiple_of(2);
    for (position, instruction) in instructions.iter().enumerate() {
        let (here, size) = (addresses[position], addresses[position + 1] - addresses[position]);
        let offset = |target: u32| i64::from(addresses[target as usize]) - i64::from(here);
        let Instruction { opcode, registers, operand } = instruction;
        match operand {
            Operand::Target(target) if *opcode == Opcode::Goto => {
                encode(
                    [Opcode::Goto, Opcode::Goto16, Opcode::Goto32][size as usize - 1],
                    &[],
                    offset(*target),
                    &mut code,
                );
            }
            Operand::Target(target) if size > opcode.size() => {
                encode(negate(*opcode), registers, size.into(), &mut code);
                encode(Opcode::Goto32, &[], offset(*target) - i64::from(opcode.size()), &mut code);
            }
            Operand::Target(target) => encode(*opcode, registers, offset(*target), &mut code),
            Operand::Cases(_) | Operand::ArrayData(..) => {
                payloads.align(4);
                encode(*opcode, registers, (payload_base + payloads.len() / 2 - here).into(), &mut code);
                payload(instruction, offset, &mut payloads);
            }
            Operand::Literal(literal) => encode(*opcode, registers, *literal, &mut code),
            Operand::String(_) if size > opcode.size() => {
                encode(Opcode::ConstStringJumbo, registers, indices[position].into(), &mut code);
            }
            _ => encode(*opcode, registers, indices[position].into(), &mut code),
        }
    }
    if payloads.len() > 0 {
        code.align(4);
        code.bytes(&payloads.0);
        code.align(2);
    }
    (code, addresses)
}

/// The index that an operand stands for. A polymorphic call has two, the prototype's in the upper half.
fn index(operand: &Operand, ids: &Ids) -> u32 {
    match operand {
        Operand::String(text) => ids.strings.index(text),
        Operand::Type(ty) => ids.types.index(ty),
        Operand::Field(field) => ids.fields.index(field),
        Operand::Method(method) => ids.methods.index(method),
        Operand::Polymorphic(call) => ids.methods.index(&call.0) | ids.protos.index(&call.1) << 16,
        Operand::CallSite(site) => ids.call_site_index(site),
        Operand::Handle(handle) => ids.handles.index(handle),
        Operand::Proto(proto) => ids.protos.index(proto),
        Operand::None | Operand::Literal(_) | Operand::Target(_) | Operand::Cases(_) | Operand::ArrayData(..) => 0,
    }
}

fn lay_out(instructions: &[Instruction], indices: &[u32]) -> Vec<u32> {
    let shortest = |(instruction, &index): (&Instruction, &u32)| match instruction.opcode {
        Opcode::ConstString if index > 0xffff => Opcode::ConstStringJumbo.size(),
        opcode => opcode.size(),
    };
    let mut sizes: Vec<u32> = instructions.iter().zip(indices).map(shortest).collect();
    loop {
        let mut addresses = vec![0];
        sizes.iter().for_each(|size| addresses.push(addresses[addresses.len() - 1] + size));
        let mut is_settled = true;
        for (position, instruction) in instructions.iter().enumerate() {
            let Operand::Target(target) = instruction.operand else { continue };
            let offset = i64::from(addresses[target as usize]) - i64::from(addresses[position]);
            let size = match instruction.opcode {
                // Only the widest form may lead to itself.
                Opcode::Goto if offset == 0 => 3,
                Opcode::Goto if i8::try_from(offset).is_ok() => 1,
                _ if i16::try_from(offset).is_ok() => 2,
                Opcode::Goto => 3,
                // An `if` that cannot reach skips over a `goto/32` instead.
                opcode => opcode.size() + 3,
            };
            if size > sizes[position] {
                (sizes[position], is_settled) = (size, false);
            }
        }
        if is_settled {
            return addresses;
        }
    }
}

/// Packs one instruction. `value` is its literal, index or offset.
fn encode(opcode: Opcode, registers: &[u16], value: i64, out: &mut Buffer) {
    let register = |index: usize| registers.get(index).copied().unwrap_or(0);
    let (a, b, c, count) = (register(0), register(1), register(2), registers.len() as u16);
    let [low, high, higher, highest] = [0, 16, 32, 48].map(|shift| (value >> shift) as u16);
    let listed = || a | b << 4 | c << 8 | register(3) << 12;
    // The byte that follows the opcode, and the units after that.
    let (byte, rest): (u16, [u16; 4]) = match opcode.format() {
        Format::F10x | Format::F11x => (a, [0; 4]),
        Format::F10t => (low, [0; 4]),
        Format::F11n => (a | low << 4, [0; 4]),
        Format::F12x => (a | b << 4, [0; 4]),
        Format::F22x => (a, [b, 0, 0, 0]),
        Format::F32x => (0, [a, b, 0, 0]),
        Format::F21h => (a, [if opcode == Opcode::ConstHigh16 { high } else { highest }, 0, 0, 0]),
        Format::F23x => (a, [b | c << 8, 0, 0, 0]),
        Format::F22b => (a, [b | low << 8, 0, 0, 0]),
        Format::F22t | Format::F22s | Format::F22c => (a | b << 4, [low, 0, 0, 0]),
        Format::F35c | Format::F45cc => (register(4) | count << 4, [low, listed(), high, 0]),
        Format::F3rc | Format::F4rcc => (count, [low, a, high, 0]),
        Format::F20t | Format::F21t | Format::F21s | Format::F21c | Format::F30t => (a, [low, high, 0, 0]),
        Format::F31i | Format::F31t | Format::F31c | Format::F51l => (a, [low, high, higher, highest]),
    };
    out.bytes(&[opcode as u8, byte as u8]);
    rest[..opcode.size() as usize - 1].iter().for_each(|&unit| out.u16(unit));
}

fn payload(instruction: &Instruction, offset: impl Fn(u32) -> i64, out: &mut Buffer) {
    match &instruction.operand {
        Operand::Cases(cases) => {
            let is_packed = instruction.opcode == Opcode::PackedSwitch;
            out.u16(if is_packed { 0x100 } else { 0x200 });
            out.u16(cases.len() as u16);
            cases[..if is_packed { 1 } else { cases.len() }].iter().for_each(|case| out.u32(case.0 as u32));
            cases.iter().for_each(|case| out.u32(offset(case.1) as u32));
        }
        Operand::ArrayData(size, bytes) => {
            out.u16(0x300);
            out.u16((*size).into());
            out.u32(bytes.len() as u32 / u32::from(*size));
            out.bytes(bytes);
        }
        _ => {}
    }
}
