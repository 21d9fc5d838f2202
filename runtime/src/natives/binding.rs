//! How a Rust function becomes a native method.
//!
//! | Java | As a parameter | As a result |
//! |---|---|---|
//! | a primitive | the Rust number of its size; `u16` for `char` | the same, or `()` |
//! | an object, the receiver included | `Handle`, `Class`, `String` | the same |
//! | an `int` that names a member | `ArtMethod`, `ArtField` | the same |
//!
//! Any of the last two rows may be in an `Option`; if a parameter is not, null throws `NullPointerException`. A
//! result may be in a `Result`. A function is bound only if its types agree with the Java method's. A `String`
//! parameter has only the start of a very long string. The class of a parameter that is a mirror stays loaded
//! throughout the call.

use crate::base::{Result, names};
use crate::execute::exception::throw_with_cause;
use crate::execute::{Call, new};
use crate::objects::{ArtField, ArtMethod, Class, JValue, Kind, string};
use crate::threads::{Handle, Thread};
use alloc::string::String;
use burin_abi::addr::Addr;

/// When a native may run, besides on the board.
#[derive(Clone, Copy)]
pub(super) enum When {
    /// In any initialiser that is tried offline. Its result depends only on its arguments, and it calls
    /// `check_sandbox_write` before it changes one.
    Pure,
    /// In the library's own offline start-up.
    Offline,
    /// Never: it shows or changes the machine.
    Live,
}

/// A native with its conversions. It returns the bits of the result.
pub(super) type Function = fn(Call<'_, '_>) -> Result<u64>;

pub(super) struct Native {
    /// The method's name, followed by its descriptor if it must be told from an overload with the same shorty.
    pub name: &'static str,
    pub when: When,
    /// The kind of the result, then of each argument.
    pub kinds: fn() -> &'static [Kind],
    pub function: Function,
}

pub(super) struct ClassNatives {
    /// As in `java/lang/Object`, or `*` for every class of the library.
    pub class: &'static str,
    pub natives: &'static [Native],
}

impl Native {
    pub fn implements(&self, method: ArtMethod) -> bool {
        let is_named = |rest: &[u8]| rest.is_empty() || method.signature().is(rest);
        let kinds = [method.result_kind()].into_iter().chain(method.argument_kinds());
        self.name.as_bytes().strip_prefix(method.name()).is_some_and(is_named)
            && kinds.eq((self.kinds)().iter().copied())
    }
}

/// Declares a file's `NATIVES`: for each class, lines of the form `When "name" => function,`. A closure that returns a
/// handle names the scope of the call, which is `'s`.
macro_rules! natives {
    ($($class:literal { $($when:ident $name:literal => $function:expr,)* })*) => {
        pub(in crate::natives) const NATIVES: &[$crate::natives::binding::ClassNatives] = &[$(
            $crate::natives::binding::ClassNatives {
                class: $class,
                natives: &[$($crate::natives::binding::Native {
                    name: $name,
                    when: $crate::natives::binding::When::$when,
                    kinds: {
                        #[allow(clippy::extra_unused_lifetimes, reason = "only some closures name it")]
                        fn kinds<'s>() -> &'static [$crate::objects::Kind] {
                            $crate::natives::binding::Signature::kinds(&$function)
                        }
                        kinds
                    },
                    function: {
                        #[allow(clippy::needless_lifetimes, reason = "only some closures name it")]
                        fn run<'s>(call: $crate::execute::Call<'_, 's>) -> $crate::base::Result<u64> {
                            // SAFETY: a native is bound only to a method whose kinds are the function's.
                            unsafe { $crate::natives::binding::Signature::run(&$function, call) }
                        }
                        run
                    },
                }),*],
            }
        ),*];
    };
}
pub(super) use natives;

/// A type that a parameter can have.
pub(super) trait Parameter<'s>: Sized {
    const KIND: Kind;
    /// `None` for a null that the type cannot hold.
    fn from_value(thread: &Thread<'s>, value: JValue<'_>) -> Option<Self>;
}

/// A type that a result can have.
pub(super) trait Outcome {
    const KIND: Kind;
    fn into_bits(self, thread: &mut Thread) -> Result<u64>;
}

