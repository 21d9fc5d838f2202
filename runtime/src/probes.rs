//! What the [tools](crate::tools) need from a kernel, beyond what running a program does.

pub use burin_platform::legacy::{Probes, Turn, TurnEnd};
