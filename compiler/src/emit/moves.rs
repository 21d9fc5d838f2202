//! Emits copies between registers and spill slots: the allocator's, and those that the calling convention needs for
//! the operands that were freed from it.

use super::Emitter;
use crate::a64::encode::{self, Fpu, Memory};
use crate::a64::{LR, Reg, SP, Size};
use crate::machine;
use regalloc2::{Allocation, OperandKind, RegClass};
use smallvec::SmallVec;

impl Emitter<'_> {
    /// A far spill slot is reached through x30, which a frame has always saved.
    pub(super) fn copy(&mut self, from: Allocation, to: Allocation) {
        let (register, other, memory) = match (from.as_reg(), to.as_reg()) {
            (Some(from), _) => (from, to, Memory::STORE_X),
            (None, Some(to)) => (to, from, Memory::LOAD_X),
            (None, None) => unreachable!("the allocator moves between slots by way of a register"),
        };
        let (number, is_float) = (register.hw_enc() as Reg, register.class() == RegClass::Float);
        match other.as_stack() {
            Some(slot) => self.asm.access(memory.float_if(is_float), number, SP, self.frame.offset_of(slot), LR),
            None => {
                let target = to.as_reg().map_or(number, |target| target.hw_enc() as Reg);
                let float = encode::fpu(Fpu::Mov, Size::X, target, number);
                self.asm.put(if is_float { float } else { encode::mov(Size::X, target, number) });
            }
        }
    }

    /// Copies the current instruction's uses to, or its definitions from, their conventional registers, as if at once.
    pub(super) fn follow_convention(&mut self, kind: OperandKind) {
        let inst = &self.function.insts[self.inst];
        let Some(registers) = self.function.conventional.get(inst.operands.start as usize..) else { return };
        let places = self.output.inst_allocs(regalloc2::Inst::new(self.inst));
        let mut moves: SmallVec<[(Allocation, Allocation); 8]> = SmallVec::new();
        for ((operand, &place), register) in self.function.operands_of(inst).iter().zip(places).zip(registers) {
            if let Some(register) = register.map(Allocation::reg).filter(|&it| operand.kind() == kind && it != place) {
                moves.push(if kind == OperandKind::Use { (place, register) } else { (register, place) });
            }
        }
        while let Some(&(blocked, _)) = moves.first() {
            if let Some(free) = moves.iter().position(|&(_, to)| moves.iter().all(|&(from, _)| from != to)) {
                let (from, to) = moves.remove(free);
                self.copy(from, to);
            } else {
                // Only cycles of registers are left. Setting one value aside opens its cycle.
                let scratch =
                    Allocation::reg(machine::scratch(blocked.as_reg().map_or(RegClass::Int, |it| it.class())));
                self.copy(blocked, scratch);
                moves[0].0 = scratch;
            }
        }
    }
}
