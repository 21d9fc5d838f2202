//! Public paths that programs written against earlier releases use. New code names the items where they are defined.

pub use burin_dex::pattern::Pattern;

/// Runs `body` in a new offline runtime, with a thread whose handles do not say when they end.
#[doc(hidden)]
#[deprecated = "use `host::in_offline_runtime`"]
#[expect(deprecated, reason = "it passes the thread that it always has")]
pub fn offline<T: Send>(
    body: impl FnOnce(&mut burin_runtime::Thread) -> Result<T, crate::Error> + Send,
) -> Result<T, crate::Error> {
    crate::host::with_empty_runtime(|| burin_runtime::Thread::attach(body)?)
}
