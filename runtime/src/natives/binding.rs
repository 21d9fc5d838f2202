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
//! parameter has only the start of a very long string.

use crate::exception::names;
use crate::mirror::{Kind, string};
use crate::{ArtField, ArtMethod, Class, Handle, Obj, Result, Thread};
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

pub(super) struct Native {
    /// The method's name, followed by its descriptor if it must be told from an overload with the same shorty.
    pub name: &'static str,
    pub when: When,
    /// The kind of the result, then of each argument.
    pub kinds: fn() -> &'static [Kind],
    pub function: fn(&mut Thread, &[u32]) -> Result<u64>,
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

/// Declares a file's `NATIVES`: for each class, lines of the form `When "name" => function,`.
macro_rules! natives {
    ($($class:literal { $($when:ident $name:literal => $function:expr,)* })*) => {
        pub(in crate::natives) const NATIVES: &[$crate::natives::binding::ClassNatives] = &[$(
            $crate::natives::binding::ClassNatives {
                class: $class,
                natives: &[$($crate::natives::binding::Native {
                    name: $name,
                    when: $crate::natives::binding::When::$when,
                    kinds: || $crate::natives::binding::Function::kinds(&$function),
                    function: |thread, words| $crate::natives::binding::Function::run(&$function, thread, words),
                }),*],
            }
        ),*];
    };
}
pub(super) use natives;

/// A type that a parameter can have.
pub(super) trait Parameter: Sized {
    const KIND: Kind;
    /// `None` for a null that the type cannot hold. It must not reach a suspend point.
    fn from_bits(thread: &Thread, bits: u64) -> Option<Self>;
}

/// A type that a result can have.
pub(super) trait Outcome {
    const KIND: Kind;
    fn into_bits(self, thread: &mut Thread) -> Result<u64>;
}

macro_rules! convertible {
    ($($ty:ty: $kind:ident, |$thread:tt, $bits:ident| $from:expr, |$value:ident| $to:expr;)*) => {$(
        impl Parameter for $ty {
            const KIND: Kind = Kind::$kind;
            #[inline]
            fn from_bits($thread: &Thread, $bits: u64) -> Option<Self> {
                $from
            }
        }
        impl Outcome for $ty {
            const KIND: Kind = Kind::$kind;
            #[inline]
            fn into_bits(self, $thread: &mut Thread) -> Result<u64> {
                let $value = self;
                Ok($to)
            }
        }
    )*};
}

fn object<'t>(bits: u64) -> Option<Obj<'t>> {
    Obj::at(Addr(bits as u32))
}

convertible! {
    bool: Boolean, |_, bits| Some(bits as u8 != 0), |value| value.into();
    i8: Byte, |_, bits| Some(bits as i8), |value| (value as u32).into();
    u16: Char, |_, bits| Some(bits as u16), |value| value.into();
    i16: Short, |_, bits| Some(bits as i16), |value| (value as u32).into();
    i32: Int, |_, bits| Some(bits as i32), |value| (value as u32).into();
    i64: Long, |_, bits| Some(bits as i64), |value| value as u64;
    f32: Float, |_, bits| Some(f32::from_bits(bits as u32)), |value| value.to_bits().into();
    f64: Double, |_, bits| Some(f64::from_bits(bits)), |value| value.to_bits();
    ArtMethod: Int, |_, bits| Self::at(Addr(bits as u32)), |value| value.addr().0.into();
    ArtField: Int, |_, bits| Self::at(Addr(bits as u32)), |value| value.addr().0.into();
    Class: Reference, |_, bits| object(bits)?.as_class(), |value| value.addr().0.into();
    Handle: Reference, |thread, bits| Some(thread.handle(object(bits)?)), |value| value.get(thread).addr().0.into();
    String: Reference, |_thread, bits| object(bits).map(string::excerpt),
        |value| _thread.new_string(&value)?.get(_thread).addr().0.into();
}

impl<T: Parameter> Parameter for Option<T> {
    const KIND: Kind = T::KIND;
    #[inline]
    fn from_bits(thread: &Thread, bits: u64) -> Option<Self> {
        Some(T::from_bits(thread, bits))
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
pub(super) trait Function<P> {
    fn kinds(&self) -> &'static [Kind];
    fn run(&self, thread: &mut Thread, words: &[u32]) -> Result<u64>;
}

#[inline(always)]
fn next<T: Parameter>(thread: &Thread, words: &mut &[u32]) -> Option<T> {
    let taken = words.split_off(..1 + usize::from(T::KIND.is_wide())).expect("the kinds were checked when binding");
    T::from_bits(thread, taken.iter().rev().fold(0, |bits, &word| bits << 32 | u64::from(word)))
}

macro_rules! functions {
    (@one $($ty:ident $name:ident)*) => {
        impl<Body: Fn(&mut Thread, $($ty),*) -> Out, Out: Outcome, $($ty: Parameter),*> Function<($($ty,)*)> for Body {
            fn kinds(&self) -> &'static [Kind] {
                const { &[Out::KIND, $($ty::KIND),*] }
            }

            #[inline(always)]
            fn run(&self, thread: &mut Thread, mut _words: &[u32]) -> Result<u64> {
                $(let Some($name) = next::<$ty>(thread, &mut _words) else {
                    return Err(thread.throw_with_cause(names::NULL_POINTER, None, None));
                };)*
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
