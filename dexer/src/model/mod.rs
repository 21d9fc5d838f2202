//! Classes as the dexer holds them between reading and writing: symbolic, with no constant pool and no indices.

mod body;
mod class;
mod code;
mod refs;
mod text;

pub use body::*;
pub use class::*;
pub use code::*;
pub use refs::*;
pub use text::*;
