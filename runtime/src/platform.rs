//! What the runtime needs from whatever it runs on: the kernel on a board, the image builder on a host.

pub use burin_platform::legacy::Platform;
pub use burin_platform::{OutOfMemory, Protection, Stream};
