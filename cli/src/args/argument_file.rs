//! `@FILE`: more words of the command line, written as `java` reads them.

use std::iter::Peekable;
use std::str::Chars;

/// White space separates words, except between quotes of either kind. Only there is a backslash an escape, and before a
/// line's end it joins the next line on. A `#` outside quotes starts a comment.
pub fn split(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut rest = text.chars().peekable();
    while let Some(next) = rest.next() {
        match (next, quote) {
            ('\n' | '\r', _) | (' ' | '\t' | '\x0c', None) => {
                quote = None;
                words.extend(word.take());
            }
            ('#', None) => {
                word = None;
                while rest.next_if(|&next| next != '\n' && next != '\r').is_some() {}
            }
            ('"' | '\'', None) => {
                quote = Some(next);
                word.get_or_insert_default();
            }
            (_, Some(open)) if next == open => quote = None,
            ('\\', Some(_)) => word.get_or_insert_default().extend(escaped(&mut rest)),
            _ => word.get_or_insert_default().push(next),
        }
    }
    words.extend(word);
    words
}

fn escaped(rest: &mut Peekable<Chars<'_>>) -> Option<char> {
    match rest.next()? {
        '\n' | '\r' => {
            while rest.next_if(char::is_ascii_whitespace).is_some() {}
            None
        }
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'f' => Some('\x0c'),
        other => Some(other),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn quotes_escapes_and_comments() {
        let text = "-cp a\\b # not this\r\n\"x y\"z '' 'it\\'s\\t\\\n   on' \"open\nnext";
        assert_eq!(super::split(text), ["-cp", "a\\b", "x yz", "", "it's\ton", "open", "next"]);
    }
}
