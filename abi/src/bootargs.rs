//! A list of words as one line of ASCII, which is all that QEMU's `-append` and the Pi's `cmdline.txt` carry.
//!
//! The rules are close to a shell's, so that the line is easy to type. White space separates words. Quotes of either
//! kind keep white space in a word, and may cover only part of it. Except between single quotes, a backslash starts
//! `\n`, `\r`, `\t` or `\u{HEX}`, or takes away the meaning of a following quote, space or backslash.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Write};
use core::str::Chars;

/// The kernel's own word. Before any `--`, it selects the [framed console](crate::console).
pub const FRAMED_CONSOLE: &str = "--console=framed";

/// The kernel's own word that has the plain console echo what is typed, and let a line be edited.
pub const EDITING_CONSOLE: &str = "--console=edit";

/// The kernel's own option that says when the board restarts in place of halting: after a `fault`, after any `error`,
/// or `always`.
pub const RESTART: &str = "--restart";

/// The kernel's own option that says whether the cores are `real` or `emulated`. Without it, the kernel guesses.
pub const CORES: &str = "--cores";

/// The kernel's own option that has some of the program's requests for RAM fail, such as `10..12`.
pub const REFUSE_MEMORY: &str = "--refuse-memory";

/// The kernel's flag that says that the machine has a disk for [`DATA_PATH`], so that finding none is an error.
pub const DATA: &str = "--data";

/// Where the disk appears.
pub const DATA_PATH: &str = "/data";

/// The kernel's option that mounts a folder which the host shares. Its value is a [`Share`].
pub const SHARE: &str = "--share";

/// `TAG:PATH`, or `TAG:PATH:ro`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Share {
    /// The name that the device goes by.
    pub tag: String,
    /// Where the folder is to appear: an absolute path of plain names, with one slash before each.
    pub path: String,
    /// Whether the program may only read it.
    pub is_read_only: bool,
}

impl Share {
    /// Reads the option's value.
    pub fn parse(text: &str) -> Option<Self> {
        let (rest, is_read_only) = text.strip_suffix(":ro").map_or((text, false), |rest| (rest, true));
        let (tag, path) = rest.split_once(':')?;
        let is_plain = path.strip_prefix('/')?.split('/').all(|name| !matches!(name, "" | "." | ".."));
        is_plain.then(|| Self { tag: tag.into(), path: path.into(), is_read_only })
    }

    /// The word for the boot line.
    pub fn word(&self) -> String {
        [SHARE, "=", &self.tag, ":", &self.path, if self.is_read_only { ":ro" } else { "" }].concat()
    }
}

/// Why a line cannot be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// This quote is never closed.
    UnclosedQuote(char),
    /// A backslash starts no known escape.
    BadEscape,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnclosedQuote(quote) => write!(f, "the quote {quote} is never closed"),
            Self::BadEscape => f.write_str(r"a backslash must be followed by n, r, t, u{HEX}, a quote, a space or \"),
        }
    }
}

impl core::error::Error for Error {}

/// The line that [`split`] turns back into `words`.
pub fn join(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut line = String::new();
    for word in words {
        if !line.is_empty() {
            line.push(' ');
        }
        push_quoted(&mut line, word.as_ref());
    }
    line
}

fn push_quoted(line: &mut String, word: &str) {
    if !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_graphic() && !br#""'\"#.contains(&byte)) {
        return line.push_str(word);
    }
    line.push('"');
    for character in word.chars() {
        match character {
            '"' | '\\' => line.extend(['\\', character]),
            ' '..='~' => line.push(character),
            _ => write!(line, "{}", character.escape_unicode()).expect("a String takes any text"),
        }
    }
    line.push('"');
}

/// The words of `line`. Characters outside ASCII stand for themselves.
pub fn split(line: &str) -> Result<Vec<String>, Error> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut rest = line.chars();
    while let Some(character) = rest.next() {
        if quote.is_none() && character.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        let word = word.get_or_insert_default();
        match character {
            '"' | '\'' if quote.is_none() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            '\\' if quote != Some('\'') => word.push(unescape(&mut rest).ok_or(Error::BadEscape)?),
            _ => word.push(character),
        }
    }
    words.extend(word);
    quote.map_or(Ok(words), |quote| Err(Error::UnclosedQuote(quote)))
}

/// Reads what follows a backslash.
fn unescape(rest: &mut Chars<'_>) -> Option<char> {
    match rest.next()? {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'u' => {
            let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
            *rest = after.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        literal @ ('"' | '\'' | '\\' | ' ') => Some(literal),
        _ => None,
    }
}

/// Removes `flag` from the words before the first `--`, and says whether it was there.
pub fn take_flag(words: &mut Vec<String>, flag: &str) -> bool {
    let options = words.iter().position(|word| word == "--").unwrap_or(words.len());
    words.extract_if(..options, |word| word == flag).count() > 0
}

/// Removes each `option=VALUE` before any `--`, and returns the values.
pub fn take_values(words: &mut Vec<String>, option: &str) -> Vec<String> {
    let options = words.iter().position(|word| word == "--").unwrap_or(words.len());
    let is_it = |word: &mut String| word.split_once('=').is_some_and(|(name, _)| name == option);
    words.extract_if(..options, is_it).map(|word| word[option.len() + 1..].into()).collect()
}

/// The same, but returns only the last.
pub fn take_value(words: &mut Vec<String>, option: &str) -> Option<String> {
    take_values(words, option).pop()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_taken_only_from_among_the_options() {
        let mut words = split("--cores=a --cores2=b --cores=c=d -- --cores=e").unwrap();
        assert_eq!(take_value(&mut words, CORES).as_deref(), Some("c=d"));
        assert_eq!((take_value(&mut words, CORES), join(&words)), (None, "--cores2=b -- --cores=e".into()));
    }

    #[test]
    fn any_words_survive_as_printable_ascii() {
        let words = ["", "plain", "two words", "\"", "'", "\\", "\\u{41}", "a\nb\0\t", "é漢🦀", "--", " ", ""];
        let line = join(words);
        assert!(line.bytes().all(|byte| (b' '..=b'~').contains(&byte)), "{line}");
        assert_eq!(split(&line).unwrap(), words);
        assert_eq!(join(["-Da=b,c", "--", "x y"]), r#"-Da=b,c -- "x y""#);
    }

    #[test]
    fn typed_lines_read_as_in_a_shell() {
        let words = split(r#"  -Dk="a b"  'c:\d "e"' f\ g é\n\u{41} '' "#).unwrap();
        assert_eq!(words, ["-Dk=a b", r#"c:\d "e""#, "f g", "é\nA", ""]);
        assert!(split(" \n").unwrap().is_empty());
    }

    #[test]
    fn mistakes_are_errors() {
        assert_eq!(split("it's"), Err(Error::UnclosedQuote('\'')));
        for line in ["a\\", r"\q", r"\u41", r"\u{41", r"\u{d800}", r"\u{}"] {
            assert_eq!(split(line), Err(Error::BadEscape), "{line}");
        }
    }

    #[test]
    fn a_flag_after_the_separator_belongs_to_the_program() {
        let mut words = split("-a -f -- -f").unwrap();
        assert!(take_flag(&mut words, "-f"));
        assert!(!take_flag(&mut words, "-f"));
        assert_eq!(words, ["-a", "--", "-f"]);
    }
}
