//! What the board API needs from the kernel.

pub use burin_platform::legacy::Hardware;
pub use burin_platform::{DeviceFacts, Pixels, Window};
