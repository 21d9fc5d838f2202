//! The checks that need no types: instructions tile the code, operands are in range, and targets are instructions.
//! They cover dead code too, so anything that walks a verified method from end to end can trust what it decodes.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use super::error::require;
use super::{Budget, Cause, Located};
use crate::payload::{ARRAY_DATA, PACKED_SWITCH, SPARSE_SWITCH};
use crate::{CodeItem, Decoded, DexFile, Format, IndexKind, Instruction, Opcode};

/// What starts at a code unit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    Nothing,
    Payload,
    Instruction,
    /// An instruction that something jumps to, where paths may meet.
    Block,
}

/// What starts at each code unit.
pub(super) struct Layout(Vec<Start>);

impl Layout {
    pub fn at(&self, pc: u32) -> Start {
        self.0.get(pc as usize).copied().unwrap_or(Start::Nothing)
    }

    fn is_instruction(&self, pc: u32) -> bool {
        matches!(self.at(pc), Start::Instruction | Start::Block)
    }

    fn mark_target(&mut self, pc: u32) -> Result<(), Cause> {
        require(self.is_instruction(pc), "the target is not the start of an instruction")?;
        self.0[pc as usize] = Start::Block;
        Ok(())
    }

    fn check_targets(&mut self, instruction: Instruction<'_>, op: &Decoded, budget: &mut Budget) -> Result<(), Cause> {
        let kind = match op.opcode {
            Opcode::PackedSwitch => PACKED_SWITCH,
            Opcode::SparseSwitch => SPARSE_SWITCH,
            Opcode::FillArrayData => ARRAY_DATA,
            opcode if opcode.is_branch() => return self.mark_target(op.target),
            _ => return Ok(()),
        };
        let is_payload = self.at(op.target) == Start::Payload && instruction.code.at(op.target).unit(0) == kind;
        require(is_payload, "the target is not a payload of the right kind")?;
        require(op.target.is_multiple_of(2), "the payload is misaligned")?;
        if op.opcode.is_switch() {
            let mut cases = instruction.switch_payload().cases();
            budget.spend(cases.len())?;
            require(cases.clone().is_sorted_by(|a, b| a.0 < b.0), "the switch's keys do not ascend")?;
            cases.try_for_each(|(_, target)| self.mark_target(target))?;
        }
        Ok(())
    }
}

pub(super) fn check(dex: &DexFile<'_>, code: &CodeItem<'_>, budget: &mut Budget) -> Result<Layout, Located> {
    let mut layout = tile(code)?;
    layout.mark_target(0).map_err(|_| (0, Cause::Rule("the code does not start with an instruction")))?;
    for instruction in code.instructions() {
        let op = instruction.decode();
        check_operands(dex, code, &op)
            .and_then(|()| layout.check_targets(instruction, &op, budget))
            .map_err(|cause| (instruction.pc(), cause))?;
    }
    let mut lists = BTreeSet::new();
    for block in code.tries() {
        let locate = |cause| (block.start, cause);
        require(layout.at(block.start) != Start::Nothing, "a try block starts inside an instruction")
            .map_err(locate)?;
        if lists.insert(block.handlers_offset) {
            code.handlers(block).try_for_each(|handler| layout.mark_target(handler.pc)).map_err(locate)?;
        }
    }
    Ok(layout)
}

fn tile(code: &CodeItem<'_>) -> Result<Layout, Located> {
    let mut starts = vec![Start::Nothing; code.units.len() as usize];
    let mut pc = 0;
    while pc < code.units.len() {
        let instruction = code.instruction(pc);
        starts[pc as usize] = if instruction.is_payload() { Start::Payload } else { Start::Instruction };
        if instruction.next_pc() > code.units.len() {
            return Err((pc, Cause::Rule("the instruction runs past the end of the code")));
        }
        pc = instruction.next_pc();
    }
    Ok(Layout(starts))
}

fn check_operands(dex: &DexFile<'_>, code: &CodeItem<'_>, op: &Decoded) -> Result<(), Cause> {
    use Format::*;
    require(!op.opcode.is_unused(), "there is no such opcode")?;
    require(op.args.is_range() || op.args.len() <= 5, "there are more than five arguments")?;
    // As in ART, five are always allowed: smali leaves `invoke-custom` out of its count.
    let fits_outs = !op.opcode.is_invoke() || op.args.len() <= code.outs.max(5).into();
    require(fits_outs, "the call has more arguments than the method reserves room for")?;
    let highest = match op.opcode.format() {
        F10x | F10t | F20t | F30t => None,
        F35c | F3rc | F45cc | F4rcc => op.args.iter().max(),
        _ => Some(op.a.max(op.b).max(op.c)),
    };
    if let Some(register) = highest.filter(|&register| register >= code.registers.into()) {
        return Err(Cause::NoSuchRegister(register));
    }
    let in_range = match op.opcode.index_kind() {
        IndexKind::None => true,
        IndexKind::String => op.index < dex.string_count(),
        IndexKind::Type => op.index < dex.type_count(),
        IndexKind::Field => op.index < dex.field_count(),
        IndexKind::Method => op.index < dex.method_count(),
        IndexKind::MethodAndProto => op.index < dex.method_count() && op.proto < dex.proto_count(),
        IndexKind::CallSite => op.index < dex.call_site_count(),
        IndexKind::MethodHandle => op.index < dex.method_handle_count(),
        IndexKind::Proto => op.index < dex.proto_count(),
    };
    require(in_range, "the index is out of range")
}
