//! Translates the arithmetic instructions. DEX numbers them in regular runs, which the tables here follow.

use super::Builder;
use super::outline::is_among;
use crate::ir::Type::{F32, F64, I32, I64};
use crate::ir::{Binary, NanBias, Op, Type, Unary, Value};
use burin_dex::{Decoded, Opcode};

/// From `neg-int` on: the operation, the operand's type and the result's.
const UNARY: [(Unary, Type, Type); 21] = {
    use Unary::*;
    [
        (Neg, I32, I32),
        (Not, I32, I32),
        (Neg, I64, I64),
        (Not, I64, I64),
        (Neg, F32, F32),
        (Neg, F64, F64),
        (Convert, I32, I64),
        (Convert, I32, F32),
        (Convert, I32, F64),
        (Convert, I64, I32),
        (Convert, I64, F32),
        (Convert, I64, F64),
        (Convert, F32, I32),
        (Convert, F32, I64),
        (Convert, F32, F64),
        (Convert, F64, I32),
        (Convert, F64, I64),
        (Convert, F64, F32),
        (ToByte, I32, I32),
        (ToChar, I32, I32),
        (ToShort, I32, I32),
    ]
};

/// Each run of binary instructions is this list, or the start of it.
const BINARY: [Binary; 11] = {
    use Binary::*;
    [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr, Ushr]
};

impl Builder<'_> {
    pub(super) fn arithmetic(&mut self, instruction: &Decoded) -> Value {
        use Opcode::*;
        let &Decoded { opcode, a, b, c, literal, .. } = instruction;
        let since = |first: Opcode| opcode as usize - first as usize;
        if is_among(opcode, CmplFloat, CmpLong) {
            let ty = [F32, F32, F64, F64, I64][since(CmplFloat)];
            let bias = if matches!(opcode, CmpgFloat | CmpgDouble) { NanBias::Greater } else { NanBias::Less };
            let args = [self.read(b, ty), self.read(c, ty)];
            self.emit(Op::Compare(bias), I32, &args)
        } else if opcode < AddInt {
            let (op, from, to) = UNARY[since(NegInt)];
            let operand = self.read(b, from);
            self.emit(Op::Unary(op), to, &[operand])
        } else if opcode < AddIntLit16 {
            let (index, left, right) =
                if opcode < AddInt2Addr { (since(AddInt), b, c) } else { (since(AddInt2Addr), a, b) };
            let (ty, op) = match index {
                0..11 => (I32, BINARY[index]),
                11..22 => (I64, BINARY[index - 11]),
                22..27 => (F32, BINARY[index - 22]),
                _ => (F64, BINARY[index - 27]),
            };
            let (left, right) = (self.read(left, ty), self.read(right, if op.is_shift() { I32 } else { ty }));
            self.binary(op, ty, left, right)
        } else {
            let op = BINARY[since(if opcode < AddIntLit8 { AddIntLit16 } else { AddIntLit8 })];
            let (register, literal) = (self.read(b, I32), self.int(literal));
            // In a subtraction's place is `rsub`, which takes the register from the literal.
            let (left, right) = if op == Binary::Sub { (literal, register) } else { (register, literal) };
            self.binary(op, I32, left, right)
        }
    }

    fn binary(&mut self, op: Binary, ty: Type, left: Value, right: Value) -> Value {
        if matches!(op, Binary::Div | Binary::Rem) && !ty.is_float() {
            self.effect(Op::ZeroCheck, &[right]);
        }
        self.emit(Op::Binary(op), ty, &[left, right])
    }
}
