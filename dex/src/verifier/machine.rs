//! The abstract machine: one frame of types, and checked ways to read and write its registers.

use alloc::collections::BTreeSet;
use alloc::string::String;

use super::Cause;
use super::error::require;
use super::frame::Frame;
use super::hierarchy::{Hierarchy, Type};
use super::reg_type::{RegType, THIS, Wide};
use crate::access::ACC_STATIC;
use crate::{CodeItem, DexFile, EncodedMethod, TypeIdx};

pub(super) struct Machine<'m, 'a, 'p> {
    pub dex: DexFile<'a>,
    pub hierarchy: &'m mut Hierarchy<'a, 'p>,
    pub code: CodeItem<'a>,
    /// The method's class.
    pub class: Type,
    pub return_type: Type,
    pub pc: u32,
    /// Has one register more than the method. A constructor keeps a copy of `this` there, out of the code's reach, to
    /// tell at a return whether every path constructed it.
    pub frame: Frame,
    /// What the instruction just before left for `move-result`.
    pub result: Option<Type>,
    /// What `move-exception` would take, at the start of a handler.
    pub exception: Option<Type>,
    /// Work beyond one step that the budget has not been told of.
    pub extra_steps: usize,
    must_construct_this: bool,
    /// Each allocation's pc with every register that its object has been in, so that a constructor call need not
    /// search the frame.
    aliases: BTreeSet<(u32, u32)>,
}

impl<'m, 'a, 'p> Machine<'m, 'a, 'p> {
    /// The machine as a call finds it, with the arguments in the last registers.
    pub fn at_entry(
        dex: DexFile<'a>,
        hierarchy: &'m mut Hierarchy<'a, 'p>,
        method: EncodedMethod,
        code: CodeItem<'a>,
    ) -> Result<Self, Cause> {
        let id = dex.method_id(method.idx);
        let (class, return_type) = (hierarchy.get(id.class), hierarchy.get(dex.proto_id(id.proto).return_type));
        let registers = u32::from(code.registers);
        let mut machine = Self {
            dex,
            hierarchy,
            code,
            class,
            return_type,
            pc: 0,
            frame: Frame::new(registers + 1),
            result: None,
            exception: None,
            extra_steps: 0,
            must_construct_this: dex.method_name(method.idx) == b"<init>" && class != Type::OBJECT,
            aliases: BTreeSet::new(),
        };
        let this = (method.access_flags & ACC_STATIC == 0).then_some(id.class);
        let arguments = this.into_iter().chain(dex.parameters(id.proto));
        let size: u32 = arguments.clone().map(|idx| 1 + u32::from(machine.hierarchy.get(idx).is_wide())).sum();
        require(size == code.ins.into() && size <= registers, "the argument registers do not match the prototype")?;
        let mut register = registers - size;
        for idx in arguments {
            let ty = machine.hierarchy.get(idx);
            machine.write(register, ty)?;
            register += 1 + u32::from(ty.is_wide());
        }
        if machine.must_construct_this {
            machine.set(registers - size, RegType::Uninitialized(THIS))?;
            machine.set(registers, RegType::Uninitialized(THIS))?;
        }
        Ok(machine)
    }

    pub fn type_at(&mut self, index: u32) -> Type {
        self.hierarchy.get(TypeIdx(index))
    }

    pub fn wrong_type(&self, register: u32, expected: impl Into<String>) -> Cause {
        let found = self.frame.get(register).describe(self.hierarchy);
        Cause::WrongType { register, found, expected: expected.into() }
    }

    fn second_of_pair(&self, register: u32) -> Result<u32, Cause> {
        let second = register + 1;
        if second < self.code.registers.into() { Ok(second) } else { Err(Cause::NoSuchRegister(second)) }
    }

    /// Writes a register, or both of a pair.
    pub fn set(&mut self, register: u32, value: RegType) -> Result<(), Cause> {
        match value {
            RegType::Low(wide) => self.frame.set(self.second_of_pair(register)?, RegType::High(wide)),
            RegType::Uninitialized(pc) => _ = self.aliases.insert((pc, register)),
            _ => {}
        }
        self.frame.set(register, value);
        Ok(())
    }

    pub fn write(&mut self, register: u32, ty: Type) -> Result<(), Cause> {
        self.set(register, RegType::of(ty))
    }

    /// What a register holds, if `accept` takes it. A pair must be whole.
    pub fn read_if(&self, register: u32, expected: &str, accept: fn(RegType) -> bool) -> Result<RegType, Cause> {
        let value = self.frame.get(register);
        if !accept(value) {
            return Err(self.wrong_type(register, expected));
        }
        if let RegType::Low(wide) = value {
            let second = self.second_of_pair(register)?;
            if self.frame.get(second) != RegType::High(wide) {
                return Err(self.wrong_type(second, "the second half of a pair"));
            }
        }
        Ok(value)
    }

    /// Checks that a register, or a pair, can be used as a `ty`.
    pub fn read(&mut self, register: u32, ty: Type) -> Result<(), Cause> {
        let accept: fn(RegType) -> bool = match ty {
            Type::LONG => |value| matches!(value, RegType::Low(Wide::Constant | Wide::Long)),
            Type::DOUBLE => |value| matches!(value, RegType::Low(Wide::Constant | Wide::Double)),
            Type::FLOAT => RegType::is_float,
            _ if ty.is_reference() => return self.read_reference(register, ty),
            _ => RegType::is_int,
        };
        let expected = match ty {
            Type::LONG => "long",
            Type::DOUBLE => "double",
            Type::FLOAT => "float",
            _ => "int",
        };
        self.read_if(register, expected, accept).map(drop)
    }

    fn read_reference(&mut self, register: u32, ty: Type) -> Result<(), Cause> {
        match self.frame.get(register) {
            RegType::Zero | RegType::Null => Ok(()),
            RegType::Reference(found) if self.hierarchy.is_assignable(found, ty) => Ok(()),
            RegType::Reference(_) if self.hierarchy.is_absent(ty) => Err(Cause::AbsentClass(self.hierarchy.name(ty))),
            _ => Err(self.wrong_type(register, self.hierarchy.name(ty))),
        }
    }

    /// Like [`read`](Self::read), for an operand of a member of `owner`. If `owner` is absent the instruction can only
    /// throw, so no object reaches the absent type.
    pub fn read_for_member(&mut self, register: u32, ty: Type, owner: Type) -> Result<(), Cause> {
        match self.read(register, ty) {
            Err(Cause::AbsentClass(_)) if self.hierarchy.is_absent(owner) => Ok(()),
            result => result,
        }
    }

    /// Records that a constructor has run on the object allocated at `pc`, wherever the frame holds it.
    pub fn mark_constructed(&mut self, pc: u32, class: Type) {
        for &(_, register) in self.aliases.range((pc, 0)..=(pc, u32::MAX)) {
            self.extra_steps += 1;
            if self.frame.get(register) == RegType::Uninitialized(pc) {
                self.frame.set(register, RegType::Reference(class));
            }
        }
    }

    pub fn may_return(&self) -> bool {
        !self.must_construct_this || matches!(self.frame.get(self.code.registers.into()), RegType::Reference(_))
    }
}
