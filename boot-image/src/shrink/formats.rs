//! The library's own calls of `String.format`, which alone would bring in four times as much as most programs reach.
//!
//! Nearly all have a constant format with no flags. While no other call is live, libcore's `PlainFormat` serves them.

use super::reach::{Analysis, Reached};
use super::whole;
use burin_runtime::objects::{ArtMethod, Loader, well_known};

/// The class of the stand-in, which has the name and the type of the real method.
pub const STAND_IN: &str = "Lburin/vm/PlainFormat;";
const SIGNATURE: &str = "(Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/String;";

/// Whether `text` is a format, and one that the stand-in knows.
pub fn is_plain(text: &[u8]) -> bool {
    let mut conversions = text.split(|&byte| byte == b'%').skip(1).peekable();
    conversions.peek().is_some() && conversions.all(|rest| matches!(rest, [b's' | b'd' | b'x' | b'X', ..]))
}

pub fn is_format(method: ArtMethod) -> bool {
    method.class() == well_known::string() && method.name() == b"format" && method.signature().is(SIGNATURE.as_bytes())
}

impl Reached {
    /// Whether `method`, which is not live, is to call the stand-in.
    pub fn has_stand_in(&self, method: ArtMethod) -> bool {
        is_format(method) && self.runs("burin.vm.PlainFormat.format")
    }
}

impl Analysis<'_, '_> {
    /// Notes a call of `String.format` with a plain format.
    pub fn format_plainly(&mut self) {
        let class = whole::load(self.thread, Loader::boot(), STAND_IN.as_bytes());
        class.and_then(|class| class.method("format", SIGNATURE)).into_iter().for_each(|method| self.call(method));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_bare_conversions_are_plain() {
        let texts = ["%s of %d", "0x%X", "none", "%02x", "%s %<s", "100%", "%%s"];
        assert_eq!(texts.map(|text| super::is_plain(text.as_bytes())), [true, true, false, false, false, false, false]);
    }
}
