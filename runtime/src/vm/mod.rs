//! Layer 7: the VM as a whole. [`Runtime::new`] starts every layer and fills in the upcalls between them, and
//! [`launch()`] goes from there to a running `main`.

mod launch;
mod runtime;
mod signals;

pub use launch::{FLEXIBLE_MAIN, launch, main_constructor, main_method};
pub use runtime::Runtime;

pub use signals::ON_SIGNAL;
