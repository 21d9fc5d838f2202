//! Public names that programs written against earlier releases use. New code uses the items that they stand for.

#[doc(hidden)]
pub use crate::mailbox::has_display as has_monitor;
