//! What each instruction needs of its registers, and what it leaves in them. Calls are in `calls`.

use super::Cause;
use super::error::require;
use super::hierarchy::Type;
use super::machine::Machine;
use super::reg_type::{RegType, THIS, Wide};
use crate::{Decoded, FieldIdx, Opcode};

const I: Type = Type::INT;
const J: Type = Type::LONG;
const F: Type = Type::FLOAT;
const D: Type = Type::DOUBLE;

/// The operand and result of each opcode from `neg-int` to `int-to-short`.
#[rustfmt::skip]
const UNARY: [(Type, Type); 21] = [
    (I, I), (I, I), (J, J), (J, J), (F, F), (D, D),
    (I, J), (I, F), (I, D), (J, I), (J, F), (J, D), (F, I), (F, J), (F, D), (D, I), (D, J), (D, F),
    (I, I), (I, I), (I, I),
];

/// The operands of the opcode `n` after `add-int` or `add-int/2addr`. The result has the type of the first.
fn binary_operands(n: usize) -> (Type, Type) {
    match n {
        0..11 => (I, I),
        11..19 => (J, J),
        19..22 => (J, I), // The shifts.
        22..27 => (F, F),
        _ => (D, D),
    }
}

/// The suffix of an array or field instruction, or of a `move-result` or `return`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Suffix {
    None,
    Wide,
    Object,
    Exactly(Type),
}

impl Suffix {
    /// The suffix of `opcode`, in a family whose first member is `first`. Every family has the same order.
    fn of(opcode: Opcode, first: Opcode) -> Self {
        match offset(opcode, first) % 7 {
            0 => Self::None,
            1 => Self::Wide,
            2 => Self::Object,
            n => Self::Exactly([Type::BOOLEAN, Type::BYTE, Type::CHAR, Type::SHORT][n - 3]),
        }
    }

    /// Whether it is the one for a field or array entry of type `ty`. This fixes the width of the access.
    fn fits_memory(self, ty: Type) -> bool {
        match self {
            Self::None => ty == I || ty == F,
            Self::Wide => ty.is_wide(),
            Self::Object => ty.is_reference(),
            Self::Exactly(exact) => ty == exact,
        }
    }

    /// Whether it is the one for a register of type `ty`, where the small integers are ints.
    fn fits_register(self, ty: Type) -> bool {
        let is_narrow = ty != Type::VOID && !ty.is_wide() && !ty.is_reference();
        if self == Self::None { is_narrow } else { self.fits_memory(ty) }
    }
}

fn offset(opcode: Opcode, first: Opcode) -> usize {
    opcode as usize - first as usize
}

