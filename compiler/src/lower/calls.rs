//! Lowers calls, the method's own arguments, and the operations that may need the runtime.

use super::Field::{Rd, Rn, Rt};
use super::{Lowering, size};
use crate::a64::encode::{self, Memory};
use crate::a64::{IP0, SP, Size, THREAD};
use crate::environment::Callee;
use crate::explain::HOME_REFERENCE;
use crate::ir::{Access, Block, Fence, Op, Position, Type, Value};
use crate::machine::{Kind, Site, Source, Target};
use burin_abi::addr::Addr;
use burin_abi::entry_points::EntryPoint;
use burin_abi::frame::{ARGUMENTS_OFFSET, ArgumentPlace, ArgumentPlaces, SUSPEND_CHECK};
use burin_abi::member::RuntimeMethod;
use burin_abi::object::ObjectHeader;
use burin_abi::thread::ThreadLayout;
use burin_dex::access::ACC_STATIC;
use core::mem::offset_of;
use regalloc2::{Operand, PReg, VReg};
use smallvec::SmallVec;

pub(super) type Operands = SmallVec<[Operand; 8]>;

fn use_in(vreg: VReg, register: u8) -> Operand {
    Operand::reg_fixed_use(vreg, PReg::new(register.into(), vreg.class()))
}

fn define_in(vreg: VReg, register: u8) -> Operand {
    Operand::reg_fixed_def(vreg, PReg::new(register.into(), vreg.class()))
}

fn shift(ty: Type) -> u32 {
    2 + u32::from(ty.is_wide())
}

