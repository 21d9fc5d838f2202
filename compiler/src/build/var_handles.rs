//! Translates an access through a `VarHandle` in a `static final` field into the memory operation that it stands for.
//!
//! The handle's checks become ordinary ones, which the passes mostly remove. An access that needs boxing, or an atomic
//! operation that the IR lacks, is [dispatched on the handle's class](super::method_handles).

use super::Builder;
use crate::classes;
use crate::environment::{Callee, Constant, HandleSource, InvokeKind};
use crate::ir::{Access, Atomic, Binary, Condition, Edge, Exit, Field, Op, Place, Type, Unary, Value, Values, Width};
use burin_abi::addr::Addr;
use burin_abi::object::array_data_offset;
use burin_abi::var_handle::{self, Mode, Operation, Variable};
use burin_dex::access::{ACC_NATIVE, ACC_VARARGS};
use burin_dex::{Decoded, IndexKind, MethodIdx, ProtoIdx, TypeIdx};

/// Whether a value of one shorty letter passes for another with at most a sign extension.
pub(super) fn widens(from: u8, to: u8) -> bool {
    from == to || matches!((from, to), (b'B' | b'S' | b'C' | b'I', b'I' | b'J'))
}

/// The letters of a variable's coordinates.
fn coordinates(variable: &Variable) -> &'static [u8] {
    match variable.place {
        var_handle::Place::Static(_) => b"",
        var_handle::Place::Field(_) => b"L",
        var_handle::Place::Element | var_handle::Place::Bytes { .. } => b"LI",
    }
}

/// Whether the IR can do the access for a call with this shorty.
fn fits(variable: &Variable, mode: Mode, shorty: &[u8]) -> bool {
    let values = core::iter::repeat_n(variable.letter, mode.operation.value_count());
    let wanted = coordinates(variable).iter().copied().chain(values);
    let fits_result = match mode.operation {
        Operation::Set => shorty[0] == b'V',
        Operation::CompareAndSet => shorty[0] == b'Z',
        _ => shorty[0] == b'V' || widens(variable.letter, shorty[0]),
    };
    variable.is_direct(mode)
        && (matches!(mode.operation, Operation::Get | Operation::Set) || b"IJL".contains(&variable.letter))
        && fits_result
        && wanted.clone().count() == shorty.len() - 1
        && shorty[1..].iter().zip(wanted).all(|(&from, to)| widens(from, to))
}

