//! What burin's dexer tells its runtime, beyond what DEX has words for.

use alloc::vec::Vec;

use crate::ClassDef;
use crate::access::ACC_SYNTHETIC;

/// The annotation on a class of the input that only looks like one of those which the dexer makes for lambdas.
pub const NOT_A_LAMBDA: &str = "Lburin/annotation/NotALambda;";
/// The annotation on a final field that its class sets outside its initialisers, as class files before Java 9 may.
pub const REWRITTEN_FINAL: &str = "Lburin/annotation/Rewritten;";

/// The descriptor `LHost;`, if `descriptor` is of the form `LHost$$Lambda$N;`.
pub fn lambda_host(descriptor: &[u8]) -> Option<Vec<u8>> {
    const MARK: &[u8] = b"$$Lambda$";
    let end = descriptor.windows(MARK.len()).rposition(|window| window == MARK)?;
    Some([&descriptor[..end], b";"].concat())
}

impl ClassDef<'_> {
    /// Whether burin's dexer made this class for a lambda. Other tools name such classes alike, but theirs are
    /// ordinary.
    pub fn is_lambda(&self) -> bool {
        self.access_flags & ACC_SYNTHETIC != 0
            && lambda_host(self.descriptor()).is_some()
            && self.dex().is_from_burin()
            && self.annotations().class().find_by_type(&self.dex(), NOT_A_LAMBDA.as_bytes()).is_none()
    }
}
