//! A program's names and strings, as text in HTML or SVG.

use burin_runtime::objects::Printable;
use std::fmt::Display;

/// `text`, fit for an element's content or a quoted attribute. XML has no control characters, so those are spelt out.
pub fn escape(text: impl Display) -> String {
    let mut escaped = String::new();
    for c in Printable(text).to_string().chars() {
        match c {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(c)),
            '\u{fffe}' | '\u{ffff}' => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    #[test]
    fn nothing_is_markup() {
        assert_eq!(super::escape("<a b='é'>\"&\0\u{ffff}"), r"&#60;a b=&#39;é&#39;&#62;&#34;&#38;\u{0}\u{ffff}");
    }
}
