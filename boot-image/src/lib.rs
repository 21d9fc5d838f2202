//! The offline image builder.

mod cache;
mod jdk;

pub use cache::{Cache, CacheKey, Cached};
pub use jdk::{JDK_VERSION, Jdk, JdkError};
