//! Calling a method from Rust.

use crate::exception::names;
use crate::mirror::{ACC_INSTRUMENTED, ACC_OBSERVED, ACC_PROXY, Kind};
use crate::options::Tier;
use crate::{
    ArtMethod, Class, Handle, Obj, Result, Runtime, Thread, instrumentation, interpreter, linker, natives, quick,
};
use alloc::vec::Vec;
use burin_abi::addr::Addr;

/// An argument or a result. Java's `boolean`, `byte`, `char` and `short` travel as `Int`.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "these are Java's own names")]
pub enum Value {
    Void,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Ref(Option<Handle>),
}

macro_rules! conversions {
    ($($ty:ty => $variant:ident,)*) => {$(
        impl From<$ty> for Value {
            fn from(value: $ty) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

conversions! {
    bool => Int, i32 => Int, i64 => Long, f32 => Float, f64 => Double, Handle => Ref, Option<Handle> => Ref,
}

impl Value {
    /// The value of `kind` that has these bits. A reference gets a new handle.
    pub fn from_bits(thread: &Thread, kind: Kind, bits: u64) -> Self {
        match kind {
            Kind::Void => Self::Void,
            Kind::Long => Self::Long(bits as i64),
            Kind::Float => Self::Float(f32::from_bits(bits as u32)),
            Kind::Double => Self::Double(f64::from_bits(bits)),
            Kind::Reference => Self::Ref(Obj::at(Addr(bits as u32)).map(|object| thread.handle(object))),
            _ => Self::Int(bits as i32),
        }
    }

    /// Its bits. Those of a reference are good until the next suspend point.
    pub fn to_bits(self, thread: &Thread) -> u64 {
        match self {
            Self::Void | Self::Ref(None) => 0,
            Self::Int(value) => (value as u32).into(),
            Self::Long(value) => value as u64,
            Self::Float(value) => value.to_bits().into(),
            Self::Double(value) => value.to_bits(),
            Self::Ref(Some(handle)) => handle.get(thread).addr().0.into(),
        }
    }

    /// The values in `words`, laid out as DEX arguments of these kinds.
    pub fn from_words(thread: &Thread, kinds: impl Iterator<Item = Kind>, words: &[u32]) -> Vec<Self> {
        let mut words = words.iter().map(|&word| u64::from(word));
        let mut next = || words.next().expect("there is a word for each argument");
        kinds
            .map(|kind| Self::from_bits(thread, kind, next() | if kind.is_wide() { next() << 32 } else { 0 }))
            .collect()
    }

    /// `values`, laid out as DEX arguments of these kinds. References are good until the next suspend point.
    pub fn to_words(thread: &Thread, kinds: impl Iterator<Item = Kind>, values: &[Self]) -> Vec<u32> {
        let mut words = Vec::with_capacity(2 * values.len());
        for (value, kind) in values.iter().zip(kinds) {
            assert_eq!(matches!(value, Self::Ref(_)), kind == Kind::Reference, "{value:?} is no {kind:?}");
            let bits = value.to_bits(thread);
            words.push(bits as u32);
            words.extend(kind.is_wide().then_some((bits >> 32) as u32));
        }
        words
    }

    /// The object, if this is a reference and not null.
    pub fn object(self) -> Option<Handle> {
        if let Self::Ref(handle) = self { handle } else { None }
    }
}

/// Calls `method`, whose class is initialised or being so, with arguments laid out as DEX registers. Returns the
/// bits of the result.
///
/// `words` may hold references, and the collector does not know of it. Each callee below copies them to where it
/// does before reaching a suspend point.
pub(crate) fn invoke(thread: &mut Thread, method: ArtMethod, words: &[u32]) -> Result<u64> {
    thread.check_stack()?;
    if method.has_flag(ACC_INSTRUMENTED) {
        return instrumentation::invoke(thread, method, words);
    }
    invoke_at(thread, method, method.layout().entry_point.acquire(), words)
}

/// As [`invoke`], with `code` in place of the entry point. No suspend point has come since that was chosen.
#[inline(always)]
pub(crate) fn invoke_at(thread: &mut Thread, method: ArtMethod, code: Addr, words: &[u32]) -> Result<u64> {
    match Runtime::current().stubs() {
        Some(stubs) if is_called_quickly(method) => quick::invoke(thread, stubs, method, code, words),
        _ => invoke_uncompiled(thread, method, words),
    }
}

/// As [`invoke`], without going through the entry point. Bytecode runs in the switch interpreter.
pub(crate) fn invoke_uncompiled(thread: &mut Thread, method: ArtMethod, words: &[u32]) -> Result<u64> {
    if method.has_code() {
        interpreter::invoke(thread, method, words)
    } else if method.is_native() {
        natives::invoke(thread, method, words)
    } else if method.has_flag(ACC_PROXY) {
        natives::invoke_proxy(thread, method, words)
    } else {
        Err(thread.throw(names::ABSTRACT_METHOD, format_args!("'{method}'")))
    }
}

/// Whether a call to `method` goes through its entry point, to compiled code or nterp.
#[inline(always)]
pub(crate) fn is_called_quickly(method: ArtMethod) -> bool {
    crate::memory::ON_BOARD
        && method.has_code()
        && !method.has_flag(ACC_OBSERVED)
        && Runtime::current().options.tier != Tier::Switch
}

impl Thread {
    /// Calls exactly `method`. The receiver, if any, comes first. A static method's class is initialised first.
    pub fn call(&mut self, method: ArtMethod, arguments: &[Value]) -> Result<Value> {
        if method.is_static() {
            linker::ensure_initialized(self, method.class())?;
        }
        assert_eq!(arguments.len(), method.argument_kinds().count(), "the arguments fit {method}");
        let bits = invoke(self, method, &Value::to_words(self, method.argument_kinds(), arguments))?;
        Ok(Value::from_bits(self, method.result_kind(), bits))
    }

    /// Calls what the receiver's class runs for `method`, which a class or an interface declares.
    pub fn call_virtual(&mut self, method: ArtMethod, arguments: &[Value]) -> Result<Value> {
        let Some(receiver) = arguments.first().and_then(|receiver| receiver.object()) else {
            return Err(self.throw_with_cause(names::NULL_POINTER, None, None));
        };
        let class = receiver.get(self).class();
        let target = linker::Dispatch::on_receiver(method).select(self, class)?;
        self.call(target, arguments)
    }

    /// `new`, then the constructor with this descriptor.
    pub fn construct(&mut self, class: Class, descriptor: &str, arguments: &[Value]) -> Result<Handle> {
        let Some(constructor) = class.method("<init>", descriptor) else {
            return Err(self.throw(names::NO_SUCH_METHOD_ERROR, format_args!("{class}.<init>{descriptor}")));
        };
        let object = self.new_object(class)?;
        self.call(constructor, &[&[object.into()], arguments].concat())?;
        Ok(object)
    }
}
