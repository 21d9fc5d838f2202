//! Which code a native method runs.
//!
//! As in ART, that is a lookup stub at first. The stub has the runtime search the libraries, which replaces the stub,
//! and then jumps to what was found with the arguments untouched.

use super::call::Transition;
use super::env::Env;
use super::{library, linked, shared, stub};
use crate::base::trace::trace;
use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw;
use crate::objects::{ArtMethod, short_name};
use crate::stack;
use crate::threads::Thread;
use alloc::string::String;
use burin_dex::Mutf8;
use burin_dex::access::ACC_SYNCHRONIZED;
use core::fmt::Write;
use core::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use spin::Once;

/// Marks a method's `data` as the index of its [`Binding`].
const HAS_BINDING: u32 = 0xff << 24;

const FAST: &[u8] = b"Ldalvik/annotation/optimization/FastNative;";
const CRITICAL: &[u8] = b"Ldalvik/annotation/optimization/CriticalNative;";

#[derive(Default)]
pub(super) struct Binding {
    /// Zero stands for the lookup stub.
    pub code: AtomicUsize,
    /// How often the generic trampoline has called it, until that is enough for a stub.
    pub calls: AtomicU32,
    /// The address of that stub, or zero.
    pub stub: AtomicU32,
    transition: Once<Transition>,
}

/// The binding of `method`, which is made on first use.
fn binding(method: ArtMethod) -> &'static Binding {
    let data = &method.layout().data;
    if data.acquire() & HAS_BINDING != HAS_BINDING {
        let mut count = shared().binding_count.lock();
        if data.get() & HAS_BINDING != HAS_BINDING {
            shared().bindings.make(*count).transition.call_once(|| transition(method));
            data.publish(HAS_BINDING | *count);
            *count += 1;
        }
    }
    shared().bindings.get(data.acquire() & !HAS_BINDING).expect("a binding is made before it is published")
}

fn transition(method: ArtMethod) -> Transition {
    let has = |descriptor| {
        let set = method.class().class_def().map(|class| class.annotations().method(method.dex_index()));
        set.and_then(|set| set.find_by_type(&method.dex_cache().dex(), descriptor)).is_some()
    };
    match () {
        () if has(CRITICAL) => Transition::Critical,
        () if has(FAST) => Transition::Fast,
        () => Transition::Normal,
    }
}

/// What to call for `method`, and how, or else the rule that it breaks. The call is counted.
pub(super) fn code_for_call(method: ArtMethod) -> Result<(usize, Transition), &'static str> {
    let binding = binding(method);
    let transition = *binding.transition.get().expect("it is set before the binding is published");
    let (code, stubs) = (binding.code.load(Ordering::Acquire), &linked().stubs);
    let is_critical = transition == Transition::Critical;
    // An instance method has a reference too, in its receiver.
    let has_reference =
        || method.argument_kinds().chain([method.result_kind()]).any(|it| it == crate::objects::Kind::Reference);
    if is_critical && (has_reference() || method.has_flag(ACC_SYNCHRONIZED)) {
        return Err("a @CriticalNative method is static, is not synchronized, and has only primitive types");
    }
    if code == 0 {
        return Ok((if is_critical { stubs.critical_lookup } else { stubs.lookup }, transition));
    }
    stub::count_call(method, binding, transition);
    Ok((code, transition))
}

/// Gives `method` its code. Zero brings the lookup stub back.
pub(super) fn register(method: ArtMethod, code: usize) {
    trace!(Jni of method, "{} is bound to {code:#x}", short_name(method));
    binding(method).code.store(code, Ordering::Release);
}

pub(super) fn throw_unbound(thread: &mut Thread, method: ArtMethod) -> Thrown {
    throw(thread, names::UNSATISFIED_LINK, format_args!("'{method}'"))
}

/// The names that a library may give the code of `method`: without its parameter types, and with them.
pub fn symbol_names(method: ArtMethod) -> [String; 2] {
    let class = method.class().descriptor();
    let parameters: alloc::vec::Vec<u8> = method.signature().parameters().flatten().copied().collect();
    let short = alloc::format!("Java_{}_{}", mangle(&class[1..class.len() - 1]), mangle(method.name()));
    let long = alloc::format!("{short}__{}", mangle(&parameters));
    [short, long]
}

fn mangle(name: &[u8]) -> String {
    let mut mangled = String::new();
    for unit in Mutf8::new(name).utf16() {
        _ = match u8::try_from(unit).map(char::from) {
            Ok(letter) if letter.is_ascii_alphanumeric() => mangled.write_char(letter),
            Ok('/') => mangled.write_str("_"),
            Ok('_') => mangled.write_str("_1"),
            Ok(';') => mangled.write_str("_2"),
            Ok('[') => mangled.write_str("_3"),
            _ => write!(mangled, "_0{unit:04x}"),
        };
    }
    mangled
}

/// Finds and registers the code of the native method that is being called.
fn find(thread: &mut Thread) -> Result<usize> {
    let method = stack::find_position(thread, |_| true).expect("the method's frame is the newest").method;
    let found = symbol_names(method).iter().find_map(|name| {
        let code = library::find(method.class().loader(), name.as_bytes());
        trace!(Jni of method, "the lookup stub {} {name}", if code.is_some() { "finds" } else { "does not find" });
        code
    });
    found.inspect(|&code| register(method, code)).ok_or_else(|| throw_unbound(thread, method))
}

#[unsafe(no_mangle)]
extern "C" fn artFindNativeMethod(env: Env) -> usize {
    env.enter(find)
}

#[unsafe(no_mangle)]
extern "C" fn artFindNativeMethodRunnable(mut thread: Thread) -> usize {
    find(&mut thread).unwrap_or(0)
}
