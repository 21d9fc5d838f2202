//! `--trace call` and `--trace bytecode`.

use crate::base::options;
use crate::base::trace::{self, Kind, Shape};
use crate::execute::call;
use crate::execute::instrumentation::Listener;
use crate::linker;
use crate::objects::{
    ACC_INSTRUMENTED, ACC_OBSERVED, ArtMethod, Kind as ValueKind, entry_point_name, short_name, summary,
};
use crate::stack::{Position, Register, ShadowFrame};
use crate::threads::{Handle, Thread, Value};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Display;

/// Deeper calls are indented no further.
const MAX_INDENT: u32 = 40;

pub(super) struct CallTracer;

/// Writes an event, indented by the depth of the traced calls around it.
fn write(thread: &Thread, kind: Kind, shape: Shape, text: impl Display) {
    let depth = if options().trace_out { 0 } else { thread.data().own.traced_calls.get() };
    trace::write(kind, shape, format_args!("{:1$}{text}", "", 2 * depth.min(MAX_INDENT) as usize));
}

fn leave(thread: &Thread, method: ArtMethod, how: impl Display) {
    if trace::is_on_for(Kind::Call, method) {
        thread.data().own.traced_calls.update(|depth| depth - 1);
        write(thread, Kind::Call, Shape::End, format_args!("< {} {how}", short_name(method)));
    }
}

impl Listener for CallTracer {
    fn interest(&self, method: ArtMethod) -> u32 {
        let flag = |kind, flag| if trace::is_on_for(kind, method) { flag } else { 0 };
        flag(Kind::Call, ACC_INSTRUMENTED) | flag(Kind::Bytecode, ACC_OBSERVED)
    }

    fn method_entered(&self, thread: &mut Thread, method: ArtMethod, arguments: &[Value]) {
        if trace::is_on_for(Kind::Call, method) {
            let show = |(kind, value): (_, &Value)| value.get_as(thread, kind).to_string();
            let arguments: Vec<String> = method.argument_kinds().zip(arguments).map(show).collect();
            let (name, code) = (short_name(method), entry_point_name(method, linker::own_entry_point(method)));
            let is_switched = method.has_code()
                && (!call::is_called_quickly(method) || options().no_nterp && linker::image_code(method).is_none());
            let code: &dyn Display = if is_switched { &"the switch interpreter" } else { &code };
            write(thread, Kind::Call, Shape::Begin, format_args!("> {name}({}) via {code}", arguments.join(", ")));
            thread.data().own.traced_calls.update(|depth| depth + 1);
        }
    }

    fn method_exited(&self, thread: &mut Thread, method: ArtMethod, result: Value) {
        match method.result_kind() {
            ValueKind::Void => leave(thread, method, "returns"),
            kind => leave(thread, method, format_args!("returns {}", result.get_as(thread, kind))),
        }
    }

    fn method_unwound(&self, thread: &mut Thread, method: ArtMethod, exception: Handle) {
        leave(thread, method, format_args!("is unwound by {}", exception.get(thread).class()));
    }

    fn exception_thrown(&self, thread: &mut Thread, at: Position, exception: Handle) {
        if trace::is_on_for(Kind::Call, at.method) {
            let summary = summary(exception.get(thread));
            write(thread, Kind::Call, Shape::Instant, format_args!("! {at} throws {summary}"));
        }
    }

    fn dex_pc_moved(&self, thread: &mut Thread, frame: &ShadowFrame<'_>) {
        let at = frame.position();
        if trace::is_on_for(Kind::Bytecode, at.method) {
            let (name, instruction) = (short_name(at.method), at.instruction().display(&at.method.dex_cache().dex()));
            let show = |(n, register): (_, &Register)| alloc::format!("v{n}={}", register.value(thread));
            let registers: Vec<String> = frame.registers.iter().enumerate().map(show).collect();
            let text = format_args!("{name} {:04x}: {instruction}  [{}]", at.dex_pc, registers.join(" "));
            write(thread, Kind::Bytecode, Shape::Instant, text);
        }
    }
}
