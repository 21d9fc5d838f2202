//! Stack traces: the methods that a thread is in, inlined ones included, however each is being run.

use super::{Frame, walk};
use crate::objects::{ACC_HIDDEN, ArtMethod, Obj, class_flags};
use crate::threads::{Handle, Thread, ThreadData, thread_list};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::nterp::INSTRUCTIONS_OFFSET;
use burin_dex::{Instruction, Mutf8};
use core::fmt;
use core::ops::ControlFlow;

/// How many frames a stack trace keeps, which is HotSpot's number.
const MAX_DEPTH: usize = 1024;

/// An instruction of a method.
#[derive(Clone, Copy)]
pub struct Position {
    /// The method.
    pub method: ArtMethod,
    /// The instruction, in code units. Zero in a native method.
    pub dex_pc: u32,
}

impl Position {
    /// The positions in the object that was made of a [`backtrace`]: an `int[]`, or an `Object[]` that starts with one.
    pub fn all_in(backtrace: Obj<'_>) -> impl ExactSizeIterator<Item = Self> {
        let is_holder = backtrace.class().has_flag(class_flags::REFERENCE_ARRAY);
        let backtrace = is_holder.then(|| backtrace.element_ref(0)).flatten().unwrap_or(backtrace);
        (0..backtrace.length() / 2).map(move |index| Self {
            method: ArtMethod::new(backtrace.element(2 * index)),
            dex_pc: backtrace.element(2 * index + 1),
        })
    }

    /// The instruction. Only a method with bytecode has one.
    pub fn instruction(self) -> Instruction<'static> {
        self.method.code_item().expect("the method has bytecode").instruction(self.dex_pc)
    }

    /// Where the instruction is.
    pub(crate) fn address(self) -> Addr {
        Addr(self.method.layout().data.get()).offset(INSTRUCTIONS_OFFSET + 2 * self.dex_pc)
    }

    /// The source file's name.
    pub fn file(self) -> Option<Mutf8<'static>> {
        let own = self.method.code_item().and_then(|code| code.debug_info()?.file_at(self.dex_pc));
        own.map(|file| self.method.dex_cache().dex().string(file)).or_else(|| self.method.class().source_file())
    }

    /// The line in it.
    pub fn line(self) -> Option<u32> {
        self.method.code_item()?.line_at(self.dex_pc)
    }

    /// Whether stack traces leave it out, as HotSpot does with its own plumbing for lambdas and method handles.
    pub fn is_hidden(self) -> bool {
        self.method.class().is_hidden() || self.method.has_flag(ACC_HIDDEN)
    }

    /// The position as a program sees it. The adapter of a proxy's method passes for that method.
    pub(crate) fn outwardly(self) -> Self {
        self.method.adapted_proxy_method().map_or(self, |method| Self { method, dex_pc: 0 })
    }
}

impl fmt::Display for Position {
    /// As in a stack trace: `Foo.bar(Foo.java:3)`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.method.class(), Mutf8::new(self.method.name()))?;
        match (self.file(), self.line()) {
            _ if self.method.is_native() => f.write_str("(Native Method)"),
            (Some(file), Some(line)) => write!(f, "({file}:{line})"),
            (Some(file), None) => write!(f, "({file})"),
            (None, _) => f.write_str("(Unknown Source)"),
        }
    }
}

/// What is running a method.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Engine {
    Native,
    Switch,
    Nterp,
    Aot,
    Jit,
    Inlined,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["native", "switch", "nterp", "aot", "jit", "inlined"][*self as usize])
    }
}

impl Frame<'_> {
    /// The method that the frame was made for.
    pub(crate) fn method(&self) -> ArtMethod {
        match self {
            Self::Shadow(frame) => frame.method(),
            Self::Quick(frame, _) => frame.method,
            Self::Nterp(frame) => frame.method,
        }
    }

    /// The methods that are running in the frame, innermost first.
    pub(crate) fn positions(&self) -> Vec<(Position, Engine)> {
        match self {
            Self::Shadow(frame) if frame.method().is_native() => alloc::vec![(frame.position(), Engine::Native)],
            Self::Shadow(frame) => alloc::vec![(frame.position(), Engine::Switch)],
            Self::Nterp(frame) => alloc::vec![(frame.position(), Engine::Nterp)],
            Self::Quick(frame, _) => {
                let inlined = |(method, dex_pc)| (Position { method: ArtMethod::new(method), dex_pc }, Engine::Inlined);
                let mut all: Vec<_> = frame.map.positions(frame.method.addr()).map(inlined).collect();
                let engine = if frame.method.compiled_code() == Some(frame.code) { Engine::Aot } else { Engine::Jit };
                all.last_mut().expect("a frame has a method").1 = engine;
                all
            }
        }
    }
}

/// Every method that a stopped thread is in, newest first.
pub(crate) fn frames(thread: &ThreadData) -> Vec<(Position, Engine)> {
    let mut all = Vec::new();
    _ = walk::<()>(thread, |frame| {
        all.extend(frame.positions());
        ControlFlow::Continue(())
    });
    all
}

pub(crate) fn walk_positions<B>(thread: &ThreadData, mut visit: impl FnMut(Position) -> ControlFlow<B>) -> Option<B> {
    let outcome = walk(thread, |frame| match frame {
        Frame::Shadow(frame) => visit(frame.position()),
        Frame::Nterp(frame) => visit(frame.position()),
        Frame::Quick(frame, _) => frame
            .map
            .positions(frame.method.addr())
            .try_for_each(|(method, dex_pc): (Addr, u32)| visit(Position { method: ArtMethod::new(method), dex_pc })),
    });
    outcome.break_value()
}

/// The newest position of the running thread that `is_wanted` accepts. It sees hidden ones too.
pub fn find_position(thread: &Thread, mut is_wanted: impl FnMut(Position) -> bool) -> Option<Position> {
    walk_positions(thread.data(), |at| if is_wanted(at) { ControlFlow::Break(at) } else { ControlFlow::Continue(()) })
}

fn collect(thread: &ThreadData, mut skip: impl FnMut(Position) -> bool) -> Vec<u32> {
    let mut pairs = Vec::new();
    walk_positions(thread, |position| {
        let position = position.outwardly();
        if !(position.is_hidden() || pairs.is_empty() && skip(position)) {
            pairs.extend([position.method.addr().0, position.dex_pc]);
        }
        if pairs.len() < 2 * MAX_DEPTH { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    pairs
}

/// The running thread's stack trace, as pairs of a method and a DEX pc, from the first frame that `skip` refuses.
pub fn backtrace(thread: &Thread, skip: impl FnMut(Position) -> bool) -> Vec<u32> {
    collect(thread.data(), skip)
}

/// The stack trace of the thread that `peer` stands for. It is empty unless that thread is alive.
pub fn backtrace_of(thread: &mut Thread, peer: Handle) -> Vec<u32> {
    let target = thread_list().of(peer.get(thread));
    target.map_or(Vec::new(), |target| thread.checkpoint(&target, backtrace_of_stopped))
}

/// The stack trace of a thread that is suspended.
pub(crate) fn backtrace_of_stopped(thread: &ThreadData) -> Vec<u32> {
    collect(thread, |_| false)
}
