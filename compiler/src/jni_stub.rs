//! Writes the stub through which Java calls one native method of a JNI library, like ART's JNI compiler.
//!
//! The generic trampoline reads the method's signature at each call, and sets up a table of local references that most
//! calls never look at. A stub knows the signature, and sets up nothing. It leaves the reference arguments in a few
//! slots of the thread, where the collector finds them, and passes C the names that they *will* have in that table. The
//! runtime fills the table only if C calls a JNI function, and then clears the word that says that the call is *bare*.
//!
//! ```text
//! if this is not the thread's only call into C, or the method has no code: go to the generic trampoline
//! make a frame, note the method and its references, and become blocked
//! move the arguments up to make room for the JNIEnv, and call C
//! if the call is still bare and nobody wants the thread stopped: become runnable
//! otherwise have the runtime end the call, and throw whatever C left pending
//! ```

use crate::a64::assembler::{Assembler, Label, Reach, Test};
use crate::a64::encode::{self, Alu, Memory, Transfer};
use crate::a64::{Cond, IP0, IP1, LR, MARKING, Reg, SP, Size, THREAD, ZR};
use alloc::vec::Vec;
use burin_abi::entry_points::EntryPoint;
use burin_abi::frame::{SAVE_REFS_AND_ARGS, SUSPEND_REGISTER};
use burin_abi::jni::ARGUMENT_REGISTERS;
use burin_abi::member::RuntimeMethod;
use burin_abi::thread::ThreadLayout;
use core::mem::offset_of;

/// The most references that a stub passes, the receiver or the class included.
pub const MAX_REFERENCES: usize = ARGUMENT_REGISTERS - 1;

/// Where the runtime keeps what a stub uses. The first four count from the thread, and the others from its `JNIEnv`.
#[derive(Clone, Copy, Debug)]
pub struct Offsets {
    /// The `JNIEnv`, whose first 64 bits are zero until it has been set up.
    pub env: usize,
    /// The word that is one while the thread is runnable and nothing is asked of it, and zero while it is blocked.
    pub state: usize,
    /// The pointer to the thread's newest shadow frame.
    pub top_frame: usize,
    /// The byte that is not zero if the thread's next native call is to throw.
    pub must_throw: usize,
    /// The shadow frame that shows the method in stack traces, and that frame's 32-bit method.
    pub frame: [usize; 2],
    /// 64 bits that are zero unless the thread is inside a call into C that is not bare.
    pub depth: usize,
    /// 32 bits that count the reasons for the thread to stay runnable in C.
    pub pins: usize,
    /// 32 bits that are zero unless a call is bare, and then one more than the number of its references.
    pub bare: usize,
    /// Those references, of 32 bits each.
    pub references: usize,
}

/// One native method, and what its stub needs of the runtime.
#[derive(Clone, Copy, Debug)]
pub struct Native<'a> {
    /// A letter for its result, then one for each parameter.
    pub shorty: &'a [u8],
    /// Its class, if it is static.
    pub class: Option<u32>,
    /// Whether the thread stays runnable while C runs.
    pub stays_runnable: bool,
    /// Whether C gets a `JNIEnv`, and then the receiver or the class.
    pub has_env: bool,
    /// The address of the pointer to its code, which is null while there is none.
    pub code: usize,
    /// What C knows the local reference in a slot by.
    pub local: fn(usize) -> u64,
    /// The C function that ends a call the slow way. It takes the thread and both registers that the result may be in,
    /// and returns the result's bits and the exception to throw.
    pub finish: usize,
    /// Where things are.
    pub offsets: Offsets,
}

/// Points at the `JNIEnv`, before the call and again after it.
const ENV: Reg = 9;
const SCRATCH: Reg = 10;
const TARGET: Reg = 11;
const STORE_W: Memory = Memory::store(2);

fn is_float(letter: u8) -> bool {
    matches!(letter, b'F' | b'D')
}

struct Writer<'a> {
    asm: Assembler,
    native: &'a Native<'a>,
    /// The letters of the arguments that come in x1, x2 and so on.
    core: Vec<u8>,
}

/// The stub's instructions, unless some argument would have to go on the stack.
pub fn compile(native: &Native<'_>) -> Option<Vec<u32>> {
    let receiver = native.class.is_none().then_some(b'L');
    let (floats, core): (Vec<u8>, Vec<u8>) =
        receiver.into_iter().chain(native.shorty[1..].iter().copied()).partition(|&letter| is_float(letter));
    let writer = Writer { asm: Assembler::new(0, Reach::default()), native, core };
    let fits = floats.len() <= ARGUMENT_REGISTERS && writer.first_register() + writer.core.len() <= ARGUMENT_REGISTERS;
    // Java has one register fewer for its arguments than C has.
    (fits && writer.core.len() < ARGUMENT_REGISTERS).then(|| writer.stub())?
}