impl Lowering<'_> {
    pub(super) fn enter(&mut self, cold: &[bool]) {
        match &self.graph.entry_registers {
            Some(registers) => self.receive_registers(registers),
            None => self.receive_arguments(),
        }
        self.function.makes_calls = self.graph.has(Op::is_call);
        // Only a recursion needs a suspend check. If every call is cold, the checks can be too.
        let mut usual =
            self.graph.block_ids().filter(|it| !cold[it.index()]).flat_map(|block| &self.graph[block].insts);
        self.checks_at_calls = !usual.any(|&value| self.graph[value].op.is_call());
        if !self.checks_at_calls {
            self.suspend_check(Position::default());
        }
    }

    /// Loads what the interpreter left. That comes before the first safepoint, since the collector knows nothing of it.
    fn receive_registers(&mut self, registers: &[u32]) {
        let values = self.temporary(Type::I64);
        self.push(Kind::Marker, &[define_in(values, 1)], None, false);
        for (&param, &number) in self.graph[Block::ENTRY].params.iter().zip(registers) {
            let (ty, vreg) = (self.graph[param].ty, self.vreg(param));
            let load = Memory::load(shift(ty)).float_if(ty.is_float());
            self.pure(load.field(0, 0, number as usize * size_of::<u64>()), &[Rn(values), Rd(vreg)]);
        }
    }

    fn receive_arguments(&mut self) {
        let (mut places, mut in_registers) = (ArgumentPlaces::default(), Operands::new());
        let mut on_stack: SmallVec<[(Kind, VReg); 2]> = SmallVec::new();
        for &param in &self.graph[Block::ENTRY].params {
            let (ty, vreg) = (self.graph[param].ty, self.vreg(param));
            match places.place(ty.letter()) {
                ArgumentPlace::Core(register) | ArgumentPlace::Float(register) => {
                    in_registers.push(define_in(vreg, register));
                }
                ArgumentPlace::Stack(offset) => {
                    on_stack.push((Kind::StackArgument(Memory::load(shift(ty)).float_if(ty.is_float()), offset), vreg));
                }
            }
        }
        self.push(Kind::Marker, &in_registers, None, false);
        // These are loaded before the first safepoint, since no stack map lists the caller's copies.
        for (load, vreg) in on_stack {
            self.push(load, &[Operand::reg_def(vreg)], None, true);
        }
    }

    fn suspend_check(&mut self, position: Position) {
        self.push(Self::word(SUSPEND_CHECK, &[]).0, &[], Some(Site { position, resumes: true }), false);
    }

    fn check_before_call(&mut self, call: Value) {
        if self.checks_at_calls && !self.ends_in_throw {
            self.flush_null_check();
            self.suspend_check(self.graph[call].position);
        }
    }

    pub(super) fn invoke(&mut self, value: Value, callee: Callee) {
        let target = match callee {
            Callee::Known(method) if self.can_call_directly(method) => Target::Direct(method),
            Callee::Known(method) => Target::Method(method),
            Callee::Virtual { index, .. } => Target::Virtual(index),
            Callee::Interface { method, slot } => Target::Interface { method, slot },
            Callee::Unresolved { slot } => slot.map_or(Target::Method(RuntimeMethod::Resolution.addr()), Target::Slot),
        };
        self.check_before_call(value);
        let mut class = None;
        if matches!(target, Target::Virtual(_) | Target::Interface { .. }) {
            let receiver = self.graph[value].args[0];
            let null_check = self.claim_null_check(receiver, Access::CLASS.place);
            let fields = [Rn(self.reg(receiver)), Rd(*class.insert(self.temporary(Type::I32)))];
            self.access(Memory::LOAD_W.field(0, 0, offset_of!(ObjectHeader, class)), &fields, null_check);
        }
        self.flush_null_check();
        self.call(value, target, class);
    }

    /// A static method's entry point is what initialises its class, so it can be bypassed only once that is done.
    fn can_call_directly(&self, method: Addr) -> bool {
        let callee = self.environment.method(method);
        let is_own_class = || {
            let caller = self.environment.method(self.method);
            caller.class == callee.class && caller.access_flags & ACC_STATIC != 0
        };
        callee.is_bindable
            && self.environment.has_lasting_code(method)
            && (callee.access_flags & ACC_STATIC == 0
                || self.environment.class(callee.class).is_initialized
                || is_own_class())
    }

    fn call(&mut self, value: Value, target: Target, class: Option<VReg>) {
        let inst = &self.graph[value];
        let mut operands: Operands = class.map(|class| use_in(class, 0)).into_iter().collect();
        let (mut places, mut constants, mut bytes) = (ArgumentPlaces::default(), SmallVec::new(), ARGUMENTS_OFFSET);
        for &arg in &inst.args[usize::from(target == Target::Adapter)..] {
            let ty = self.graph[arg].ty;
            bytes += ty.bits() / 8;
            match (places.place(ty.letter()), self.graph.as_constant(arg)) {
                (ArgumentPlace::Core(register), Some(bits)) => {
                    constants.push((register, if ty.is_wide() { bits as u64 } else { u64::from(bits as u32) }));
                }
                (ArgumentPlace::Core(register) | ArgumentPlace::Float(register), _) => {
                    operands.push(use_in(self.own_reg(arg), register));
                }
                (ArgumentPlace::Stack(offset), _) => self.pass_on_stack(arg, offset),
            }
        }
        self.function.outgoing_bytes = self.function.outgoing_bytes.max(bytes);
        if inst.ty != Type::Void && self.uses[value.index()] > 0 {
            operands.push(define_in(self.vreg(value), 0));
        }
        self.constants.clear();
        self.push_throwing(Kind::Call { target, constants }, &operands, inst.position, true);
    }

    fn pass_on_stack(&mut self, value: Value, offset: u32) {
        let ty = self.graph[value].ty;
        let (memory, source) = (Memory::store(shift(ty)).float_if(ty.is_float()), self.reg(value));
        let bits = memory.offset(0, SP, offset).unwrap_or_else(|| {
            self.effect(encode::movz(Size::W, IP0, offset as u16, 0), &[]);
            memory.register(0, SP, IP0)
        });
        self.effect(bits, &[Rt(source)]);
    }

    /// Calls a C function whose arguments are all in one register file.
    pub(super) fn call_c(&mut self, entry: EntryPoint, args: &[VReg], result: Option<Value>) {
        self.call_function(Target::Runtime(entry), args, result);
    }

    fn call_function(&mut self, target: Target, args: &[VReg], result: Option<Value>) {
        let mut operands: Operands = args.iter().zip(0..).map(|(&arg, register)| use_in(arg, register)).collect();
        operands.extend(result.map(|result| define_in(self.vreg(result), 0)));
        self.constants.clear();
        self.push(Kind::Call { target, constants: SmallVec::new() }, &operands, None, false);
    }

    /// Makes `value` an input of the sequence whose operands are being gathered.
    pub(super) fn source(
        &mut self,
        value: Value,
        operands: &mut Operands,
        is_constant: impl Fn(i64) -> bool,
    ) -> Source {
        if let Some(bits) = self.graph.as_constant(value).filter(|&bits| is_constant(bits)) {
            return Source::Constant(bits as u32);
        }
        operands.push(Operand::reg_use(self.reg(value)));
        Source::Operand(operands.len() as u8 - 1)
    }

    /// Lowers whatever is not arithmetic, a plain access or an invoke.
    pub(super) fn runtime_operation(&mut self, value: Value) {
        let inst = &self.graph[value];
        let (args, position) = (&inst.args[..], inst.position);
        let mut operands = Operands::new();
        if matches!(inst.op, Op::Allocate(_) | Op::NewArray)
            && let Some(kind) = self.allocation(value, &mut operands)
        {
            return self.push_throwing(kind, &operands, position, true);
        }
        let mut stub = |lowering: &mut Self, entry: EntryPoint| {
            let mut sources = args.iter().map(|&arg| lowering.source(arg, &mut operands, |_| true));
            Kind::Stub(entry, [sources.next(), sources.next()])
        };
        let (kind, resumes) = match inst.op {
            Op::NewInstance | Op::Allocate(_) => (stub(self, EntryPoint::AllocObject), true),
            Op::NewArray => (stub(self, EntryPoint::AllocArray), true),
            Op::Lock if self.is_cold => (stub(self, EntryPoint::Lock), true),
            Op::Unlock | Op::Release if self.is_cold => (stub(self, EntryPoint::Unlock), true),
            Op::IsSubtype => {
                let kind = stub(self, EntryPoint::IsAssignable);
                operands.push(Operand::reg_def(self.vreg(value)));
                return self.push(kind, &operands, None, true);
            }
            Op::Lock | Op::Unlock | Op::Release => {
                self.source(args[0], &mut operands, |_| false);
                (if inst.op == Op::Lock { Kind::Lock } else { Kind::Unlock }, true)
            }
            Op::Throw => {
                let kind = stub(self, EntryPoint::DeliverException);
                return self.push(kind, &operands, Some(Site { position, resumes: false }), false);
            }
            Op::Resolve { entry, index: Some(index), slot: Some(slot) } => (Kind::Resolve { entry, index, slot }, true),
            Op::Resolve { entry, index, .. } => (Kind::Stub(entry, [index.map(Source::Constant), None]), true),
            Op::InitCheck(class) => (Kind::InitCheck(class), true),
            Op::ZeroCheck => {
                self.source(args[0], &mut operands, |_| false);
                (Kind::ZeroCheck(size(self.graph[args[0]].ty)), false)
            }
            Op::BoundsCheck => (self.bounds_check(args[0], args[1], &mut operands), false),
            Op::StoreCheck { fits } => {
                args.iter().for_each(|&arg| _ = self.source(arg, &mut operands, |_| false));
                (Kind::StoreCheck(fits), true)
            }
            Op::InstanceOf { nullable } => {
                self.source(args[0], &mut operands, |_| false);
                let (class, test) = (self.source(args[1], &mut operands, |_| true), self.type_test(args[1]));
                operands.push(Operand::reg_def_at_start(self.vreg(value)));
                return self.push(Kind::InstanceOf { class, test, nullable }, &operands, None, true);
            }
            _ => return self.simple_operation(value),
        };
        if inst.ty != Type::Void {
            operands.push(Operand::reg_def(self.vreg(value)));
        }
        self.push_throwing(kind, &operands, position, resumes);
    }

    fn simple_operation(&mut self, value: Value) {
        let inst = &self.graph[value];
        match inst.op {
            Op::NullCheck => self.null_check = Some((inst.args[0], inst.position)),
            Op::SuspendCheck => self.suspend_check(inst.position),
            Op::InvokePolymorphic => self.call(value, Target::Runtime(EntryPoint::InvokePolymorphic), None),
            Op::InvokeAdapter => {
                self.check_before_call(value);
                let class = self.own_reg(inst.args[0]);
                self.call(value, Target::Adapter, Some(class));
            }
            Op::Leaf(leaf) => {
                let args: SmallVec<[VReg; 8]> = inst.args.iter().map(|&arg| self.own_reg(arg)).collect();
                self.call_function(Target::Leaf(leaf), &args, Some(value).filter(|_| inst.ty != Type::Void));
            }
            Op::Vector(kernel) => self.vector(value, kernel),
            Op::Atomic(op) => self.atomic(value, op),
            Op::CopyBytes { has_barriers } => self.copy_bytes(&inst.args, has_barriers),
            Op::Fence(Fence::Loads) => self.effect(encode::DMB_ISHLD, &[]),
            Op::Fence(Fence::Full) => self.effect(encode::DMB_ISH, &[]),
            Op::Caught => {
                let result = self.vreg(value);
                self.pure(encode::mov(Size::W, 0, IP0), &[Rd(result)]);
            }
            Op::CurrentThread => {
                let result = self.vreg(value);
                self.pure(Memory::LOAD_W.field(0, THREAD, offset_of!(ThreadLayout, peer)), &[Rd(result)]);
            }
            Op::Note(variable) => {
                let (noted, ty) = (inst.args[0], self.graph[inst.args[0]].ty);
                let (memory, operand) = (
                    Memory::store(2 + u32::from(ty.is_wide())).float_if(ty.is_float()),
                    Operand::reg_use(self.reg(noted)),
                );
                // A constant zero may be a null.
                let is_zero = ty == Type::I32 && self.graph.as_constant(noted) == Some(0);
                for (offset, _) in
                    [(0, ty != Type::Ref), (HOME_REFERENCE, ty == Type::Ref || is_zero)].into_iter().filter(|it| it.1)
                {
                    self.push(Kind::Note { variable, offset, memory }, &[operand], None, false);
                }
            }
            Op::KeepAlive => {
                let object = self.reg(inst.args[0]);
                self.push(Kind::Marker, &[Operand::any_use(object)], None, false);
            }
            Op::FillArray { data, offset } => {
                let array = self.reg(inst.args[0]);
                self.constants.clear();
                self.push(Kind::FillArray { data, offset }, &[use_in(array, 0)], None, false);
            }
            op => unreachable!("the IR verifier allows no {op:?} in a block"),
        }
    }
}
