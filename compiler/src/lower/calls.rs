//! Lowers calls, the method's own arguments, and the operations that may need the runtime.

use super::Field::{Rd, Rn, Rt};
use super::{Lowering, size};
use crate::a64::encode::{self, Memory};
use crate::a64::{IP0, SP, Size, THREAD, ZR};
use crate::classes;
use crate::ir::{Access, Block, Fence, Op, Position, Type, Value};
use crate::machine::{Kind, Site, Source, Target, TypeTest};
use crate::world::Callee;
use burin_abi::addr::Addr;
use burin_abi::class::DISPLAY_SIZE;
use burin_abi::entry_points::EntryPoint;
use burin_abi::frame::{ARGUMENTS_OFFSET, ArgumentPlace, ArgumentPlaces, SUSPEND_CHECK};
use burin_abi::member::RuntimeMethod;
use burin_abi::object::ObjectHeader;
use burin_abi::thread::ThreadLayout;
use burin_dex::access::{ACC_INTERFACE, ACC_STATIC};
use core::mem::offset_of;
use regalloc2::{Operand, PReg, VReg};
use smallvec::SmallVec;

type Operands = SmallVec<[Operand; 8]>;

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
    pub(super) fn receive_arguments(&mut self) {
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
        let mut insts = self.graph.blocks.iter().flat_map(|block| &block.insts);
        self.function.makes_calls = insts.any(|&value| self.graph[value].op.is_call());
        if self.function.makes_calls {
            self.suspend_check(Position::default());
        }
    }

    fn suspend_check(&mut self, position: Position) {
        self.push(Self::word(SUSPEND_CHECK, &[]).0, &[], Some(Site { position, resumes: true }), false);
    }

    pub(super) fn invoke(&mut self, value: Value, callee: Callee) {
        let target = match callee {
            Callee::Known(method) if self.can_call_directly(method) => Target::Direct(method),
            Callee::Known(method) => Target::Method(method),
            Callee::Virtual { index, .. } => Target::Virtual(index),
            Callee::Interface { method, slot } => Target::Interface { method, slot },
            Callee::Unresolved { slot } => slot.map_or(Target::Method(RuntimeMethod::Resolution.addr()), Target::Slot),
        };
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
        let callee = self.world.method(method);
        let is_own_class = || {
            let caller = self.world.method(self.method);
            caller.class == callee.class && caller.access_flags & ACC_STATIC != 0
        };
        callee.is_bindable
            && (callee.access_flags & ACC_STATIC == 0
                || self.world.class(callee.class).is_initialized
                || is_own_class())
    }

    fn call(&mut self, value: Value, target: Target, class: Option<VReg>) {
        let inst = &self.graph[value];
        let mut operands: Operands = class.map(|class| use_in(class, 0)).into_iter().collect();
        let (mut places, mut constants, mut bytes) = (ArgumentPlaces::default(), SmallVec::new(), ARGUMENTS_OFFSET);
        for &arg in &inst.args {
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
        let mut operands: Operands = args.iter().zip(0..).map(|(&arg, register)| use_in(arg, register)).collect();
        operands.extend(result.map(|result| define_in(self.vreg(result), 0)));
        self.constants.clear();
        self.push(Kind::Call { target: Target::Runtime(entry), constants: SmallVec::new() }, &operands, None, false);
    }

    /// Makes `value` an input of the sequence whose operands are being gathered.
    fn source(&mut self, value: Value, operands: &mut Operands, is_constant: impl Fn(i64) -> bool) -> Source {
        if let Some(bits) = self.graph.as_constant(value).filter(|&bits| is_constant(bits)) {
            return Source::Constant(bits as u32);
        }
        operands.push(Operand::reg_use(self.reg(value)));
        Source::Operand(operands.len() as u8 - 1)
    }

    fn type_test(&self, class: Value) -> TypeTest {
        let Some(class) = self.graph.as_object(class) else { return TypeTest::ExactThenRuntime };
        let info = self.world.class(class);
        if classes::is_leaf(self.world, class) {
            TypeTest::Exact
        } else if info.component.is_some() {
            TypeTest::ExactThenRuntime
        } else if info.access_flags & ACC_INTERFACE == 0 && (info.depth as usize) < DISPLAY_SIZE {
            TypeTest::Display(info.depth)
        } else {
            TypeTest::Runtime
        }
    }

    /// Lowers whatever is not arithmetic, a plain access or an invoke.
    pub(super) fn runtime_operation(&mut self, value: Value) {
        let inst = &self.graph[value];
        let (args, position) = (&inst.args[..], inst.position);
        let mut operands = Operands::new();
        let mut stub = |lowering: &mut Self, entry: EntryPoint| {
            let mut sources = args.iter().map(|&arg| lowering.source(arg, &mut operands, |_| true));
            Kind::Stub(entry, [sources.next(), sources.next()])
        };
        let (kind, resumes) = match inst.op {
            Op::NewInstance => (stub(self, EntryPoint::AllocObject), true),
            Op::NewArray => (stub(self, EntryPoint::AllocArray), true),
            Op::Lock => (stub(self, EntryPoint::Lock), true),
            Op::Unlock => (stub(self, EntryPoint::Unlock), true),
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
            Op::BoundsCheck => {
                let fits = |bits: i64| bits >= 0 && encode::compare_immediate(Size::W, ZR, bits).is_some();
                let index = self.source(args[0], &mut operands, fits);
                let length = self.source(args[1], &mut operands, |bits| index == Source::Operand(0) && fits(bits));
                (Kind::BoundsCheck { index, length }, false)
            }
            Op::StoreCheck => {
                args.iter().for_each(|&arg| _ = self.source(arg, &mut operands, |_| false));
                (Kind::StoreCheck, true)
            }
            Op::CheckCast { nullable } => {
                self.source(args[0], &mut operands, |_| false);
                let (class, test) = (self.source(args[1], &mut operands, |_| true), self.type_test(args[1]));
                (Kind::CheckCast { class, test, nullable }, !matches!(test, TypeTest::Exact | TypeTest::Display(_)))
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
            Op::Atomic(op) => self.atomic(value, op),
            Op::CopyBytes => self.copy_bytes(&inst.args),
            Op::Fence(Fence::Loads) => self.effect(encode::DMB_ISHLD, &[]),
            Op::Fence(Fence::Stores) => self.effect(encode::DMB_ISHST, &[]),
            Op::Fence(Fence::Full) => self.effect(encode::DMB_ISH, &[]),
            Op::Caught => {
                let result = self.vreg(value);
                self.pure(encode::mov(Size::W, 0, IP0), &[Rd(result)]);
            }
            Op::CurrentThread => {
                let result = self.vreg(value);
                self.pure(Memory::LOAD_W.field(0, THREAD, offset_of!(ThreadLayout, peer)), &[Rd(result)]);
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
