//! Leaves: functions of the runtime that compiled code calls as plain C functions.
//!
//! An ordinary native method goes through a trampoline, which records the frame and turns each reference into a handle,
//! so that the function may throw, allocate or wait. A leaf does none of those, and so needs none of that. The
//! collector cannot run meanwhile, so a leaf takes an array by its address, and must not run for long. ART calls such a
//! function a *critical native*.
//!
//! Each leaf is a static native method, of libcore's `burin.vm.Leaves` unless it is one of `System`'s, `Thread`'s or
//! `VM`'s. That class says what each takes and returns.

use crate::thread::ThreadLayout;

/// A leaf. It is given eight registers, and looks only at as many as its method has parameters. The upper half of an
/// `int` is unspecified.
pub type Function = unsafe extern "C" fn(u64, u64, u64, u64, u64, u64, u64, u64) -> u64;

macro_rules! leaves {
    ($($name:ident = $method:literal, $writes:literal;)*) => {
        /// A slot of the thread's table of leaves.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Leaf {
            $(#[doc = concat!("The method `", $method, "`.")] $name,)*
        }

        impl Leaf {
            /// Every leaf, in table order.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name of its method.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$name => $method,)*
                }
            }

            /// Whether it may change what a Java program can read. The clocks count as doing so, which keeps the work
            /// that they time between them.
            pub const fn writes(self) -> bool {
                match self {
                    $(Self::$name => $writes,)*
                }
            }
        }
    };
}

leaves! {
    NanoTime = "nanoTime", true;
    CurrentTimeMillis = "currentTimeMillis", true;
    NanosSince = "getNanoTimeAdjustment", true;
    Mismatch = "mismatch", false;
    FindByte = "findByte", false;
    FindChar = "findChar", false;
    CountAscii = "countAscii", false;
    Copy = "copy", true;
    Widen = "widen", true;
    Narrow = "narrow", true;
    Multiply = "multiply", true;
    Montgomery = "montgomery", true;
    Crc = "crc", false;
    Md5 = "md5", true;
    Sha1 = "sha1", true;
    Sha256 = "sha256", true;
    Aes = "aes", true;
    Ghash = "ghash", true;
    FirstHash = "identityHashCode", false;
    HoldsThinLock = "holdsLock", true;
}

impl Leaf {
    /// The leaf whose method has this name.
    pub fn named(name: &[u8]) -> Option<Self> {
        Self::ALL.iter().copied().find(|leaf| leaf.name().as_bytes() == name)
    }

    /// Where its address is, from x19.
    pub const fn offset(self) -> usize {
        core::mem::offset_of!(ThreadLayout, leaves) + 8 * self as usize
    }
}

/// Declares a [`Function`] whose parameters have their own types, which are integers and pointers. A pointer is made
/// from a reference, and so is the address of an object's header.
#[macro_export]
macro_rules! leaf {
    (
        $(#[$attribute:meta])*
        $visibility:vis unsafe fn $name:ident($($parameter:ident: $ty:ty),*) -> $result:ty $body:block
    ) => {
        $(#[$attribute])*
        $visibility unsafe extern "C" fn $name(a: u64, b: u64, c: u64, d: u64, e: u64, f: u64, g: u64, h: u64) -> u64 {
            let [$($parameter,)* ..] = [a, b, c, d, e, f, g, h];
            $(let $parameter = $parameter as $ty;)*
            let result: $result = $body;
            result as u64
        }
    };
}
