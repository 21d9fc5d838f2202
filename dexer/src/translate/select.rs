//! Picks the DEX operation for each JVM instruction, using the forms that take a literal where an operand is one.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use burin_dex::Opcode;
use smallvec::SmallVec;

use super::builder::{Builder, Item};
use super::graph::Reg;
use crate::error::{Result, bail};
use crate::model::Kind::{Object, Single};
use crate::model::{Compared, Condition, Dispatch, FieldRef, Kind, Op, Operand, Proto, Type, Value, nth_opcode};

/// The most words that a call can list one by one; more must be a range of consecutive registers.
pub const MAX_LISTED_WORDS: u32 = 5;
/// A range starts at the bottom of the frame, unless it is longer than this and would crowd everything else out of the
/// sixteen registers that all instructions can reach.
const LOW_RANGE_WORDS: u32 = 10;

impl Builder {
    /// Translates the first of `ops`, which run to the end of the block. Returns how many it used up.
    pub fn select(&mut self, ops: &[Op]) -> Result<usize> {
        match &ops[0] {
            Op::Nop => {}
            Op::Literal(kind, bits) => self.stack.push(Item::Literal(*kind, *bits)),
            Op::Constant(value) => self.push_constant(value)?,
            Op::Load(kind, slot) => {
                let variable = self.variable(*kind, *slot);
                self.stack.push(Item::In(variable));
            }
            Op::Store(kind, slot) => {
                let (variable, item) = (self.variable(*kind, *slot), self.pop(*kind)?);
                self.store(variable, item);
            }
            Op::Increment(slot, step) => {
                let variable = self.variable(Single, *slot);
                self.detach(variable);
                self.emit(Opcode::AddInt, Some(variable), &[variable], Operand::Literal((*step).into()));
            }
            Op::Pop(words) => drop(self.pop_words(*words)?),
            Op::Dup { words, under } => {
                let (top, below) = (self.pop_words(*words)?, self.pop_words(*under)?);
                self.stack.extend(top.iter().chain(&below).chain(&top));
            }
            Op::Swap => {
                let (top, below) = (self.pop_words(1)?, self.pop_words(1)?);
                self.stack.extend(top.iter().chain(&below));
            }
            Op::ArrayLoad(opcode, kind) => self.compute(*opcode, &[Object, Single], Some(*kind), Operand::None)?,
            Op::ArrayStore(opcode, kind) => self.put(*opcode, &[Object, Single, *kind], Operand::None)?,
            Op::Unary { opcode, from, to } => self.compute(*opcode, &[*from], Some(*to), Operand::None)?,
            Op::Binary { opcode, left, right, to } => {
                if !self.binary_with_literal(*opcode)? {
                    self.compute(*opcode, &[*left, *right], Some(*to), Operand::None)?;
                }
            }
            Op::If(condition, compared, _) => self.branch(*condition, *compared)?,
            Op::Goto(_) => self.emit(Opcode::Goto, None, &[], Operand::None),
            Op::Switch(switch) if switch.cases.is_empty() => {
                self.pop(Single)?;
                self.emit(Opcode::Goto, None, &[], Operand::None);
            }
            Op::Switch(switch) if switch.cases.len() == 1 => {
                self.stack.push(Item::Literal(Single, switch.cases[0].0.into()));
                self.branch(Condition::Eq, Compared::Pair(Single))?;
            }
            Op::Switch(switch) => {
                self.compute(Opcode::SparseSwitch, &[Single], None, Operand::Cases(switch.cases.as_slice().into()))?;
            }
            Op::Return(kind) => {
                self.release_lock();
                let opcode = kind.map_or(Opcode::ReturnVoid, |kind| nth_opcode(Opcode::Return, kind as u8));
                self.compute(opcode, kind.as_slice(), None, Operand::None)?;
            }
            Op::Throw => self.compute(Opcode::Throw, &[Object], None, Operand::None)?,
            Op::GetStatic(field) => self.get_field(Opcode::Sget, &[], field)?,
            Op::GetField(field) => self.get_field(Opcode::Iget, &[Object], field)?,
            Op::PutStatic(field) => self.put_field(Opcode::Sput, None, field)?,
            Op::PutField(field) => self.put_field(Opcode::Iput, Some(Object), field)?,
            Op::Invoke(dispatch, method) => {
                let opcode = nth_opcode(Opcode::InvokeVirtual, *dispatch as u8);
                self.call(opcode, *dispatch != Dispatch::Static, &method.proto, Operand::Method(method.clone()))?;
            }
            Op::InvokePolymorphic(method, proto) => {
                let operand = Operand::Polymorphic(Box::new((method.clone(), proto.clone())));
                self.call(Opcode::InvokePolymorphic, true, proto, operand)?;
            }
            Op::InvokeDynamic(site) => {
                self.call(Opcode::InvokeCustom, false, &site.proto, Operand::CallSite(site.clone()))?;
            }
            Op::New(ty) => self.compute(Opcode::NewInstance, &[], Some(Object), Operand::Type(ty.clone()))?,
            Op::NewArray(ty) => return self.new_array(ty, &ops[1..]).map(|used| used + 1),
            Op::NewFilledInts(count) => {
                let proto = Proto::new(&vec!["I".into(); usize::from(*count)], "[I".into());
                self.call(Opcode::FilledNewArray, false, &proto, Operand::Type("[I".into()))?;
            }
            Op::CheckCast(ty) => self.check_cast(ty)?,
            Op::InstanceOf(ty) => {
                self.compute(Opcode::InstanceOf, &[Object], Some(Single), Operand::Type(ty.clone()))?
            }
            Op::MonitorEnter => self.compute(Opcode::MonitorEnter, &[Object], None, Operand::None)?,
            Op::MonitorExit => self.compute(Opcode::MonitorExit, &[Object], None, Operand::None)?,
            Op::Jsr(_) | Op::Ret(_) | Op::NewMultiArray(..) => bail!("an instruction was not desugared"),
        }
        Ok(1)
    }

