//! Typed views of what lies in the managed address space.
//!
//! Each is a 32-bit address with a meaning. All but [`Obj`] name things that never move or die, so they are `Copy`
//! and may be kept anywhere.

mod class;
mod dex_cache;
mod field;
mod kind;
mod loader;
mod method;
mod object;
mod root;
pub mod string;

pub use class::{Class, class_flags};
pub use dex_cache::DexCache;
pub use field::ArtField;
pub use kind::Kind;
pub use loader::{Delegation, Loader};
pub(crate) use method::{ACC_BREAKPOINT, ACC_INSTRUMENTED, ACC_OBSERVED, ACC_OBSOLETE};
pub use method::{
    ACC_DEBUGGABLE, ACC_DONT_COMPILE, ACC_HIDDEN, ACC_HOT, ACC_INVALIDATED, ACC_PROXY, ACC_SHARED_CODE, ArtMethod,
    CompiledCode, Signature,
};
pub use object::Obj;
pub use root::Root;

/// Declares a view of a `$layout`.
macro_rules! mirror {
    ($(#[$doc:meta])* $name:ident => $visibility:vis $layout:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(core::num::NonZeroU32);

        impl $name {
            /// The one at `addr`, unless that is null.
            #[inline(always)]
            pub const fn at(addr: burin_abi::addr::Addr) -> Option<Self> {
                match core::num::NonZeroU32::new(addr.0) {
                    Some(addr) => Some(Self(addr)),
                    None => None,
                }
            }

            /// The one at `addr`, which is not null.
            #[inline(always)]
            #[track_caller]
            pub const fn new(addr: burin_abi::addr::Addr) -> Self {
                Self::at(addr).expect("the address is not null")
            }

            /// Where it is.
            #[inline(always)]
            pub const fn addr(self) -> burin_abi::addr::Addr {
                burin_abi::addr::Addr(self.0.get())
            }

            /// Its words.
            #[inline(always)]
            $visibility fn layout(self) -> &'static $layout {
                $crate::memory::view(self.addr())
            }
        }

        impl burin_abi::word::Bits for $name {
            fn to_bits(self) -> u32 {
                self.0.get()
            }
            fn from_bits(bits: u32) -> Self {
                Self::new(burin_abi::addr::Addr(bits))
            }
        }
    };
}
pub(crate) use mirror;
