//! Lifts a method's body, without the instructions that are not kept.
//!
//! Wherever control would enter dropped code, a `goto` leads to one trap at the end of the method. The trap lies
//! outside every try block and reads no register, so the rest of the body has the types that it had.

use alloc::boxed::Box;
use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;

use burin_dex::{CallSiteIdx, CodeItem, Decoded, FieldIdx, Format, IndexKind, MethodHandleIdx, MethodIdx};
use burin_dex::{Opcode, ProtoIdx, StringIdx, TryItem, TypeIdx};

use super::Kept;
use super::lift::Lift;
use crate::model::{Body, DebugEvent, DebugInfo, Instruction, MethodRef, Operand, Try};

pub fn body(lift: Lift<'_>, method: MethodIdx, code: &CodeItem<'_>, kept: &Kept, trap: &Arc<MethodRef>) -> Body {
    let mut body =
        Body { registers: code.ins, ins: code.ins, instructions: Vec::new(), tries: Vec::new(), debug_info: None };
    let live: Vec<u32> = match kept {
        Kept::All => code.instructions().map(|instruction| instruction.pc()).collect(),
        Kept::Only(pcs) => pcs.clone(),
        Kept::Trap => return with_trap(body, trap),
        Kept::Forward(class) => {
            return forward(body, MethodRef { owner: (*class).into(), ..(*lift.method(method)).clone() });
        }
    };
    let is_live = |pc: &u32| live.binary_search(pc).is_ok();
    let throws_within = |item: &TryItem| {
        let covered = live[live.partition_point(|&pc| pc < item.start)..].iter().take_while(|&&pc| pc < item.end);
        covered.into_iter().any(|&pc| code.instruction(pc).opcode().can_throw())
    };
    let tries: Vec<TryItem> = code.tries().filter(throws_within).collect();

    // Each of these becomes one instruction.
    let mut entered: BTreeSet<u32> = live.iter().copied().collect();
    if *kept != Kept::All {
        entered.extend(live.iter().flat_map(|&pc| code.instruction(pc).successors()));
        entered.extend(tries.iter().flat_map(|&item| code.handlers(item)).map(|handler| handler.pc));
    }
    let entered: Vec<u32> = entered.into_iter().collect();
    let position = |pc: u32| entered.partition_point(|&other| other < pc) as u32;

    body.registers = code.registers;
    body.instructions.extend(entered.iter().map(|pc| match is_live(pc) {
        true => instruction(lift, code.instruction(*pc), &position),
        false => goto(entered.len() as u32),
    }));
    body.tries.extend(tries.iter().map(|&item| Try {
        range: position(item.start)..position(item.end),
        catches: code.handlers(item).map(|handler| (handler.ty.map(|ty| lift.ty(ty)), position(handler.pc))).collect(),
    }));
    body.debug_info = code.debug_info().map(|info| {
        let mut events: Vec<(u32, DebugEvent)> = Vec::new();
        for (at, line) in info.positions().map(|it| (position(it.pc), it.line)) {
            // Of the lines that start at one instruction, the last counts.
            events.pop_if(|last| last.0 == at);
            events.push((at, DebugEvent::Line(line)));
        }
        events.pop_if(|last| last.0 as usize == entered.len());
        let parameter_names = vec![None; lift.0.parameters(lift.0.method_id(method).proto).len()];
        DebugInfo { source_file: info.file_at(0).map(|name| lift.text(name)), parameter_names, events }
    });
    if entered.len() == live.len() { body } else { with_trap(body, trap) }
}

fn goto(position: u32) -> Instruction {
    Instruction { opcode: Opcode::Goto, registers: Default::default(), operand: Operand::Target(position) }
}

fn forward(mut body: Body, target: MethodRef) -> Body {
    let (registers, operand) = ((0..body.ins).collect(), Operand::Method(target.into()));
    let on_result = |opcode| Instruction { opcode, registers: [0].into_iter().collect(), operand: Operand::None };
    body.registers = body.ins.max(1);
    body.instructions.push(Instruction { opcode: Opcode::InvokeStaticRange, registers, operand });
    body.instructions.extend([Opcode::MoveResultObject, Opcode::ReturnObject].map(on_result));
    body
}

/// The call never returns, but a verifier does not know that, so a loop closes it.
fn with_trap(mut body: Body, trap: &Arc<MethodRef>) -> Body {
    let start = body.instructions.len() as u32;
    let call = Instruction { opcode: Opcode::InvokeStatic, operand: Operand::Method(trap.clone()), ..goto(start) };
    body.instructions.extend([call, goto(start)]);
    body
}

fn instruction(lift: Lift<'_>, encoded: burin_dex::Instruction<'_>, position: &impl Fn(u32) -> u32) -> Instruction {
    let Decoded { opcode, a, b, c, literal, index, proto, target, args } = encoded.decode();
    let operand = match opcode.index_kind() {
        IndexKind::String => Operand::String(lift.text(StringIdx(index))),
        IndexKind::Type => Operand::Type(lift.ty(TypeIdx(index))),
        IndexKind::Field => Operand::Field(lift.field(FieldIdx(index))),
        IndexKind::Method => Operand::Method(lift.method(MethodIdx(index))),
        IndexKind::MethodAndProto => {
            Operand::Polymorphic(Box::new((lift.method(MethodIdx(index)), lift.proto(ProtoIdx(proto)))))
        }
        IndexKind::CallSite => Operand::CallSite(lift.call_site(CallSiteIdx(index))),
        IndexKind::MethodHandle => Operand::Handle(lift.handle(MethodHandleIdx(index))),
        IndexKind::Proto => Operand::Proto(Box::new(lift.proto(ProtoIdx(index)))),
        IndexKind::None if opcode.is_branch() => Operand::Target(position(target)),
        IndexKind::None if opcode.is_switch() => {
            Operand::Cases(encoded.switch_payload().cases().map(|(key, target)| (key, position(target))).collect())
        }
        IndexKind::None if opcode == Opcode::FillArrayData => {
            let payload = encoded.array_payload();
            Operand::ArrayData(payload.element_size as u8, payload.data.into())
        }
        IndexKind::None => Operand::Literal(literal),
    };
    use Format::*;
    let count = match opcode.format() {
        F10x | F10t | F20t | F30t | F35c | F3rc | F45cc | F4rcc => 0,
        F11n | F11x | F21t | F21s | F21h | F21c | F31i | F31t | F31c | F51l => 1,
        F12x | F22x | F22b | F22t | F22s | F22c | F32x => 2,
        F23x => 3,
    };
    let registers = [a, b, c].into_iter().take(count).chain(args.iter()).map(|register| register as u16).collect();
    // The assembler starts from the shortest form, and a packed switch needs a first key.
    let opcode = match (opcode, &operand) {
        (Opcode::Goto16 | Opcode::Goto32, _) => Opcode::Goto,
        (Opcode::ConstStringJumbo, _) => Opcode::ConstString,
        (Opcode::PackedSwitch, Operand::Cases(cases)) if cases.is_empty() => Opcode::SparseSwitch,
        _ => opcode,
    };
    Instruction { opcode, registers, operand }
}