    pub fn push_constant(&mut self, value: &Value) -> Result<()> {
        let (opcode, operand) = match value.clone() {
            Value::String(text) => (Opcode::ConstString, Operand::String(text)),
            Value::Type(ty) => (Opcode::ConstClass, Operand::Type(ty)),
            Value::Proto(proto) => (Opcode::ConstMethodType, Operand::Proto(Box::new(proto))),
            Value::Handle(handle) => (Opcode::ConstMethodHandle, Operand::Handle(handle)),
            _ => bail!("a constant cannot be loaded"),
        };
        self.compute(opcode, &[], Some(Object), operand)
    }

    /// Pops operands of these kinds, the last one being on top.
    fn pop_all(&mut self, kinds: &[Kind]) -> Result<SmallVec<[Item; 4]>> {
        let mut items = kinds.iter().rev().map(|&kind| self.pop(kind)).collect::<Result<SmallVec<[Item; 4]>>>()?;
        items.reverse();
        Ok(items)
    }

    /// Gives each item a register. Equal literals share one.
    fn in_registers(&mut self, items: &[Item]) -> SmallVec<[Reg; 4]> {
        let mut registers: SmallVec<[Reg; 4]> = SmallVec::new();
        for (index, item) in items.iter().enumerate() {
            let earlier = items[..index].iter().position(|earlier| earlier == item);
            registers.push(earlier.map_or_else(|| self.in_register(*item), |earlier| registers[earlier]));
        }
        registers
    }

    fn finish(&mut self, opcode: Opcode, inputs: &[Reg], gives: Option<Kind>, operand: Operand) {
        match gives {
            Some(kind) => drop(self.push_result(opcode, kind, inputs, operand)),
            None => self.emit(opcode, None, inputs, operand),
        }
    }

    /// The common case: pops the operands, emits one operation, pushes its result.
    fn compute(&mut self, opcode: Opcode, takes: &[Kind], gives: Option<Kind>, operand: Operand) -> Result<()> {
        let items = self.pop_all(takes)?;
        let inputs = self.in_registers(&items);
        self.finish(opcode, &inputs, gives, operand);
        Ok(())
    }

    /// A store to memory. The JVM has the value last and DEX has it first.
    fn put(&mut self, opcode: Opcode, takes: &[Kind], operand: Operand) -> Result<()> {
        let mut items = self.pop_all(takes)?;
        items.rotate_right(1);
        let inputs = self.in_registers(&items);
        self.emit(opcode, None, &inputs, operand);
        Ok(())
    }

    fn get_field(&mut self, family: Opcode, takes: &[Kind], field: &Arc<FieldRef>) -> Result<()> {
        self.compute(typed(family, &field.ty), takes, field.ty.kind(), Operand::Field(field.clone()))
    }

    fn put_field(&mut self, family: Opcode, object: Option<Kind>, field: &Arc<FieldRef>) -> Result<()> {
        let takes: SmallVec<[Kind; 2]> = object.into_iter().chain(field.ty.kind()).collect();
        self.put(typed(family, &field.ty), &takes, Operand::Field(field.clone()))
    }

    /// Emits int arithmetic with a 16-bit literal, if it is that. `sub-int` then means the literal minus the register.
    fn binary_with_literal(&mut self, opcode: Opcode) -> Result<bool> {
        use Opcode::{AddInt, AndInt, MulInt, OrInt, ShlInt, ShrInt, SubInt, UshrInt, XorInt};
        let (opcode, register, literal) = match (opcode, self.stack.as_slice()) {
            (SubInt, &[.., Item::In(register), Item::Literal(Single, literal)]) => (AddInt, register, -literal),
            (ShlInt | ShrInt | UshrInt, &[.., Item::In(register), Item::Literal(Single, literal)]) => {
                (opcode, register, literal & 31)
            }
            (
                AddInt | SubInt | MulInt | AndInt | OrInt | XorInt,
                &[.., Item::Literal(Single, literal), Item::In(register)],
            )
            | (_, &[.., Item::In(register), Item::Literal(Single, literal)]) => (opcode, register, literal),
            _ => return Ok(false),
        };
        if !(AddInt..=UshrInt).contains(&opcode) || i16::try_from(literal).is_err() {
            return Ok(false);
        }
        self.pop_all(&[Single, Single])?;
        self.push_result(opcode, Single, &[register], Operand::Literal(literal));
        Ok(true)
    }

