//! Emits a [kernel](crate::ir::Kernel): a loop of NEON instructions, in which x16 is the offset into every stream.

use super::Emitter;
use crate::a64::assembler::Test;
use crate::a64::encode::{self, Alu, Transfer};
use crate::a64::neon::{Bitwise, Float, Integer, Operation};
use crate::a64::{IP0, IP1, Reg, Size};
use crate::ir::{Binary, Kernel, Lanes, Reduction, Step, Unary};
use burin_abi::object::array_data_offset;

/// Where a reduction is accumulated, and a register for what lives only briefly.
const ACCUMULATOR: Reg = 29;
const SPARE: Reg = 30;

/// The register of a step. It is none of those that a callee must preserve.
fn register(step: usize) -> Reg {
    const _: () = assert!(Kernel::MAX_STEPS as Reg + 8 <= ACCUMULATOR);
    (if step < 8 { step } else { step + 8 }) as Reg
}

fn binary(op: Binary, lanes: Lanes, shift: u32) -> Operation {
    let (integer, float) = (|op| Operation::integer(op, shift), |op| Operation::float(op, shift));
    match (op, lanes) {
        (Binary::Add, Lanes::Float) => float(Float::Add),
        (Binary::Sub, Lanes::Float) => float(Float::Sub),
        (Binary::Mul, Lanes::Float) => float(Float::Mul),
        (Binary::Div, Lanes::Float) => float(Float::Div),
        (Binary::Min, Lanes::Float) => float(Float::Min),
        (Binary::Max, Lanes::Float) => float(Float::Max),
        (Binary::Add, _) => integer(Integer::Add),
        (Binary::Sub, _) => integer(Integer::Sub),
        (Binary::Mul, _) => integer(Integer::Mul),
        (Binary::Min, Lanes::Signed) => integer(Integer::SignedMin),
        (Binary::Max, Lanes::Signed) => integer(Integer::SignedMax),
        (Binary::Min, _) => integer(Integer::UnsignedMin),
        (Binary::Max, _) => integer(Integer::UnsignedMax),
        (Binary::And, _) => Operation::bitwise(Bitwise::And),
        (Binary::Or, _) => Operation::bitwise(Bitwise::Or),
        (Binary::Xor, _) => Operation::bitwise(Bitwise::Xor),
        _ => unreachable!("no kernel has {op:?}"),
    }
}

fn unary(op: Unary, lanes: Lanes, shift: u32) -> Operation {
    match (op, lanes) {
        (Unary::Neg, Lanes::Float) => Operation::float(Float::Neg, shift),
        (Unary::Abs, Lanes::Float) => Operation::float(Float::Abs, shift),
        (Unary::Convert, Lanes::Float) => Operation::float(Float::ToInteger, shift),
        (Unary::Convert, _) => Operation::float(Float::FromInteger, shift),
        (Unary::Sqrt, _) => Operation::float(Float::Sqrt, shift),
        (Unary::Neg, _) => Operation::integer(Integer::Neg, shift),
        (Unary::Abs, _) => Operation::integer(Integer::Abs, shift),
        (Unary::Not, _) => Operation::bitwise(Bitwise::Not),
        _ => unreachable!("no kernel has {op:?}"),
    }
}

