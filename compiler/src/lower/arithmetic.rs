//! Lowers arithmetic.
//!
//! A64 agrees with Java nearly everywhere: shifts mask their distance, dividing the least integer by -1 wraps, float
//! conversions saturate, and `fmin` and `fmax` order zeros and pass NaN on. Only a float's remainder needs a call.

use super::Field::{Ra, Rd, Rm, Rn};
use super::control::condition_code;
use super::{Lowering, size};
use crate::a64::encode::{self, Alu, Fpu, Otherwise, Transfer};
use crate::a64::{Cond, Size, ZR, immediate};
use crate::ir::{Binary, Condition, NanBias, Op, Type, Unary, Value};
use burin_abi::entry_points::EntryPoint;
use regalloc2::VReg;

fn alu(op: Binary) -> Alu {
    match op {
        Binary::Add => Alu::Add,
        Binary::Sub => Alu::Sub,
        Binary::Mul => Alu::Mul,
        Binary::Div | Binary::Rem => Alu::Sdiv,
        Binary::And => Alu::And,
        Binary::Or => Alu::Orr,
        Binary::Xor => Alu::Eor,
        Binary::Shl => Alu::Lsl,
        Binary::Shr => Alu::Asr,
        Binary::Ushr => Alu::Lsr,
        Binary::RotateRight => Alu::Ror,
        Binary::Min | Binary::Max => Alu::Subs,
        Binary::MulHigh => Alu::Smulh,
    }
}

