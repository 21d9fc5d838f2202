//! From Java into C.

use super::env::{Call, Env};
use super::pointers::{to_c, to_java};
use super::references::Ref;
use super::{binding, linked};
use crate::describe;
use crate::mirror::Kind;
use crate::trace::{self, Shape};
use crate::{ArtMethod, Loader, Obj, Result, Thread};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::jni::{ARGUMENT_REGISTERS, CRegisters, CResult};

/// What a call into C does to its thread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transition {
    /// The thread counts as blocked, so collections go on without it.
    Normal,
    /// `@FastNative`: it stays runnable, and a collection waits for it.
    Fast,
    /// `@CriticalNative`: likewise, and C gets neither a `JNIEnv` nor a class.
    Critical,
}

/// Arguments, where AAPCS64 puts them.
#[derive(Default)]
pub(super) struct CArguments {
    registers: CRegisters,
    core_count: usize,
    float_count: usize,
    stack: Vec<u64>,
}

impl CArguments {
    pub fn push_core(&mut self, bits: u64) {
        Self::push(&mut self.registers.core, &mut self.core_count, &mut self.stack, bits);
    }

    fn push_float(&mut self, bits: u64) {
        Self::push(&mut self.registers.float, &mut self.float_count, &mut self.stack, bits);
    }

    fn push(registers: &mut [u64; ARGUMENT_REGISTERS], count: &mut usize, stack: &mut Vec<u64>, bits: u64) {
        match registers.get_mut(*count) {
            Some(register) => (*register, *count) = (bits, *count + 1),
            None => stack.push(bits),
        }
    }

    /// Adds the arguments of `method`, which `words` holds as DEX registers.
    fn push_all(&mut self, thread: &Thread, method: ArtMethod, words: &[u32]) {
        let mut words = words.iter().map(|&word| u64::from(word));
        let mut next = || words.next().expect("there is a word for each argument");
        for kind in method.argument_kinds() {
            let bits = to_c(thread, kind, next() | if kind.is_wide() { next() << 32 } else { 0 });
            if is_float(kind) { self.push_float(bits) } else { self.push_core(bits) }
        }
    }

    fn pass_to(&self, code: usize, thread: &Thread) -> CResult {
        let Self { registers, stack, .. } = self;
        // SAFETY: the program has loaded this code and declared these arguments, and so vouches for both.
        unsafe { (linked().stubs.call)(code, registers, stack.as_ptr(), stack.len(), &thread.data().layout) }
    }
}

fn is_float(kind: Kind) -> bool {
    matches!(kind, Kind::Float | Kind::Double)
}

/// Runs a native method. Its references are in the table of locals before any suspend point.
pub(super) fn invoke(thread: &mut Thread, method: ArtMethod, words: &[u32]) -> Result<u64> {
    let (code, transition) = binding::code(thread, method)?;
    if !trace::is_on_for(trace::Kind::Jni, method) {
        return invoke_code(thread, method, code, transition, words);
    }
    let name = describe::short(method);
    let target = if code == linked().stubs.lookup {
        "art_jni_dlsym_lookup_stub"
    } else if code == linked().stubs.critical_lookup {
        "art_jni_dlsym_lookup_critical_stub"
    } else {
        "its C function"
    };
    let state = match transition {
        Transition::Normal => "blocked",
        Transition::Fast => "runnable",
        Transition::Critical => "runnable, with no JNIEnv",
    };
    trace::write(trace::Kind::Jni, Shape::Begin, format_args!("> {name} enters {target}, {state}"));
    let outcome = invoke_code(thread, method, code, transition, words);
    trace::write(
        trace::Kind::Jni,
        Shape::End,
        format_args!("< {name} {}", if outcome.is_ok() { "returns" } else { "throws" }),
    );
    outcome
}

#[inline(always)]
fn invoke_code(
    thread: &mut Thread,
    method: ArtMethod,
    code: usize,
    transition: Transition,
    words: &[u32],
) -> Result<u64> {
    let result = |thread: &Thread, CResult { core, float }| {
        to_java(thread, method.result_kind(), if is_float(method.result_kind()) { float } else { core })
    };
    if transition == Transition::Critical {
        let mut arguments = CArguments::default();
        arguments.push_all(thread, method, words);
        let returned = arguments.pass_to(code, thread);
        return thread.check_exception().map(|()| result(thread, returned));
    }
    let arguments = |thread: &Thread, arguments: &mut CArguments| {
        arguments.push_core(Env::of(thread.data()).address() as u64);
        if method.is_static() {
            arguments.push_core(Ref::of_class(thread, method.class()).0 as u64);
        }
        arguments.push_all(thread, method, words);
    };
    call(thread, code, method.class().loader(), transition, arguments, result)
}

/// Calls `code` in a new frame of local references, within which `arguments` and `result` run too.
pub(super) fn call(
    thread: &mut Thread,
    code: usize,
    loader: Loader,
    transition: Transition,
    arguments: impl FnOnce(&Thread, &mut CArguments),
    result: impl FnOnce(&Thread, CResult) -> u64,
) -> Result<u64> {
    let (data, env) = (thread.data(), &thread.data().own.jni);
    let depth = env.locals.borrow_mut().push_frame();
    // C further up the stack may have called Java with an exception pending.
    let outer_exception = Obj::at(env.exception.take()).map(|exception| thread.handle(exception));
    let outer_call = env.call.replace(Call { loader: Some(loader), frames: depth + 1 });
    let outer_pins = env.pins.replace((transition == Transition::Fast).into());
    let mut passed = CArguments::default();
    arguments(thread, &mut passed);

    if env.pins.get() == 0 {
        data.become_blocked();
    }
    let returned = passed.pass_to(code, thread);
    if env.pins.replace(outer_pins) == 0 {
        data.become_runnable();
    }

    let outer_exception = outer_exception.map_or(Addr::NULL, |exception| exception.get(thread).addr());
    let outcome = match Obj::at(env.exception.replace(outer_exception)) {
        Some(exception) => Err(thread.throw_object(exception)),
        None => Ok(result(thread, returned)),
    };
    env.call.set(outer_call);
    env.locals.borrow_mut().pop_frames(depth);
    outcome
}
