//! Translates the instructions that deal with objects, arrays, fields and calls.
//!
//! Each comes in two forms. If the [`Environment`](crate::Environment) has resolved what it names, that is a constant;
//! otherwise the code asks the runtime first, which is also where any linkage error is thrown.

use super::Builder;
use super::method_handles::Site;
use super::outline::{is_among, signature};
use crate::bit_set::BitSet;
use crate::classes;
use crate::environment::{Callee, Constant, FieldUse, InvokeKind};
use crate::ir::{Access, Call, Condition, Edge, Exit, Op, Place, RefInfo, State, Type, Unary, Value, Values, Width};
use alloc::boxed::Box;
use burin_abi::addr::Addr;
use burin_abi::entry_points::EntryPoint;
use burin_abi::member::FieldLayout;
use burin_abi::object::array_data_offset;
use burin_dex::access::{ACC_CONSTRUCTOR, ACC_FINAL, ACC_STATIC, ACC_VOLATILE};
use burin_dex::{Decoded, FieldIdx, MethodIdx, Opcode, StringIdx, TypeIdx};
use core::mem::offset_of;
use smallvec::smallvec;

/// A call with more live registers than this gets no state, which keeps a huge method's graph linear in its size.
pub(super) const MAX_LIVE: usize = 48;

impl Builder<'_> {
    /// Returns what the instruction writes to its first register, if anything.
    pub(super) fn object_instruction(&mut self, instruction: &Decoded) -> Option<Value> {
        use Opcode::*;
        let &Decoded { opcode, a, b, index, .. } = instruction;
        match opcode {
            ConstString | ConstStringJumbo => {
                let string = self.environment.resolve_string(self.method, StringIdx(index));
                return Some(self.constant(string, EntryPoint::ResolveString, Some(index)));
            }
            ConstClass => return Some(self.class(TypeIdx(index))),
            ConstMethodHandle | ConstMethodType => {
                return Some(self.constant(
                    Constant::Unresolved { slot: None },
                    EntryPoint::ResolveInvokeConstant,
                    None,
                ));
            }
            InstanceOf => return Some(self.type_test(Op::InstanceOf { nullable: true }, Type::I32, b, TypeIdx(index))),
            ArrayLength => return Some(self.array_and_length(b).1),
            NewInstance => return Some(self.new_instance(TypeIdx(index))),
            NewArray => {
                let length = self.read(b, Type::I32);
                return Some(self.allocate(Op::NewArray, TypeIdx(index), Some(length)));
            }
            _ if is_among(opcode, Aget, AputShort) => return self.element(instruction),
            _ if is_among(opcode, Iget, SputShort) => return self.field(instruction),
            CheckCast => _ = self.type_test(Op::CheckCast { nullable: true }, Type::Void, a, TypeIdx(index)),
            MonitorEnter | MonitorExit => {
                let object = self.non_null(a);
                self.effect(if opcode == MonitorEnter { Op::Lock } else { Op::Unlock }, &[object]);
            }
            FilledNewArray | FilledNewArrayRange => self.filled_new_array(instruction),
            FillArrayData => self.fill_array(a),
            _ => self.invoke(instruction),
        }
        None
    }

    fn constant(&mut self, constant: Constant, entry: EntryPoint, index: Option<u32>) -> Value {
        match constant {
            Constant::Known(object) => self.graph.object(object),
            Constant::Unresolved { slot } => {
                let object = self.emit(Op::Resolve { entry, index, slot }, Type::Ref, &[]);
                self.graph[object].info.non_null = true;
                object
            }
        }
    }

    pub(super) fn class(&mut self, index: TypeIdx) -> Value {
        self.constant(self.environment.resolve_type(self.method, index), EntryPoint::ResolveType, Some(index.0))
    }

    pub(super) fn known_class(&mut self, index: TypeIdx) -> Option<Value> {
        let Constant::Known(class) = self.environment.resolve_type(self.method, index) else { return None };
        Some(self.graph.object(class))
    }

    fn type_test(&mut self, test: Op, ty: Type, register: u32, index: TypeIdx) -> Value {
        let object = self.read(register, Type::Ref);
        if let Some(class) = self.known_class(index) {
            return self.emit(test, ty, &[object, class]);
        }
        // Testing null must not load the class, which may not exist.
        let (test_block, done) = (self.graph.new_block(), self.graph.new_block());
        let (null, zero) = (self.graph.object(Addr::NULL), self.int(0));
        let edge = |result: Value| Edge { to: done, args: (ty != Type::Void).then_some(result).into_iter().collect() };
        self.end(Exit::If(Condition::Eq), &[object, null], [edge(zero), Edge::to(test_block)]);
        self.switch_to(test_block);
        self.guard();
        let class = self.class(index);
        let result = self.emit(test, ty, &[object, class]);
        self.end(Exit::Goto, &[], [edge(result)]);
        self.switch_to(done);
        if ty == Type::Void { result } else { self.graph.add_param(done, ty) }
    }

    fn new_instance(&mut self, index: TypeIdx) -> Value {
        if let Constant::Known(class) = self.environment.resolve_type(self.method, index)
            && let Some(size) = self.environment.class(class).plain_size
        {
            self.initialized(class);
            return self.allocate(Op::Allocate(size), index, None);
        }
        self.allocate(Op::NewInstance, index, None)
    }

    fn allocate(&mut self, op: Op, index: TypeIdx, length: Option<Value>) -> Value {
        let class = self.class(index);
        let object = self.emit(op, Type::Ref, &[class].into_iter().chain(length).collect::<Values>());
        let class = self.graph.as_object(class);
        self.graph[object].info = RefInfo { class, exact: class.is_some(), non_null: true };
        object
    }

    fn non_null(&mut self, register: u32) -> Value {
        let object = self.read(register, Type::Ref);
        self.effect(Op::NullCheck, &[object]);
        object
    }

    fn array_and_length(&mut self, register: u32) -> (Value, Value) {
        let array = self.non_null(register);
        (array, self.emit(Op::Load(Access::LENGTH), Type::I32, &[array]))
    }

    fn element(&mut self, &Decoded { opcode, a, b, c, .. }: &Decoded) -> Option<Value> {
        let letter = b"IJLZBCS"[(opcode as usize - Opcode::Aget as usize) % 7];
        let index = self.read(c, Type::I32);
        let (array, length) = self.array_and_length(b);
        self.effect(Op::BoundsCheck, &[index, length]);
        if opcode >= Opcode::Aput {
            self.store_element(array, index, a, letter);
            return None;
        }
        Some(self.emit(Op::Load(Access::element(Width::of(letter))), Type::of(letter), &[array, index]))
    }

    fn store_element(&mut self, array: Value, index: Value, register: u32, letter: u8) {
        // `aput` and `aput-wide` serve integers and floats alike.
        let value =
            if matches!(letter, b'I' | b'J') { self.get(register) } else { self.read(register, Type::of(letter)) };
        if Type::of(letter) == Type::Ref {
            self.effect(Op::StoreCheck { fits: None }, &[array, value]);
        }
        self.effect(Op::Store(Access::element(Width::of(letter))), &[array, index, value]);
    }

    fn filled_new_array(&mut self, &Decoded { index, args, .. }: &Decoded) {
        let letter = self.info.dex.type_descriptor(TypeIdx(index))[1];
        let length = self.int(args.len() as i64);
        let array = self.allocate(Op::NewArray, TypeIdx(index), Some(length));
        for (index, register) in (0..).zip(args.iter()) {
            let index = self.int(index);
            self.store_element(array, index, register, letter);
        }
        self.set(self.outline.result_register, array);
    }

    fn fill_array(&mut self, register: u32) {
        let payload = self.code.instruction(self.position.dex_pc).array_payload();
        let (array, length) = self.array_and_length(register);
        if let Some(last) = payload.count.checked_sub(1) {
            let last = self.int(last.into());
            self.effect(Op::BoundsCheck, &[last, length]);
            let (data, offset) = (self.graph.array_data.len() as u32, array_data_offset(payload.element_size.ilog2()));
            self.graph.array_data.push(payload.data.into());
            self.effect(Op::FillArray { data, offset }, &[array]);
        }
    }

    fn field(&mut self, &Decoded { opcode, a, b, index, .. }: &Decoded) -> Option<Value> {
        let usage @ FieldUse { is_static, is_write } = FieldUse::of(opcode);
        let declared = self.info.dex.field_id(FieldIdx(index)).ty;
        let letter = self.info.dex.type_descriptor(declared)[0];
        let (ty, width) = (Type::of(letter), Width::of(letter));
        let field = self.environment.resolve_field(self.method, FieldIdx(index), usage);
        let stored = is_write.then(|| self.read(a, ty));

        let mut args = Values::new();
        let access = if let Some(field) = field {
            if let Some(bits) = field.constant.filter(|_| !is_write) {
                return Some(self.graph.constant(ty, bits as i64));
            }
            args.push(if is_static { self.initialized(field.class) } else { self.non_null(b) });
            let mut place = Place::Field(field.into());
            if field.is_weak && !is_write {
                args.push(self.graph.constant(Type::I64, field.offset.into()));
                place = Place::Raw;
            }
            Access { place, width, volatile: field.access_flags & ACC_VOLATILE != 0 }
        } else {
            let resolve = Op::Resolve { entry: EntryPoint::ResolveField, index: None, slot: None };
            let field = self.emit(resolve, Type::I32, &[]);
            let offset = self.emit(Op::Load(Access::fixed(offset_of!(FieldLayout, offset))), Type::I32, &[field]);
            let class = Op::Load(Access::fixed(offset_of!(FieldLayout, declaring_class)));
            args.push(if is_static { self.emit(class, Type::Ref, &[field]) } else { self.non_null(b) });
            args.push(self.emit(Op::Unary(Unary::Convert), Type::I64, &[offset]));
            Access { place: Place::Raw, width, volatile: true }
        };

        if let Some(value) = stored {
            self.sets_final_field |= !is_static
                && self.info.access_flags & (ACC_CONSTRUCTOR | ACC_STATIC) == ACC_CONSTRUCTOR
                && field.is_none_or(|field| field.access_flags & ACC_FINAL != 0);
            args.push(value);
            self.effect(Op::Store(access), &args);
            return None;
        }
        let value = self.emit(Op::Load(access), ty, &args);
        self.declare(value, declared);
        Some(value)
    }

    fn initialized(&mut self, class: Addr) -> Value {
        // A static method is not entered until its own class is ready, or being made ready by this thread.
        let is_own = class == self.info.class && self.info.access_flags & ACC_STATIC != 0;
        if !is_own && !self.environment.class(class).is_initialized {
            self.effect(Op::InitCheck(class), &[]);
        }
        self.graph.object(class)
    }

    fn invoke(&mut self, instruction: &Decoded) {
        let (dex, index) = (self.info.dex, MethodIdx(instruction.index));
        let (result, arguments) = signature(&dex, instruction);
        let args: Values = arguments.iter().map(|&(ty, register)| self.read(register, ty)).collect();
        let live = self.live_at_calls.pop();
        let Some(kind) = InvokeKind::of(instruction.opcode) else {
            let site = Site { instruction, args: &args, ty: Type::of(result), live };
            let compiled = self.var_handle_access(instruction, &args).or_else(|| self.dynamic_call(&site));
            let result = compiled.unwrap_or_else(|| self.emit(Op::InvokePolymorphic, site.ty, &args));
            return self.set(self.outline.result_register, result);
        };
        let callee = self.environment.resolve_invoke(self.method, index, kind);
        if kind != InvokeKind::Static && !matches!(callee, Callee::Unresolved { .. }) {
            self.effect(Op::NullCheck, &args[..1]);
        }
        let result = self.emit(Op::Invoke(callee), Type::of(result), &args);
        self.declare(result, dex.proto_id(dex.method_id(index).proto).return_type);
        if !matches!(callee, Callee::Unresolved { .. }) {
            let named = (kind == InvokeKind::Virtual).then(|| dex.method_id(index).class);
            self.describe_call(result, named, live);
        }
        self.set(self.outline.result_register, result);
    }

    /// Notes what the inliner needs. The verifier has seen to it that the receiver is an instance of `named`.
    pub(super) fn describe_call(&mut self, value: Value, named: Option<TypeIdx>, live: Option<BitSet>) {
        let mut call = Call { known: smallvec![RefInfo::default(); self.graph[value].args.len()], ..Call::default() };
        if let Some(Constant::Known(class)) = named.map(|named| self.environment.resolve_type(self.method, named)) {
            call.known[0] = classes::declared_as(self.environment, class);
        }
        if let Some(live) = live.filter(|live| live.iter().count() <= MAX_LIVE) {
            call.state = Some(State::of_registers(live.iter()));
            self.graph[value].args.extend(live.iter().map(|number| self.registers[number as usize]));
        }
        self.graph[value].call = Some(Box::new(call));
    }
}