macro_rules! convertible {
    ($($ty:ty: $kind:ident, |$thread:tt, $given:ident| $from:expr, |$value:ident| $to:expr;)*) => {$(
        impl<'s> Parameter<'s> for $ty {
            const KIND: Kind = Kind::$kind;
            #[inline]
            fn from_value($thread: &Thread<'s>, $given: JValue<'_>) -> Option<Self> {
                $from
            }
        }

        #[allow(clippy::extra_unused_lifetimes, reason = "only a handle has one")]
        impl<'s> Outcome for $ty {
            const KIND: Kind = Kind::$kind;
            #[inline]
            fn into_bits(self, $thread: &mut Thread) -> Result<u64> {
                let $value = self;
                Ok($to)
            }
        }
    )*};
}

convertible! {
    bool: Boolean, |_, given| Some(given.bits() as u8 != 0), |value| value.into();
    i8: Byte, |_, given| Some(given.bits() as i8), |value| (value as u32).into();
    u16: Char, |_, given| Some(given.bits() as u16), |value| value.into();
    i16: Short, |_, given| Some(given.bits() as i16), |value| (value as u32).into();
    i32: Int, |_, given| Some(given.bits() as i32), |value| (value as u32).into();
    i64: Long, |_, given| Some(given.bits() as i64), |value| value as u64;
    f32: Float, |_, given| Some(f32::from_bits(given.bits() as u32)), |value| value.to_bits().into();
    f64: Double, |_, given| Some(f64::from_bits(given.bits())), |value| value.to_bits();
    ArtMethod: Int, |_thread, given| Self::at(Addr(given.bits() as u32)).inspect(|it| _thread.keep_class(it.class())),
        |value| value.addr().0.into();
    ArtField: Int, |_thread, given| Self::at(Addr(given.bits() as u32)).inspect(|it| _thread.keep_class(it.class())),
        |value| value.addr().0.into();
    Class: Reference, |_thread, given| given.object()?.as_class().inspect(|&it| _thread.keep_class(it)),
        |value| value.addr().0.into();
    Handle<'s>: Reference, |thread, given| Some(thread.handle(given.object()?)),
        |value| value.get(thread).addr().0.into();
    String: Reference, |_thread, given| given.object().map(string::excerpt),
        |value| new::string(_thread, &value)?.get(_thread).addr().0.into();
}

impl<'s, T: Parameter<'s>> Parameter<'s> for Option<T> {
    const KIND: Kind = T::KIND;
    #[inline]
    fn from_value(thread: &Thread<'s>, value: JValue<'_>) -> Option<Self> {
        Some(T::from_value(thread, value))
    }
}

impl Outcome for () {
    const KIND: Kind = Kind::Void;
    fn into_bits(self, _: &mut Thread) -> Result<u64> {
        Ok(0)
    }
}

impl<T: Outcome> Outcome for Option<T> {
    const KIND: Kind = T::KIND;
    #[inline]
    fn into_bits(self, thread: &mut Thread) -> Result<u64> {
        self.map_or(Ok(0), |value| value.into_bits(thread))
    }
}

impl<T: Outcome> Outcome for Result<T> {
    const KIND: Kind = T::KIND;
    #[inline]
    fn into_bits(self, thread: &mut Thread) -> Result<u64> {
        self?.into_bits(thread)
    }
}

/// A function whose parameters after the thread are the tuple `P`.
pub(super) trait Signature<'s, P> {
    fn kinds(&self) -> &'static [Kind];

    /// # Safety
    /// The callee takes arguments of the function's [`kinds`](Self::kinds).
    unsafe fn run(&self, call: Call<'_, 's>) -> Result<u64>;
}

macro_rules! functions {
    (@one $($ty:ident $name:ident)*) => {
        impl<'s, Body, Out: Outcome, $($ty: Parameter<'s>),*> Signature<'s, ($($ty,)*)> for Body
        where
            Body: Fn(&mut Thread<'s>, $($ty),*) -> Out,
        {
            fn kinds(&self) -> &'static [Kind] {
                const { &[Out::KIND, $($ty::KIND),*] }
            }

            #[inline(always)]
            unsafe fn run(&self, call: Call<'_, 's>) -> Result<u64> {
                let mut _words = call.words();
                $(
                    // SAFETY: the caller's promise.
                    let Some($name) = $ty::from_value(call.thread(), unsafe { _words.next($ty::KIND) }) else {
                        return Err(throw_with_cause(call.into_thread(), names::NULL_POINTER, None, None));
                    };
                )*
                let thread = call.into_thread();
                self(thread, $($name),*).into_bits(thread)
            }
        }
    };
    () => {
        functions!(@one);
    };
    ($first:ident $first_name:ident $($ty:ident $name:ident)*) => {
        functions!(@one $first $first_name $($ty $name)*);
        functions!($($ty $name)*);
    };
}

functions!(A a B b C c D d E e F f G g H h I i J j K k);