impl Builder<'_> {
    /// The result of `call`, if it is such an access. If it is not, nothing has been emitted.
    pub(super) fn var_handle_access(&mut self, call: &Decoded, args: &[Value]) -> Option<Value> {
        let (mode, source) = (self.access_mode(call)?, self.handle_source(args[0])?);
        let lenient = self.environment.variable(source);
        let variable = lenient.or_else(|| self.environment.exact_variable(source))?;
        let (dex, proto) = (self.info.dex, ProtoIdx(call.proto));
        let (shorty, result_type) = (dex.shorty(proto), dex.proto_id(proto).return_type);
        let cast = if shorty[0] == b'L' { Some(self.known_class(result_type)?) } else { None };
        if !fits(&variable, mode, shorty) || lenient.is_none() && !self.has_exact_types(&variable, mode, proto) {
            return None;
        }

        self.effect(Op::NullCheck, &args[..1]);
        let mut operands = args[1..].iter().copied().zip(dex.parameters(proto));
        let (holder, index) = self.locate(&variable, &mut operands);
        let mut values: Values = operands.map(|it| self.operand(it, variable.letter, variable.value_class)).collect();
        if let (var_handle::Place::Element, b'L', Some(&stored)) = (variable.place, variable.letter, values.last()) {
            self.effect(Op::StoreCheck { fits: None }, &[holder, stored]);
        }
        values.iter_mut().for_each(|value| *value = self.in_byte_order(&variable, *value));
        let found = self.perform(&variable, mode, holder, index, &values);
        if matches!(mode.operation, Operation::Set | Operation::CompareAndSet) || shorty[0] == b'V' {
            return Some(found);
        }
        if let Some(class) = cast {
            self.graph[found].info = classes::declared_as(self.environment, variable.value_class);
            self.effect(Op::CheckCast { nullable: true }, &[found, class]);
        }
        let found = self.in_byte_order(&variable, found);
        Some(self.widened(found, Type::of(shorty[0])))
    }

    pub(super) fn access_mode(&self, call: &Decoded) -> Option<Mode> {
        if call.opcode.index_kind() == IndexKind::CallSite {
            return None;
        }
        let callee = self.environment.resolve_invoke(self.method, MethodIdx(call.index), InvokeKind::Virtual);
        let Callee::Known(method) = callee else { return None };
        let method = self.environment.method(method);
        let is_polymorphic = method.access_flags & (ACC_NATIVE | ACC_VARARGS) == ACC_NATIVE | ACC_VARARGS
            && self.environment.class(method.class).descriptor == b"Ljava/lang/invoke/VarHandle;";
        is_polymorphic.then(|| Mode::named(method.dex.method_name(method.index)))
    }

    /// Whether a call with the prototype `proto`, which [fits], has precisely the handle's own types.
    fn has_exact_types(&self, variable: &Variable, mode: Mode, proto: ProtoIdx) -> bool {
        let dex = self.info.dex;
        let is = |ty: TypeIdx, letter: u8, class: Addr| match letter {
            b'L' => self.environment.resolve_type(self.method, ty) == Constant::Known(class),
            _ => dex.type_descriptor(ty) == [letter],
        };
        let is_value = |ty: TypeIdx| is(ty, variable.letter, variable.value_class);
        let mut parameters = dex.parameters(proto);
        coordinates(variable).iter().zip(&mut parameters).all(|(&letter, ty)| is(ty, letter, variable.holder))
            && parameters.all(is_value)
            && (matches!(mode.operation, Operation::Set | Operation::CompareAndSet)
                || is_value(dex.proto_id(proto).return_type))
    }

    fn handle_source(&self, handle: Value) -> Option<HandleSource> {
        match (self.graph[handle].op, &self.graph[handle].args[..]) {
            (Op::Load(Access { place: Place::Field(Field { offset, .. }), .. }), &[class]) => {
                Some(HandleSource::StaticField { class: self.graph.as_object(class)?, offset })
            }
            _ => self.graph.as_object(handle).map(HandleSource::Object),
        }
    }

    /// Takes and checks the coordinates. Returns the object that holds the variable, and any index into it.
    fn locate(
        &mut self,
        variable: &Variable,
        operands: &mut impl Iterator<Item = (Value, TypeIdx)>,
    ) -> (Value, Option<Value>) {
        let mut given = operands.take(coordinates(variable).len());
        let Some(holder) = given.next() else { return (self.graph.object(variable.holder), None) };
        let holder = self.operand(holder, b'L', variable.holder);
        self.effect(Op::NullCheck, &[holder]);
        let Some((index, _)) = given.next() else { return (holder, None) };
        let mut limit = self.emit(Op::Load(Access::LENGTH), Type::I32, &[holder]);
        if variable.place != var_handle::Place::Element {
            let (rest, zero) = (self.int((1 << Width::of(variable.letter).shift()) - 1), self.int(0));
            limit = self.emit(Op::Binary(Binary::Sub), Type::I32, &[limit, rest]);
            limit = self.emit(Op::Binary(Binary::Max), Type::I32, &[limit, zero]);
        }
        self.effect(Op::BoundsCheck, &[index, limit]);
        (holder, Some(index))
    }

    /// An operand with its type at the call site, as a value of `class`, whose letter is `letter`.
    fn operand(&mut self, (value, declared): (Value, TypeIdx), letter: u8, class: Addr) -> Value {
        let proved = match self.environment.resolve_type(self.method, declared) {
            Constant::Known(declared) => classes::declared_as(self.environment, declared).class,
            Constant::Unresolved { .. } => None,
        };
        if letter == b'L' && !proved.is_some_and(|proved| self.environment.is_subtype(proved, class)) {
            let class = self.graph.object(class);
            self.effect(Op::CheckCast { nullable: true }, &[value, class]);
        }
        self.widened(value, Type::of(letter))
    }

    pub(super) fn widened(&mut self, value: Value, ty: Type) -> Value {
        if self.graph[value].ty == ty { value } else { self.emit(Op::Unary(Unary::Convert), ty, &[value]) }
    }

    fn in_byte_order(&mut self, variable: &Variable, value: Value) -> Value {
        if variable.place != (var_handle::Place::Bytes { is_big_endian: true }) {
            return value;
        }
        let ty = Type::of(variable.letter);
        let bits = if ty.is_wide() { Type::I64 } else { Type::I32 };
        let recast = |this: &mut Self, value: Value, to: Type| match ty.is_float() {
            true => this.emit(Op::Unary(Unary::Bitcast), to, &[value]),
            false => value,
        };
        let value = recast(self, value, bits);
        let (reversed, half) = (self.emit(Op::Unary(Unary::ReverseBytes), bits, &[value]), self.int(16));
        match variable.letter {
            b'S' => self.emit(Op::Binary(Binary::Shr), ty, &[reversed, half]),
            b'C' => self.emit(Op::Binary(Binary::Ushr), ty, &[reversed, half]),
            _ => recast(self, reversed, ty),
        }
    }

    /// The variable's offset in its holder, for a [`Place::Raw`].
    fn raw_offset(&mut self, variable: &Variable, index: Option<Value>) -> Value {
        let (start, shift) = match variable.place {
            var_handle::Place::Field(offset) | var_handle::Place::Static(offset) => (offset, 0),
            var_handle::Place::Bytes { .. } => (array_data_offset(0), 0),
            var_handle::Place::Element => {
                let shift = Width::of(variable.letter).shift();
                (array_data_offset(shift), shift)
            }
        };
        let start = self.graph.constant(Type::I64, start.into());
        let Some(index) = index else { return start };
        let (index, shift) = (self.widened(index, Type::I64), self.int(shift.into()));
        let scaled = self.emit(Op::Binary(Binary::Shl), Type::I64, &[index, shift]);
        self.emit(Op::Binary(Binary::Add), Type::I64, &[scaled, start])
    }

    fn perform(
        &mut self,
        variable: &Variable,
        mode: Mode,
        holder: Value,
        index: Option<Value>,
        values: &[Value],
    ) -> Value {
        use Operation::*;
        let mut args = Values::from_slice(&[holder]);
        let place = match (mode.operation, variable.place) {
            (Get | Set, var_handle::Place::Field(offset) | var_handle::Place::Static(offset)) => Place::at(offset),
            (_, var_handle::Place::Element) if mode.is_plain => Place::Element,
            _ => Place::Raw,
        };
        args.extend(if place == Place::Raw { Some(self.raw_offset(variable, index)) } else { index });
        args.extend_from_slice(values);
        let access = Access { place, width: Width::of(variable.letter), volatile: !mode.is_plain };
        let ty = Type::of(variable.letter);
        match mode.operation {
            Get => self.emit(Op::Load(access), ty, &args),
            Set => self.emit(Op::Store(access), Type::Void, &args),
            CompareAndSet => self.emit(Op::Atomic(Atomic::CompareAndSet), Type::I32, &args),
            CompareAndExchange => self.emit(Op::Atomic(Atomic::CompareAndExchange), ty, &args),
            GetAndSet => self.emit(Op::Atomic(Atomic::GetAndSet), ty, &args),
            GetAndAdd => self.emit(Op::Atomic(Atomic::GetAndAdd), ty, &args),
            GetAndOr => self.retry(Binary::Or, access, ty, &args),
            GetAndAnd => self.retry(Binary::And, access, ty, &args),
            GetAndXor => self.retry(Binary::Xor, access, ty, &args),
        }
    }

    /// Loops until a compare-and-set has applied `op`, and returns the value that it replaced.
    fn retry(&mut self, op: Binary, access: Access, ty: Type, args: &[Value]) -> Value {
        let (again, done) = (self.graph.new_block(), self.graph.new_block());
        self.end(Exit::Goto, &[], [Edge::to(again)]);
        self.switch_to(again);
        let old = self.emit(Op::Load(access), ty, &args[..2]);
        let new = self.emit(Op::Binary(op), ty, &[old, args[2]]);
        let stored = self.emit(Op::Atomic(Atomic::CompareAndSet), Type::I32, &[args[0], args[1], old, new]);
        let zero = self.int(0);
        self.end(Exit::If(Condition::Eq), &[stored, zero], [Edge::to(again), Edge::to(done)]);
        self.switch_to(done);
        old
    }
}