impl Lowering<'_> {
    pub(super) fn binary(&mut self, value: Value, op: Binary, left: Value, right: Value) {
        let ty = self.graph[value].ty;
        if ty.is_float() {
            return self.float_binary(value, op, left, right);
        }
        let (size, result) = (size(ty), self.vreg(value));
        if let Some(constant) = self.graph.as_constant(right) {
            let source = self.reg(left);
            if self.with_constant(op, ty, source, constant, result).is_some() {
                return;
            }
        }
        let is_product = |it: Value| self.graph[it].op == Op::Binary(Binary::Mul) && self.uses[it.index()] == 1;
        let fused = match op {
            Binary::Add if is_product(left) => Some((Alu::Madd, left, right)),
            Binary::Add if is_product(right) => Some((Alu::Madd, right, left)),
            Binary::Sub if is_product(right) => Some((Alu::Msub, right, left)),
            _ => None,
        };
        if let Some((op, product, addend)) = fused {
            let [left, right] = [0, 1].map(|index| self.reg(self.graph[product].args[index]));
            let fields = [Rn(left), Rm(right), Ra(self.reg(addend)), Rd(result)];
            return self.pure(encode::alu(op, size, 0, 0, 0), &fields);
        }
        let mut bits = encode::alu(alu(op), size, 0, 0, 0);
        let (mut left, mut right) = (left, right);
        if matches!(op, Binary::Add | Binary::Sub | Binary::And | Binary::Or | Binary::Xor) {
            if op.commutes() && self.as_shift(left).is_some() {
                (left, right) = (right, left);
            }
            if let Some((shifted, shift)) = self.as_shift(right) {
                (right, bits) = (shifted, bits | shift);
            }
        }
        let (left, right) = (self.reg(left), self.reg(right));
        match op {
            Binary::Rem => {
                let quotient = self.temporary(ty);
                self.pure(bits, &[Rn(left), Rm(right), Rd(quotient)]);
                self.pure(encode::alu(Alu::Msub, size, 0, 0, 0), &[Rn(quotient), Rm(right), Ra(left), Rd(result)]);
            }
            Binary::Min | Binary::Max => {
                let cond = if op == Binary::Min { Cond::LT } else { Cond::GT };
                self.effect(encode::compare(size, 0, 0), &[Rn(left), Rm(right)]);
                self.pure(encode::select(Otherwise::Keep, size, 0, 0, 0, cond), &[Rn(left), Rm(right), Rd(result)]);
            }
            _ => self.pure(bits, &[Rn(left), Rm(right), Rd(result)]),
        }
    }

    /// If `value` is a shift by a constant that nothing else needs: what it shifts, and the bits that say so.
    fn as_shift(&self, value: Value) -> Option<(Value, u32)> {
        let inst = &self.graph[value];
        let Op::Binary(op @ (Binary::Shl | Binary::Shr | Binary::Ushr)) = inst.op else { return None };
        let distance = self.graph.as_constant(inst.args[1])? as u32 % inst.ty.bits();
        (self.uses[value.index()] == 1).then(|| (inst.args[0], encode::shifted(alu(op), distance)))
    }

    /// Lowers `source op constant`, unless the constant would need a register.
    fn with_constant(&mut self, op: Binary, ty: Type, source: VReg, constant: i64, result: VReg) -> Option<()> {
        let (size, distance) = (size(ty), constant as u32 % ty.bits());
        let bits = match op {
            Binary::Add => encode::add_immediate(size, 0, 0, constant)?,
            Binary::Xor if constant == -1 => {
                self.pure(encode::alu(Alu::Orn, size, 0, ZR, 0), &[Rm(source), Rd(result)]);
                return Some(());
            }
            Binary::And | Binary::Or | Binary::Xor => {
                encode::alu_immediate(alu(op), size, 0, 0, immediate::logical(size, constant as u64)?)
            }
            Binary::Shl | Binary::Shr | Binary::Ushr => encode::shift_immediate(alu(op), size, 0, 0, distance),
            Binary::RotateRight => {
                self.pure(encode::extract(size, distance), &[Rn(source), Rm(source), Rd(result)]);
                return Some(());
            }
            _ => return None,
        };
        self.pure(bits, &[Rn(source), Rd(result)]);
        Some(())
    }

    fn float_binary(&mut self, value: Value, op: Binary, left: Value, right: Value) {
        let ty = self.graph[value].ty;
        let op = match op {
            Binary::Add => Fpu::Add,
            Binary::Sub => Fpu::Sub,
            Binary::Mul => Fpu::Mul,
            Binary::Div => Fpu::Div,
            Binary::Min => Fpu::Min,
            Binary::Max => Fpu::Max,
            _ => {
                let args = [self.reg(left), self.reg(right)];
                return self.call_c(
                    if ty.is_wide() { EntryPoint::Fmod } else { EntryPoint::Fmodf },
                    &args,
                    Some(value),
                );
            }
        };
        let fields = [Rn(self.reg(left)), Rm(self.reg(right)), Rd(self.vreg(value))];
        self.pure(encode::fpu(op, size(ty), 0, 0), &fields);
    }

    pub(super) fn unary(&mut self, value: Value, op: Unary, operand: Value) {
        let (from, ty) = (self.graph[operand].ty, self.graph[value].ty);
        if (op, from, ty) == (Unary::Convert, Type::I64, Type::I32) {
            return;
        }
        let (source, result, from_size, size) = (self.reg(operand), self.vreg(value), size(from), size(ty));
        let fpu = |op: Fpu| encode::fpu(op, from_size, 0, 0);
        let bits = match (op, from.is_float(), ty.is_float()) {
            (Unary::Convert, false, false) => encode::extend(true, Size::X, 0, 0, 32),
            (Unary::Convert, false, true) => encode::transfer(Transfer::IntegerToFloat, from_size, size, 0),
            (Unary::Convert, true, false) => encode::transfer(Transfer::FloatToInteger, size, from_size, 0),
            (Unary::Convert, true, true) => fpu(if ty.is_wide() { Fpu::ToDouble } else { Fpu::ToSingle }),
            (Unary::Bitcast, true, _) => encode::transfer(Transfer::FloatToBits, size, size, 0),
            (Unary::Bitcast, false, _) => encode::transfer(Transfer::BitsToFloat, size, size, 0),
            (Unary::Neg, true, _) => fpu(Fpu::Neg),
            (Unary::Abs, true, _) => fpu(Fpu::Abs),
            (Unary::Sqrt, ..) => fpu(Fpu::Sqrt),
            (Unary::Floor, ..) => fpu(Fpu::Floor),
            (Unary::Ceil, ..) => fpu(Fpu::Ceil),
            (Unary::Rint, ..) => fpu(Fpu::Rint),
            (Unary::Neg | Unary::Not, ..) => {
                let op = if op == Unary::Neg { Alu::Sub } else { Alu::Orn };
                return self.pure(encode::alu(op, size, 0, ZR, 0), &[Rm(source), Rd(result)]);
            }
            (Unary::Abs, ..) => {
                self.effect(encode::compare(size, 0, ZR), &[Rn(source)]);
                return self.negate_unless(Cond::GE, size, source, result);
            }
            (Unary::BitCount, ..) => {
                let [bits, counts, sum] = [(); 3].map(|()| self.temporary(Type::F64));
                self.pure(encode::transfer(Transfer::BitsToFloat, size, size, 0), &[Rn(source), Rd(bits)]);
                self.pure(encode::COUNT_BITS, &[Rn(bits), Rd(counts)]);
                self.pure(encode::ADD_BYTES, &[Rn(counts), Rd(sum)]);
                return self.pure(encode::transfer(Transfer::FloatToBits, size, size, 0), &[Rn(sum), Rd(result)]);
            }
            (Unary::LeadingZeros, ..) => encode::leading_zeros(size),
            (Unary::ReverseBits, ..) => encode::reverse_bits(size),
            (Unary::ReverseBytes, ..) => encode::reverse_bytes(size),
            (Unary::ToByte, ..) => encode::extend(true, size, 0, 0, 8),
            (Unary::ToChar, ..) => encode::extend(false, size, 0, 0, 16),
            (Unary::ToShort, ..) => encode::extend(true, size, 0, 0, 16),
        };
        self.pure(bits, &[Rn(source), Rd(result)]);
    }

    fn negate_unless(&mut self, cond: Cond, size: Size, source: VReg, result: VReg) {
        self.pure(encode::select(Otherwise::Negate, size, 0, 0, 0, cond), &[Rn(source), Rm(source), Rd(result)]);
    }

    pub(super) fn multiply_add(&mut self, value: Value) {
        let [left, right, addend] = [0, 1, 2].map(|index| self.reg(self.graph[value].args[index]));
        let fields = [Rn(left), Rm(right), Ra(addend), Rd(self.vreg(value))];
        self.pure(encode::fpu(Fpu::MultiplyAdd, size(self.graph[value].ty), 0, 0), &fields);
    }

    pub(super) fn select(&mut self, value: Value, condition: Condition) {
        let [left, right, then, otherwise] = [0, 1, 2, 3].map(|index| self.graph[value].args[index]);
        let (constants, result) = ([then, otherwise].map(|it| self.graph.as_constant(it)), self.vreg(value));
        if let [Some(flag @ (0 | 1)), Some(other)] = constants
            && other == 1 - flag
        {
            let cond = self.flags(condition, left, right);
            return self.pure(encode::cset(0, if flag == 1 { cond } else { cond.inverted() }), &[Rd(result)]);
        }
        let fields = [Rn(self.reg(then)), Rm(self.reg(otherwise)), Rd(result)];
        let cond = self.flags(condition, left, right);
        self.pure(encode::select(Otherwise::Keep, size(self.graph[value].ty), 0, 0, 0, cond), &fields);
    }

    pub(super) fn three_way(&mut self, value: Value, bias: NanBias) {
        if self.uses[value.index()] == 0 {
            return;
        }
        let (args, differs, result) = (&self.graph[value].args, self.temporary(Type::I32), self.vreg(value));
        let bias = if self.graph[args[0]].ty.is_float() { bias } else { NanBias::Less };
        self.compare(args[0], args[1]);
        self.pure(encode::cset(0, Cond::NE), &[Rd(differs)]);
        self.negate_unless(condition_code(Condition::Ge, bias), Size::W, differs, result);
    }
}