    fn branch(&mut self, condition: Condition, compared: Compared) -> Result<()> {
        use Condition::{Eq, Ge, Gt, Le, Lt, Ne};
        let (condition, items) = match compared {
            Compared::WithZero(kind) => (condition, self.pop_all(&[kind])?),
            Compared::Pair(kind) => match *self.pop_all(&[kind, kind])? {
                [item, Item::Literal(_, 0)] => (condition, [item][..].into()),
                [Item::Literal(_, 0), item] => ([Eq, Ne, Gt, Le, Lt, Ge][condition as usize], [item][..].into()),
                ref pair => (condition, pair.into()),
            },
        };
        let family = if items.len() == 1 { Opcode::IfEqz } else { Opcode::IfEq };
        let inputs = self.in_registers(&items);
        self.emit(nth_opcode(family, condition as u8), None, &inputs, Operand::None);
        Ok(())
    }

    /// `check-cast` changes the type a verifier gives its register, so it counts as writing it, and works on a copy
    /// unless nothing is known about the original. The allocator removes the copy when the original is dead.
    fn check_cast(&mut self, ty: &Type) -> Result<()> {
        let register = match self.pop(Object)? {
            Item::In(register) if self.plain_objects.contains(&register) => {
                self.detach(register);
                register
            }
            item => self.copy(item),
        };
        self.emit(Opcode::CheckCast, Some(register), &[register], Operand::Type(ty.clone()));
        self.stack.push(Item::In(register));
        Ok(())
    }

    fn call(&mut self, opcode: Opcode, has_receiver: bool, proto: &Proto, operand: Operand) -> Result<()> {
        let parameters = proto.parameters.iter().filter_map(Type::kind);
        let takes: SmallVec<[Kind; 8]> = has_receiver.then_some(Object).into_iter().chain(parameters).collect();
        let words: u32 = takes.iter().map(|kind| kind.width()).sum();
        if words > 255 {
            bail!("a call passes more than 255 words of arguments");
        }
        let items = self.pop_all(&takes)?;
        let is_forwarded =
            |parameters: &[Reg]| parameters.iter().map(|&register| Item::In(register)).eq(items.iter().copied());
        let inputs = if words <= MAX_LISTED_WORDS || self.graph.parameters.windows(items.len()).any(is_forwarded) {
            self.in_registers(&items)
        } else {
            let mut place = if words <= LOW_RANGE_WORDS { 0 } else { LOW_RANGE_WORDS };
            let in_range = |&item: &Item| {
                let register = self.copy(item);
                self.graph.registers[register].fixed = Some(place);
                place += self.graph.width(register);
                register
            };
            items.iter().map(in_range).collect()
        };
        self.finish(opcode, &inputs, proto.returns.kind(), operand);
        Ok(())
    }

    /// Emits `new-array`, and `fill-array-data` for the constant initialiser that `following` starts with, if any.
    /// Returns how many of `following` that covers.
    fn new_array(&mut self, ty: &Type, following: &[Op]) -> Result<usize> {
        let length = self.pop(Single)?;
        let length_register = self.in_register(length);
        let array = self.push_result(Opcode::NewArray, Object, &[length_register], Operand::Type(ty.clone()));
        let (size, mask, store) = match ty.descriptor().bytes() {
            b"[Z" => (1, 1, Opcode::AputByte),
            b"[B" => (1, -1, Opcode::AputByte),
            b"[C" => (2, -1, Opcode::AputChar),
            b"[S" => (2, -1, Opcode::AputShort),
            b"[I" | b"[F" => (4, -1, Opcode::Aput),
            b"[J" | b"[D" => (8, -1, Opcode::AputWide),
            _ => return Ok(0),
        };
        let Item::Literal(_, length) = length else { return Ok(0) };
        let element = |(next, ops): (i64, &[Op])| match *ops {
            [
                Op::Dup { words: 1, under: 0 },
                Op::Literal(Single, index),
                Op::Literal(given, bits),
                Op::ArrayStore(opcode, kind),
            ] if index == next && opcode == store && given == kind => Some(bits & mask),
            _ => None,
        };
        let elements: Vec<i64> = (0..length).zip(following.chunks(4)).map_while(element).collect();
        if elements.len() < 2 {
            return Ok(0);
        }
        let bytes = elements.iter().flat_map(|bits| bits.to_le_bytes().into_iter().take(size.into())).collect();
        self.emit(Opcode::FillArrayData, None, &[array], Operand::ArrayData(size, bytes));
        Ok(4 * elements.len())
    }
}

/// The member of a family of field instructions that suits `ty`.
fn typed(family: Opcode, ty: &Type) -> Opcode {
    let offset = match ty.tag() {
        b'J' | b'D' => 1,
        b'L' | b'[' => 2,
        b'Z' => 3,
        b'B' => 4,
        b'C' => 5,
        b'S' => 6,
        _ => 0,
    };
    nth_opcode(family, offset)
}
