//! Emits a [kernel](crate::ir::Kernel): a loop of NEON instructions, in which x16 is the offset into every stream.

use super::Emitter;
use crate::a64::assembler::Test;
use crate::a64::encode::{self, Alu, Transfer};
use crate::a64::neon::{Bitwise, Float, Integer, Operation};
use crate::a64::{IP0, IP1, Reg, Size};
use crate::ir::{Binary, Kernel, Lanes, Reduction, Registers, Step, Unary};
use burin_abi::object::array_data_offset;

/// Where a reduction is accumulated, and a register for what lives only briefly.
const ACCUMULATOR: Reg = 29;
const SPARE: Reg = 30;

/// The register of a step, for one of the vectors that are done at once. It is none that a callee must preserve.
fn register(registers: &Registers, step: usize, vector: usize) -> Reg {
    const _: () = assert!(Kernel::MAX_STEPS as Reg + 8 <= ACCUMULATOR);
    let number = registers.of(step, vector) as Reg;
    if number < 8 { number } else { number + 8 }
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

/// The instruction for the step numbered `index`, if that computes something in each iteration.
fn arithmetic(step: Step, index: usize, shift: u32, register: impl Fn(usize) -> Reg) -> Option<u32> {
    let own = register(index);
    Some(match step {
        Step::Splat(_) | Step::Count { .. } | Step::Load { .. } | Step::Store { .. } => return None,
        Step::Binary(op, lanes, left, right) => binary(op, lanes, shift).of_two(own, register(left), register(right)),
        Step::Shift(Binary::Shl, value, by) => Operation::shift_left(shift, by).of_one(own, register(value)),
        Step::Shift(op, value, by) => Operation::shift_right(op == Binary::Shr, shift, by).of_one(own, register(value)),
        Step::Unary(op, lanes, value) => unary(op, lanes, shift).of_one(own, register(value)),
        Step::AddPairs { value, lanes, shift } => {
            let op = if lanes == Lanes::Signed { Integer::SignedAddPairs } else { Integer::UnsignedAddPairs };
            Operation::integer(op, shift).of_one(own, register(value))
        }
    })
}

impl Emitter<'_> {
    pub(super) fn kernel(&mut self, kernel: &Kernel) {
        let (registers, end) = (kernel.registers(), self.reg(0));
        self.fill_registers(kernel, &registers);
        self.asm.constant(IP0, array_data_offset(kernel.shift).into());
        let (wide, narrow, rest) = (self.asm.label(), self.asm.label(), self.asm.label());
        let distance = encode::alu(Alu::Sub, Size::X, IP1, IP0, end);
        if registers.width > 1 {
            // This is negative if the bytes that are left fill the wide loop once more.
            let last_byte = Kernel::BYTES * registers.width as u32 - 1;
            let shortfall = [distance, encode::alu_immediate(Alu::Add, Size::X, IP1, IP1, last_byte)];
            shortfall.into_iter().for_each(|instruction| self.asm.put(instruction));
            self.asm.branch(Test::Bit(false, 63, IP1), narrow);
            self.asm.bind(wide);
            self.steps(kernel, &registers, registers.width);
            shortfall.into_iter().for_each(|instruction| self.asm.put(instruction));
            self.asm.branch(Test::Bit(true, 63, IP1), wide);
            self.asm.jump(rest);
        }
        self.asm.bind(narrow);
        self.steps(kernel, &registers, 1);
        self.asm.bind(rest);
        self.asm.put(distance);
        self.asm.branch(Test::Zero(false, Size::X, IP1), narrow);
        kernel.reduction.into_iter().for_each(|reduction| self.combine_lanes(reduction));
    }

    fn splat(&mut self, kernel: &Kernel, vector: Reg, scalar: usize, shift: u32) {
        self.asm.put(Operation::duplicate(shift).of_one(vector, self.reg(1 + kernel.streams + scalar)));
    }

    /// Sets up what the loop starts with.
    fn fill_registers(&mut self, kernel: &Kernel, registers: &Registers) {
        let register = |step| register(registers, step, 0);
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

    /// Does `width` vectors' worth of iterations.
    fn steps(&mut self, kernel: &Kernel, registers: &Registers, width: usize) {
        for (index, &step) in kernel.steps.iter().enumerate() {
            match step {
                Step::Load { stream } => {
                    self.transfer(true, stream, |vector| register(registers, index, vector), width)
                }
                Step::Store { stream, value } => {
                    self.transfer(false, stream, |vector| register(registers, value, vector), width)
                }
                _ => (0..width)
                    .filter_map(|vector| arithmetic(step, index, kernel.shift, |it| register(registers, it, vector)))
                    .for_each(|instruction| self.asm.put(instruction)),
            }
        }
        if let Some(Reduction { op, value, shift, .. }) = kernel.reduction {
            for term in (0..width).map(|vector| register(registers, value, vector)) {
                self.asm.put(binary(op, Lanes::Signed, shift).of_two(ACCUMULATOR, ACCUMULATOR, term));
            }
        }
        for (index, &step) in kernel.steps.iter().enumerate() {
            if let Step::Count { stride, .. } = step {
                let [own, stride] = [index, stride].map(|it| register(registers, it, 0));
                self.asm.put(Operation::integer(Integer::Add, kernel.shift).of_two(own, own, stride));
            }
        }
        self.asm.put(encode::alu_immediate(Alu::Add, Size::X, IP0, IP0, Kernel::BYTES * width as u32));
    }

    /// Loads or stores the next `width` vectors of a stream.
    fn transfer(&mut self, is_load: bool, stream: usize, register: impl Fn(usize) -> Reg, width: usize) {
        let base = self.reg(1 + stream);
        if width == 1 {
            let operation = if is_load { Operation::LOAD } else { Operation::STORE };
            return self.asm.put(operation.of_two(register(0), base, IP0));
        }
        self.asm.put(encode::alu(Alu::Add, Size::X, IP1, base, IP0));
        for first in (0..width).step_by(2) {
            self.asm.put(Operation::pair(is_load, register(first + 1), first as u32).of_one(register(first), IP1));
        }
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