impl Emitter<'_> {
    pub(super) fn kernel(&mut self, kernel: &Kernel) {
        self.fill_registers(kernel);
        let again = self.asm.label();
        self.asm.constant(IP0, array_data_offset(kernel.shift).into());
        self.asm.bind(again);
        (0..kernel.repeats()).for_each(|_| self.steps(kernel));
        self.asm.put(encode::alu(Alu::Sub, Size::X, IP1, IP0, self.reg(0)));
        self.asm.branch(Test::Zero(false, Size::X, IP1), again);
        kernel.reduction.into_iter().for_each(|reduction| self.combine_lanes(reduction));
    }

    fn splat(&mut self, kernel: &Kernel, vector: Reg, scalar: usize, shift: u32) {
        self.asm.put(Operation::duplicate(shift).of_one(vector, self.reg(1 + kernel.streams + scalar)));
    }

    /// Sets up what the loop starts with.
    fn fill_registers(&mut self, kernel: &Kernel) {
        let (shift, per_half) = (kernel.shift, kernel.lanes() / 2);
        for (index, &step) in kernel.steps.iter().enumerate() {
            if let Step::Splat(scalar) | Step::Count { start: scalar, .. } = step {
                self.splat(kernel, register(index), scalar, shift);
            }
            if let Step::Count { .. } = step {
                for half in 0..2 {
                    let numbers = (0..per_half).map(|lane| u64::from(half * per_half + lane) << (lane * (8 << shift)));
                    self.asm.constant(IP0, numbers.sum());
                    self.asm.put(Operation::insert(half).of_one(SPARE, IP0));
                }
                self.asm.put(Operation::integer(Integer::Add, shift).of_two(register(index), register(index), SPARE));
            }
        }
        kernel.reduction.into_iter().for_each(|it| self.splat(kernel, ACCUMULATOR, it.seed, it.shift));
    }

    /// Does one vector's worth of iterations.
    fn steps(&mut self, kernel: &Kernel) {
        let shift = kernel.shift;
        for (index, &step) in kernel.steps.iter().enumerate() {
            let own = register(index);
            self.asm.put(match step {
                Step::Splat(_) | Step::Count { .. } => continue,
                Step::Load { stream } => Operation::LOAD.of_two(own, self.reg(1 + stream), IP0),
                Step::Store { stream, value } => Operation::STORE.of_two(register(value), self.reg(1 + stream), IP0),
                Step::Binary(op, lanes, left, right) => {
                    binary(op, lanes, shift).of_two(own, register(left), register(right))
                }
                Step::Shift(Binary::Shl, value, by) => Operation::shift_left(shift, by).of_one(own, register(value)),
                Step::Shift(op, value, by) => {
                    Operation::shift_right(op == Binary::Shr, shift, by).of_one(own, register(value))
                }
                Step::Unary(op, lanes, value) => unary(op, lanes, shift).of_one(own, register(value)),
                Step::AddPairs { value, lanes, shift } => {
                    let op = if lanes == Lanes::Signed { Integer::SignedAddPairs } else { Integer::UnsignedAddPairs };
                    Operation::integer(op, shift).of_one(own, register(value))
                }
            });
        }
        if let Some(Reduction { op, value, shift, .. }) = kernel.reduction {
            self.asm.put(binary(op, Lanes::Signed, shift).of_two(ACCUMULATOR, ACCUMULATOR, register(value)));
        }
        for (index, &step) in kernel.steps.iter().enumerate() {
            if let Step::Count { stride, .. } = step {
                let own = register(index);
                self.asm.put(Operation::integer(Integer::Add, shift).of_two(own, own, register(stride)));
            }
        }
        self.asm.put(encode::alu_immediate(Alu::Add, Size::X, IP0, IP0, Kernel::BYTES));
    }

    /// Folds the accumulator in half until one lane is left, and moves that to the result.
    fn combine_lanes(&mut self, Reduction { op, shift, .. }: Reduction) {
        for half in (shift..Kernel::BYTES.ilog2()).rev().map(|power| 1 << power) {
            self.asm.put(Operation::extract(half).of_two(SPARE, ACCUMULATOR, ACCUMULATOR));
            self.asm.put(binary(op, Lanes::Signed, shift).of_two(ACCUMULATOR, ACCUMULATOR, SPARE));
        }
        let size = if shift == 3 { Size::X } else { Size::W };
        self.asm
            .put(encode::transfer(Transfer::FloatToBits, size, size, ACCUMULATOR) | self.reg(self.operand_count() - 1));
    }
}
