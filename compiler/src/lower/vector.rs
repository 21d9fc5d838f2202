//! Lowers the operands of a [kernel](crate::ir::Kernel).

use super::Field::{Rd, Rm, Rn};
use super::Lowering;
use super::calls::Operands;
use crate::a64::encode;
use crate::ir::{Type, Value};
use crate::machine::Kind;
use burin_abi::object::array_data_offset;
use regalloc2::Operand;

impl Lowering<'_> {
    /// One offset runs through all streams. It starts at that of an array's first element, so a stream's address is
    /// that of its array, moved on by its first index. No safepoint comes while such an address is live.
    pub(super) fn vector(&mut self, value: Value, index: u32) {
        let (kernel, inst) = (&self.graph.kernels[index as usize], &self.graph[value]);
        let (streams, scalars) = inst.args[1..].split_at(2 * kernel.streams);
        let start = self.constant(Type::I64, array_data_offset(kernel.shift).into());
        let mut pairs = alloc::vec![(start, inst.args[0])];
        pairs.extend(streams.chunks(2).map(|stream| (self.reg(stream[0]), stream[1])));
        let mut operands = Operands::new();
        for (base, elements) in pairs {
            let (elements, sum) = (self.reg(elements), self.temporary(Type::I64));
            self.effect(encode::add_extended(0, 0, 0, kernel.shift), &[Rn(base), Rm(elements), Rd(sum)]);
            operands.push(Operand::reg_use(sum));
        }
        operands.extend(scalars.iter().map(|&scalar| Operand::reg_use(self.reg(scalar))).collect::<Operands>());
        if inst.ty != Type::Void {
            operands.push(Operand::reg_def(self.vreg(value)));
        }
        self.constants.clear();
        self.push(Kind::Vector(index), &operands, None, false);
    }
}
