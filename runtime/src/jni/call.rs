//! From Java into C.

use super::env::Env;
use super::pointers::{to_c, to_java};
use super::references::Ref;
use super::{binding, linked};
use crate::base::trace::{self, Shape};
use crate::base::{Result, names};
use crate::execute::Call;
use crate::execute::exception::throw;
use crate::objects::{ArtMethod, Kind, Loader, short_name};
use crate::threads::Thread;
use crate::threads::native::NativeCall;
use alloc::vec::Vec;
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

    fn push_all(&mut self, call: &Call) {
        for argument in call.arguments() {
            let bits = to_c(call.thread(), argument);
            if is_float(argument.kind()) { self.push_float(bits) } else { self.push_core(bits) }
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

/// What Java gets from `method`, whose C function has returned.
pub(super) fn result_bits(thread: &Thread, method: ArtMethod, CResult { core, float }: CResult) -> u64 {
    to_java(thread, method.result_kind(), if is_float(method.result_kind()) { float } else { core }).bits()
}

/// Runs a native method. Its references are in the table of locals before any suspend point.
pub(super) fn invoke(call: Call) -> Result<u64> {
    let method = call.callee();
    let (code, transition) = match binding::code_for_call(method) {
        Ok(found) => found,
        Err(rule) => {
            return Err(throw(call.into_thread(), names::UNSATISFIED_LINK, format_args!("'{method}': {rule}")));
        }
    };
    if !trace::is_on_for(trace::Kind::Jni, method) {
        return invoke_code(call, code, transition);
    }
    let name = short_name(method);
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
    let outcome = invoke_code(call, code, transition);
    trace::write(
        trace::Kind::Jni,
        Shape::End,
        format_args!("< {name} {}", if outcome.is_ok() { "returns" } else { "throws" }),
    );
    outcome
}

#[inline(always)]
fn invoke_code(call: Call, code: usize, transition: Transition) -> Result<u64> {
    let (method, thread) = (call.callee(), call.thread());
    let result = |thread: &Thread, returned| result_bits(thread, method, returned);
    let mut arguments = CArguments::default();
    if transition == Transition::Critical {
        arguments.push_all(&call);
        // It cannot call JNI, but its `malloc` must know that the thread is runnable.
        let pins = &thread.data().own.jni.pins;
        let outer_pins = pins.replace(1);
        let returned = arguments.pass_to(code, thread);
        pins.set(outer_pins);
        return thread.check_exception().map(|()| result(thread, returned));
    }
    let frame = LocalFrame::push(thread);
    arguments.push_core(Env::of(thread.data()).address() as u64);
    if method.is_static() {
        arguments.push_core(Ref::of_class(thread, method.class()).0 as u64);
    }
    arguments.push_all(&call);
    frame.call(call.into_thread(), code, method.class().loader(), transition, &arguments, result)
}

/// The frame of local references of one call into C. It has the number of frames that there were before it.
#[must_use]
pub(super) struct LocalFrame(usize);

impl LocalFrame {
    pub fn push(thread: &Thread) -> Self {
        Self(thread.data().own.jni.locals.borrow_mut().push_frame())
    }

    /// Ends every frame.
    pub fn pop_all(thread: &Thread) {
        thread.data().own.jni.locals.borrow_mut().pop_frames(0);
    }

    /// Calls `code`, has `result` convert what that returns, and ends the frame.
    pub fn call(
        self,
        thread: &mut Thread,
        code: usize,
        loader: Loader,
        transition: Transition,
        arguments: &CArguments,
        result: impl FnOnce(&Thread, CResult) -> u64,
    ) -> Result<u64> {
        let (data, env) = (thread.data(), &thread.data().own.jni);
        // C further up the stack may have called Java with an exception pending.
        let outer_exception = env.exception.take(thread).map(|exception| thread.handle(exception));
        let outer_call = env.call.replace(NativeCall { loader: Some(loader), frames: self.0 + 1 });
        let outer_pins = env.pins.replace((transition == Transition::Fast).into());

        // Objects may move from here until the thread is runnable again, and no `Obj` is held meanwhile.
        if env.pins.get() == 0 {
            data.become_blocked();
        }
        let returned = arguments.pass_to(code, thread);
        if env.pins.replace(outer_pins) == 0 {
            data.become_runnable();
        }

        let outcome = match env.exception.take(thread) {
            Some(exception) => Err(thread.throw_object(exception)),
            None => Ok(result(thread, returned)),
        };
        env.exception.set(outer_exception.map(|exception| exception.get(thread)));
        env.call.set(outer_call);
        env.locals.borrow_mut().pop_frames(self.0);
        outcome
    }
}