impl Machine<'_, '_, '_> {
    /// Checks one instruction and applies it to the frame.
    pub fn execute(&mut self, op: &Decoded) -> Result<(), Cause> {
        use Opcode::*;
        let &Decoded { opcode, a, b, c, .. } = op;
        let (result, exception) = (self.result.take(), self.exception.take());
        let within = |first: Opcode, last: Opcode| (first..=last).contains(&opcode);
        match opcode {
            Nop | Goto | Goto16 | Goto32 => Ok(()),
            Move | MoveFrom16 | Move16 => self.set(a, self.read_suffixed(b, Suffix::None)?),
            MoveWide | MoveWideFrom16 | MoveWide16 => self.set(a, self.read_suffixed(b, Suffix::Wide)?),
            MoveObject | MoveObjectFrom16 | MoveObject16 => self.set(a, self.read_suffixed(b, Suffix::Object)?),
            MoveResult | MoveResultWide | MoveResultObject => {
                let ty = result.ok_or(Cause::Rule("the instruction before does not give a result"))?;
                require(Suffix::of(opcode, MoveResult).fits_register(ty), "the result is of another kind")?;
                self.write(a, ty)
            }
            MoveException => self.write(a, exception.ok_or(Cause::Rule("this is not the start of a handler"))?),
            ReturnVoid => {
                require(self.return_type == Type::VOID, "the method must return a value")?;
                require(self.may_return(), "the constructor may return without calling another on `this`")
            }
            Return | ReturnWide | ReturnObject => {
                let fits = Suffix::of(opcode, Return).fits_register(self.return_type);
                require(fits, "the method's return type is of another kind")?;
                self.read(a, self.return_type)
            }

            Const4 | Const16 | Const | ConstHigh16 => {
                self.set(a, if op.literal == 0 { RegType::Zero } else { RegType::Constant })
            }
            ConstWide16 | ConstWide32 | ConstWide | ConstWideHigh16 => self.set(a, RegType::Low(Wide::Constant)),
            ConstString | ConstStringJumbo => self.write(a, Type::STRING),
            ConstClass => self.write(a, Type::CLASS),
            ConstMethodHandle => self.write(a, Type::METHOD_HANDLE),
            ConstMethodType => self.write(a, Type::METHOD_TYPE),

            MonitorEnter | MonitorExit => self.read_suffixed(a, Suffix::Object).map(drop),
            Throw => self.read(a, Type::THROWABLE),
            CheckCast | InstanceOf => {
                let ty = self.type_at(op.index);
                require(ty.is_reference(), "the type is primitive")?;
                let (operand, result) = if opcode == CheckCast { (a, ty) } else { (b, I) };
                self.compute(a, result, &[(operand, Type::OBJECT)])
            }
            NewInstance => {
                let ty = self.type_at(op.index);
                require(ty.is_reference() && ty.component().is_none(), "the type is not a class")?;
                self.set(a, RegType::Uninitialized(self.pc))
            }
            NewArray => {
                let ty = self.type_at(op.index);
                require(ty.component().is_some(), "the type is not an array")?;
                self.compute(a, ty, &[(b, I)])
            }
            FilledNewArray | FilledNewArrayRange => self.filled_new_array(op),
            FillArrayData => self.fill_array_data(a),
            ArrayLength => self.read_array(b).and_then(|_| self.write(a, I)),

            PackedSwitch | SparseSwitch | IfLtz | IfGez | IfGtz | IfLez => self.read(a, I),
            IfLt | IfGe | IfGt | IfLe => self.read(a, I).and_then(|()| self.read(b, I)),
            IfEqz | IfNez => self.read_comparable(a).map(drop),
            IfEq | IfNe => {
                let (left, right) = (self.read_comparable(a)?, self.read_comparable(b)?);
                let alike = (left.is_int() && right.is_int()) || (left.is_reference() && right.is_reference());
                require(alike, "a number is compared with a reference")
            }
            CmplFloat | CmpgFloat => self.compute(a, I, &[(b, F), (c, F)]),
            CmplDouble | CmpgDouble => self.compute(a, I, &[(b, D), (c, D)]),
            CmpLong => self.compute(a, I, &[(b, J), (c, J)]),

            _ if opcode.is_invoke() => self.invoke(op),
            _ if within(Aget, AputShort) => self.access_array(op, opcode >= Aput),
            _ if within(Iget, IputShort) => self.access_field(op, Some(b), opcode >= Iput),
            _ if within(Sget, SputShort) => self.access_field(op, None, opcode >= Sput),
            _ if within(NegInt, IntToShort) => {
                let (operand, result) = UNARY[offset(opcode, NegInt)];
                self.compute(a, result, &[(b, operand)])
            }
            _ if within(AddInt, RemDouble) => {
                let (left, right) = binary_operands(offset(opcode, AddInt));
                self.compute(a, left, &[(b, left), (c, right)])
            }
            _ if within(AddInt2Addr, RemDouble2Addr) => {
                let (left, right) = binary_operands(offset(opcode, AddInt2Addr));
                self.compute(a, left, &[(a, left), (b, right)])
            }
            _ if within(AddIntLit16, UshrIntLit8) => self.compute(a, I, &[(b, I)]),
            _ => Err(Cause::Rule("there is no such opcode")),
        }
    }

    fn compute(&mut self, destination: u32, result: Type, operands: &[(u32, Type)]) -> Result<(), Cause> {
        operands.iter().try_for_each(|&(register, ty)| self.read(register, ty))?;
        self.write(destination, result)
    }

    /// Reads a register as any of the types that an instruction with this suffix handles.
    fn read_suffixed(&self, register: u32, suffix: Suffix) -> Result<RegType, Cause> {
        match suffix {
            Suffix::None => self.read_if(register, "int or float", |value| value.is_int() || value.is_float()),
            Suffix::Wide => self.read_if(register, "long or double", |value| matches!(value, RegType::Low(_))),
            Suffix::Object => self.read_if(register, "a reference", RegType::is_reference),
            Suffix::Exactly(_) => self.read_if(register, "int", RegType::is_int),
        }
    }

    fn read_comparable(&self, register: u32) -> Result<RegType, Cause> {
        self.read_if(register, "int or a reference", |value| value.is_int() || value.is_reference())
    }

    /// The type of an array's entries, or `None` if the array is null, and the instruction therefore throws.
    fn read_array(&self, register: u32) -> Result<Option<Type>, Cause> {
        match self.frame.get(register) {
            value if value.is_null() => Ok(None),
            RegType::Reference(ty) if ty.component().is_some() => Ok(ty.component()),
            _ => Err(self.wrong_type(register, "an array")),
        }
    }

    fn access_array(&mut self, op: &Decoded, is_store: bool) -> Result<(), Cause> {
        let suffix = Suffix::of(op.opcode, Opcode::Aget);
        let component = self.read_array(op.b)?;
        self.read(op.c, I)?;
        if component.is_some_and(|ty| !suffix.fits_memory(ty)) {
            return Err(self.wrong_type(op.b, "the kind of array that the instruction is for"));
        }
        match (is_store, component, suffix) {
            // Arrays are covariant, so only the runtime can tell whether a reference fits.
            (true, _, Suffix::Object) => self.read(op.a, Type::OBJECT),
            (true, Some(ty), _) => self.read(op.a, ty),
            (true, None, _) => self.read_suffixed(op.a, suffix).map(drop),
            (false, Some(ty), _) | (false, None, Suffix::Exactly(ty)) => self.write(op.a, ty),
            // The array may get a type from another path, so give the lowest type that any entry could have.
            (false, None, Suffix::None) => self.set(op.a, RegType::Constant),
            (false, None, Suffix::Wide) => self.set(op.a, RegType::Low(Wide::Constant)),
            (false, None, Suffix::Object) => self.set(op.a, RegType::Null),
        }
    }

    fn fill_array_data(&mut self, array: u32) -> Result<(), Cause> {
        let size = match self.read_array(array)? {
            None => return Ok(()),
            Some(Type::BOOLEAN | Type::BYTE) => 1,
            Some(Type::CHAR | Type::SHORT) => 2,
            Some(I | F) => 4,
            Some(J | D) => 8,
            Some(_) => return Err(self.wrong_type(array, "an array of primitives")),
        };
        let payload = self.code.instruction(self.pc).array_payload();
        require(payload.element_size == size, "the payload's elements are not the size of the array's")
    }

    fn filled_new_array(&mut self, op: &Decoded) -> Result<(), Cause> {
        let array = self.type_at(op.index);
        let component = array.component().filter(|&ty| ty == I || ty.is_reference());
        let component = component.ok_or(Cause::Rule("the type is not an array of ints or references"))?;
        op.args.iter().try_for_each(|register| self.read_for_member(register, component, array))?;
        self.result = Some(array);
        Ok(())
    }

    fn access_field(&mut self, op: &Decoded, object: Option<u32>, is_store: bool) -> Result<(), Cause> {
        let id = self.dex.field_id(FieldIdx(op.index));
        let (owner, ty) = (self.hierarchy.get(id.class), self.hierarchy.get(id.ty));
        require(Suffix::of(op.opcode, Opcode::Iget).fits_memory(ty), "the field's type is of another kind")?;
        if let Some(object) = object {
            // An inner class stores its outer instance before it calls its superclass's constructor.
            let is_own_field = self.frame.get(object) == RegType::Uninitialized(THIS) && owner == self.class;
            if !is_own_field {
                self.read_for_member(object, owner, owner)?;
            }
        }
        if is_store { self.read_for_member(op.a, ty, owner) } else { self.write(op.a, ty) }
    }

    /// Applies what a successful `instance-of` proves, if that is more than is known.
    pub fn narrow(&mut self, test: &Decoded) {
        let tested = self.type_at(test.index);
        if let RegType::Reference(known) = self.frame.get(test.b)
            && !self.hierarchy.is_assignable(known, tested)
            && self.hierarchy.is_assignable(tested, known)
            && !self.hierarchy.is_absent(tested)
        {
            self.frame.set(test.b, RegType::Reference(tested));
        }
    }
}
