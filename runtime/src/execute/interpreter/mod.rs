//! The switch interpreter.
//!
//! It is the plain statement of what each instruction means: it runs initialisers while an image is built, and on
//! the board it is what nterp is checked against. It trusts the verifier for types, and nothing else.

mod calls;
mod execute;
mod objects;
mod registers;
mod resume;

pub(crate) use objects::{fill_array_data, store_element};
pub(crate) use resume::{Resumption, resume};

use super::{Call, instrumentation};
use crate::base::stats::Counter;
use crate::base::{Result, Thrown};
use crate::linker;
use crate::objects::{ACC_OBSERVED, ArtMethod};
use crate::stack::{Position, Register, ShadowFrame};
use crate::threads::{Handle, Thread};
use burin_abi::class::ClassStatus;
use burin_dex::{Args, CodeItem, CodeUnits, Opcode};
use registers::Registers;

/// Runs a frame from its DEX pc until it returns or an instruction throws.
pub(crate) type Execute = fn(&mut Thread, &ShadowFrame<'_>, CodeUnits<'_>) -> Result<u64>;

/// The copy of the interpreter that tells the listeners of each instruction. Only a kernel with the tools has it.
pub(crate) const OBSERVED: Execute = execute::execute::<true>;

/// Interprets a call, and returns the bits of the result.
pub(crate) fn invoke(call: Call) -> Result<u64> {
    if !call.thread().has_stack() {
        return call.on_deeper_stack(invoke);
    }
    let method = call.callee();
    // SAFETY: `enter` reaches no suspend point before the frame has the words, unless it throws and drops them.
    let (thread, words) = unsafe { call.into_parts() };
    enter(thread, method, Arguments::Words(words))
}

/// Where a call's arguments are.
enum Arguments<'a> {
    /// In the words of a [`Call`].
    Words(&'a [u32]),
    /// In these registers of an interpreted caller.
    Registers(Registers<'a>, Args),
}

/// Makes a frame for `method` and runs it. The caller has checked the stack.
fn enter(thread: &mut Thread, method: ArtMethod, arguments: Arguments<'_>) -> Result<u64> {
    Counter::InterpretedCalls.bump();
    let code = method.code_item().expect("only bytecode is interpreted");
    // The registers are on the native stack, so that endless recursion can only overflow that. Rust has no frame of a
    // variable size, so there is one for each power of four.
    let enter_with_room = match code.registers {
        ..=16 => return enter_with(thread, method, &code, arguments, &[const { Register::zero() }; 16]),
        17..=64 => enter_large::<64>,
        65..=256 => enter_large::<256>,
        257..=1024 => enter_large::<1024>,
        1025..=4096 => enter_large::<4096>,
        4097..=16384 => enter_large::<16384>,
        16385.. => enter_large::<65536>,
    };
    // The stack's reserve covers a small frame.
    if code.registers > 256 && !thread.has_stack_for(4 * size_of::<Register>() as u32 * u32::from(code.registers)) {
        return Err(thread.throw_stack_overflow());
    }
    enter_with_room(thread, method, &code, arguments)
}

#[inline(never)]
fn enter_large<const ROOM: usize>(
    thread: &mut Thread,
    method: ArtMethod,
    code: &CodeItem<'_>,
    arguments: Arguments<'_>,
) -> Result<u64> {
    enter_with(thread, method, code, arguments, &[const { Register::zero() }; ROOM])
}

/// Runs `method` in the first of the zeroed registers of `room`.
fn enter_with(
    thread: &mut Thread,
    method: ArtMethod,
    code: &CodeItem<'_>,
    arguments: Arguments<'_>,
    room: &[Register],
) -> Result<u64> {
    let registers = &room[..code.registers.into()];
    let ins = &registers[usize::from(code.registers - code.ins)..];
    match arguments {
        // SAFETY: the words are those of a call of this method, and no suspend point has come since.
        Arguments::Words(words) => unsafe { Registers(ins).set_arguments(thread, method.argument_kinds(), words) },
        Arguments::Registers(caller, args) => {
            ins.iter()
                .enumerate()
                .for_each(|(index, register)| register.copy_from(&caller.0[args.get(index) as usize]));
        }
    }

    ShadowFrame::push(thread, method, registers, |thread, frame| {
        if method.class().layout().status.get() == ClassStatus::Linked as u32 {
            linker::ensure_verified(thread, method.class())?;
        }
        thread.suspend_check();
        thread.spend_fuel()?;
        run(thread, frame, code)
    })
}

/// Runs a frame from its DEX pc to its end.
fn run(thread: &mut Thread, frame: &ShadowFrame<'_>, code: &CodeItem<'_>) -> Result<u64> {
    loop {
        let outcome = match frame.method().has_flag(ACC_OBSERVED).then(instrumentation::current).flatten() {
            Some(instrumentation) => (instrumentation.execute)(thread, frame, code.units),
            None => execute::execute::<false>(thread, frame, code.units),
        };
        match outcome {
            Ok(result) => return Ok(result),
            Err(thrown) => catch(thread, frame, code, thrown)?,
        }
    }
}

/// Moves the frame to the handler for the pending exception, or throws it on.
#[cold]
#[inline(never)]
fn catch(thread: &mut Thread, frame: &ShadowFrame<'_>, code: &CodeItem<'_>, thrown: Thrown) -> Result<()> {
    if thread.was_refused() {
        return Err(thrown);
    }
    let thrown = match instrumentation::current() {
        Some(_) => instrumentation::note_exception(thread, frame.position(), true, thrown),
        None => thrown,
    };
    thread.handle_scope(|thread| {
        let exception = thread.catch(thrown);
        let Some(handler) = find_handler(thread, frame.position(), exception)? else {
            return Err(thread.throw_object(exception.get(thread)));
        };
        let first = code.instruction(handler);
        frame.dex_pc.set(handler);
        if first.opcode() == Opcode::MoveException {
            Registers(frame.registers).set_object(first.vreg_a_11x(), Some(exception.get(thread)));
        }
        Ok(())
    })
}

/// The DEX pc of the handler that catches `exception` when it is thrown at `position`. Only a sandbox makes this fail.
pub(crate) fn find_handler(thread: &mut Thread, position: Position, exception: Handle) -> Result<Option<u32>> {
    let Position { method, dex_pc } = position;
    for handler in method.code_item().expect("only bytecode has handlers").handlers_at(dex_pc) {
        match handler.ty.map(|ty| linker::lookup_type(thread, method.dex_cache(), ty)).transpose() {
            Ok(class) if class.is_none_or(|class| exception.get(thread).is_instance_of(class)) => {
                return Ok(Some(handler.pc));
            }
            Ok(_) => {}
            Err(refusal) if thread.was_refused() => return Err(refusal),
            // A class that cannot be loaded has no instances, so its handler is passed over.
            Err(failure) => _ = thread.catch(failure),
        }
    }
    Ok(None)
}