impl Writer<'_> {
    /// The C register of the argument that came in x1.
    fn first_register(&self) -> usize {
        if self.native.has_env { 1 + usize::from(self.passes_class()) } else { 0 }
    }

    fn passes_class(&self) -> bool {
        self.native.has_env && self.native.class.is_some()
    }

    /// The register that each reference came in, with its slot. A class has the first slot.
    fn references(&self) -> Vec<(Reg, usize)> {
        let registers = (1..).zip(&self.core).filter(|it| *it.1 == b'L').map(|it| it.0);
        registers.zip(usize::from(self.passes_class())..).collect()
    }

    fn stub(mut self) -> Option<Vec<u32>> {
        let [generic, undo, slow] = [(); 3].map(|()| self.asm.label());
        self.check(generic);
        self.make_frame();
        self.note_call();
        self.leave_java(undo);
        self.pass_arguments();
        self.asm.put(encode::blr(TARGET));

        self.address_in_thread(ENV, self.native.offsets.env);
        if self.native.shorty[0] == b'L' {
            self.asm.jump(slow);
        } else {
            self.return_to_java(slow);
            self.narrow_result();
            self.end_call();
            self.asm.put(encode::RET);
        }
        self.asm.bind(slow);
        self.finish_in_runtime();

        self.asm.bind(undo);
        self.end_call();
        self.asm.bind(generic);
        self.continue_in(EntryPoint::GenericJniTrampoline);
        self.asm.finish().ok()
    }

    fn address_in_thread(&mut self, register: Reg, offset: usize) {
        self.asm.constant(register, offset as u64);
        self.asm.put(encode::alu(Alu::Add, Size::X, register, THREAD, register));
    }

    fn continue_in(&mut self, entry: EntryPoint) {
        self.asm.put(Memory::LOAD_X.field(IP1, THREAD, entry.offset() as usize));
        self.asm.put(encode::br(IP1));
    }

    fn check(&mut self, generic: Label) {
        self.address_in_thread(ENV, self.native.offsets.env);
        self.asm.put(Memory::LOAD_X.field(SCRATCH, ENV, self.native.offsets.depth));
        self.asm.branch(Test::Zero(false, Size::X, SCRATCH), generic);
        self.asm.put(Memory::LOAD_X.field(SCRATCH, ENV, 0));
        self.asm.branch(Test::Zero(true, Size::X, SCRATCH), generic);
        self.asm.access(Memory::load(0), SCRATCH, THREAD, self.native.offsets.must_throw as u32, IP0);
        self.asm.branch(Test::Zero(false, Size::W, SCRATCH), generic);
        self.asm.constant(TARGET, self.native.code as u64);
        self.asm.put(Memory::LOAD_X.field(TARGET, TARGET, 0));
        self.asm.branch(Test::Zero(true, Size::X, TARGET), generic);
    }

    /// The frame is the generic trampoline's, so a stack walk knows it. Only the registers in which the caller may keep
    /// references are saved in it.
    fn transfer_saves(&mut self, memory: Memory) {
        let offset = |register: Reg| SAVE_REFS_AND_ARGS.core_offset(register as u8);
        (22..LR).step_by(2).for_each(|first| self.asm.put(memory.pair(first, first + 1, SP, offset(first))));
        self.asm.put(memory.field(LR, SP, offset(LR) as usize));
    }

    fn make_frame(&mut self) {
        self.asm.constant(SCRATCH, RuntimeMethod::SaveRefsAndArgs.addr().0.into());
        self.asm.put(Memory::STORE_X.push(SCRATCH, SP, SAVE_REFS_AND_ARGS.size));
        self.transfer_saves(Memory::STORE_X);
        self.asm.put(encode::alu_immediate(Alu::Add, Size::X, SCRATCH, SP, 0));
        self.asm.put(Memory::STORE_X.field(SCRATCH, THREAD, offset_of!(ThreadLayout, top_quick_frame)));
        // This ends a backtrace of C's frames.
        self.asm.put(encode::mov(Size::X, 29, ZR));
    }

    fn note_call(&mut self) {
        let Offsets { frame: [frame, method], top_frame, bare, references: slots, .. } = self.native.offsets;
        self.asm.put(STORE_W.field(0, ENV, method));
        self.asm.put(encode::alu_immediate(Alu::Add, Size::X, SCRATCH, ENV, frame as u32));
        self.asm.access(Memory::STORE_X, SCRATCH, THREAD, top_frame as u32, IP0);
        let references = self.references();
        if let Some(class) = self.native.class.filter(|_| self.passes_class()) {
            self.asm.constant(SCRATCH, class.into());
            self.asm.put(STORE_W.field(SCRATCH, ENV, slots));
        }
        references.iter().for_each(|&(register, slot)| self.asm.put(STORE_W.field(register, ENV, slots + 4 * slot)));
        self.asm.constant(SCRATCH, (1 + usize::from(self.passes_class()) + references.len()) as u64);
        self.asm.put(STORE_W.field(SCRATCH, ENV, bare));
    }

    fn leave_java(&mut self, undo: Label) {
        if self.native.stays_runnable {
            self.asm.constant(SCRATCH, 1);
            return self.asm.put(STORE_W.field(SCRATCH, ENV, self.native.offsets.pins));
        }
        self.address_in_thread(IP0, self.native.offsets.state);
        self.asm.put(encode::ldxr(Size::W, IP1, IP0));
        self.asm.put(encode::alu_immediate(Alu::Sub, Size::W, IP1, IP1, 1));
        self.asm.branch(Test::Zero(false, Size::W, IP1), undo);
        self.asm.put(encode::stlxr(Size::W, IP1, ZR, IP0));
        self.asm.branch(Test::Zero(false, Size::W, IP1), undo);
    }

    /// Objects may be moving by now, but a register still says whether its reference is null. Floats stay where they
    /// are.
    fn pass_arguments(&mut self) {
        for (register, slot) in self.references() {
            self.asm.constant(SCRATCH, (self.native.local)(slot));
            self.asm.put(encode::compare(Size::W, register, ZR));
            self.asm.put(encode::select(encode::Otherwise::Keep, Size::X, register, SCRATCH, ZR, Cond::NE));
        }
        let first = self.first_register() as Reg;
        let mut moves: Vec<(Reg, Reg)> = (0..self.core.len() as Reg).map(|index| (first + index, 1 + index)).collect();
        if first > 1 {
            moves.reverse();
        }
        moves.retain(|(to, from)| to != from);
        moves.into_iter().for_each(|(to, from)| self.asm.put(encode::mov(Size::X, to, from)));
        if self.native.has_env {
            self.asm.put(encode::mov(Size::X, 0, ENV));
        }
        if self.passes_class() {
            self.asm.constant(1, (self.native.local)(0));
        }
    }

    fn return_to_java(&mut self, slow: Label) {
        self.asm.put(Memory::LOAD_W.field(SCRATCH, ENV, self.native.offsets.bare));
        self.asm.branch(Test::Zero(true, Size::W, SCRATCH), slow);
        if self.native.stays_runnable {
            return self.asm.put(STORE_W.field(ZR, ENV, self.native.offsets.pins));
        }
        self.address_in_thread(IP0, self.native.offsets.state);
        self.asm.constant(SCRATCH, 1);
        self.asm.put(encode::ldaxr(Size::W, IP1, IP0));
        self.asm.branch(Test::Zero(false, Size::W, IP1), slow);
        self.asm.put(encode::stxr(Size::W, IP1, SCRATCH, IP0));
        self.asm.branch(Test::Zero(false, Size::W, IP1), slow);
    }

    /// C leaves anything in the bits above its result.
    fn narrow_result(&mut self) {
        let (is_signed, bits) = match self.native.shorty[0] {
            b'B' => (true, 8),
            b'S' => (true, 16),
            b'Z' => (false, 8),
            b'C' => (false, 16),
            _ => return,
        };
        self.asm.put(encode::extend(is_signed, Size::W, 0, 0, bits));
        if self.native.shorty[0] == b'Z' {
            self.asm.put(encode::compare(Size::W, 0, ZR));
            self.asm.put(encode::cset(0, Cond::NE));
        }
    }

    /// Undoes [`note_call`](Self::note_call) and [`make_frame`](Self::make_frame). The collector may have changed the
    /// saved registers, and what the thread's own registers mirror.
    fn end_call(&mut self) {
        self.asm.put(STORE_W.field(ZR, ENV, self.native.offsets.bare));
        self.asm.access(Memory::STORE_X, ZR, THREAD, self.native.offsets.top_frame as u32, IP0);
        self.transfer_saves(Memory::LOAD_X);
        self.asm.put(encode::alu_immediate(Alu::Add, Size::X, SP, SP, SAVE_REFS_AND_ARGS.size));
        self.asm.put(Memory::LOAD_W.field(MARKING, THREAD, offset_of!(ThreadLayout, is_marking)));
        self.asm.put(Memory::LOAD_X.field(SUSPEND_REGISTER.into(), THREAD, offset_of!(ThreadLayout, suspend_trigger)));
    }

    fn finish_in_runtime(&mut self) {
        self.asm.put(encode::mov(Size::X, 1, 0));
        self.asm.put(encode::transfer(Transfer::FloatToBits, Size::X, Size::X, 0) | 2);
        self.asm.put(encode::mov(Size::X, 0, THREAD));
        self.asm.constant(TARGET, self.native.finish as u64);
        self.asm.put(encode::blr(TARGET));
        self.address_in_thread(ENV, self.native.offsets.env);
        self.end_call();
        let throws = self.asm.label();
        self.asm.branch(Test::Zero(false, Size::W, 1), throws);
        self.asm.put(encode::transfer(Transfer::BitsToFloat, Size::X, Size::X, 0));
        self.asm.put(encode::RET);
        self.asm.bind(throws);
        self.asm.put(encode::mov(Size::W, IP0, 1));
        self.continue_in(EntryPoint::DeliverException);
    }
}
