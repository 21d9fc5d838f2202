//! Public names that programs written against earlier releases use. New code uses the items that they stand for.

#[doc(hidden)]
pub use crate::environment::Environment as World;

/// The former name of [`environment`](crate::environment).
#[doc(hidden)]
pub mod world {
    pub use super::World;
    pub use crate::environment::*;
}
