//! Editing a line of input at a serial terminal, which shows only what is sent back to it.

use arrayvec::ArrayVec;

/// The most bytes in a line, with its end. Linux has the same limit.
const LONGEST: usize = 4096;
const BACKSPACE: u8 = 8;
const DELETE: u8 = 0x7f;
const CONTROL_U: u8 = 0x15;
const CONTROL_W: u8 = 0x17;
const ESCAPE: u8 = 0x1b;
const RUB_OUT: &[u8] = b"\x08 \x08";
const BELL: &[u8] = b"\x07";

#[derive(Clone, Copy)]
enum State {
    Text,
    Escape,
    /// Within the sequence that a key such as an arrow sends.
    Sequence,
}

/// The line that is being typed, in UTF-8.
pub struct Editor {
    line: ArrayVec<u8, LONGEST>,
    state: State,
}

impl Editor {
    /// One with nothing typed.
    pub const EMPTY: Self = Self { line: ArrayVec::new_const(), state: State::Text };

    /// Whether the line has nothing in it.
    pub fn is_empty(&self) -> bool {
        self.line.is_empty()
    }

    /// Takes a byte, and passes what the terminal is to show to `echo`. A line that has ended goes to `finish`.
    pub fn take(&mut self, byte: u8, mut echo: impl FnMut(&[u8]), finish: impl FnOnce(&[u8])) {
        match (core::mem::replace(&mut self.state, State::Text), byte) {
            (State::Escape, b'[' | b'O') | (State::Sequence, 0x20..0x40) => self.state = State::Sequence,
            (State::Escape | State::Sequence, b' '..=b'~') => {}
            (_, ESCAPE) => self.state = State::Escape,
            (_, b'\n') => {
                self.line.push(byte);
                echo(b"\n");
                finish(&self.line);
                self.line.clear();
            }
            (_, BACKSPACE | DELETE) => self.erase(&mut echo),
            (_, CONTROL_U) => self.erase_while(|_| true, &mut echo),
            (_, CONTROL_W) => {
                self.erase_while(|byte| byte.is_ascii_whitespace(), &mut echo);
                self.erase_while(|byte| !byte.is_ascii_whitespace(), &mut echo);
            }
            (_, b'\t' | b' '..) if self.line.remaining_capacity() > 1 => {
                self.line.push(byte);
                // A tab takes one column too, so that it can be rubbed out.
                echo(&[byte.max(b' ')]);
            }
            _ => echo(BELL),
        }
    }

    /// Erases the last character, with all of its bytes.
    fn erase(&mut self, echo: &mut impl FnMut(&[u8])) {
        if !self.line.is_empty() {
            while self.line.pop().is_some_and(|byte| byte & 0xc0 == 0x80) {}
            echo(RUB_OUT);
        }
    }

    fn erase_while(&mut self, is_doomed: impl Fn(u8) -> bool, echo: &mut impl FnMut(&[u8])) {
        while self.line.last().is_some_and(|&byte| is_doomed(byte)) {
            self.erase(echo);
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::string::String;
    use alloc::vec::Vec;

    use super::*;

    /// The lines that these keys make, and what is echoed.
    fn typing(keys: &str) -> (String, String) {
        let (mut editor, mut lines, mut shown) = (Editor::EMPTY, Vec::new(), Vec::new());
        keys.bytes().for_each(|key| editor.take(key, |it| shown.extend(it), |it| lines.extend(it)));
        (String::from_utf8(lines).unwrap(), String::from_utf8(shown).unwrap().replace("\x08 \x08", "<"))
    }

    #[test]
    fn keys_erase_a_character_a_word_or_the_line() {
        assert_eq!(typing("\x7faé€\x08\x7fb\nunfinished"), ("ab\n".into(), "aé€<<b\nunfinished".into()));
        assert_eq!(typing("one two \x17x\nab\x15c\n").0, "one x\nc\n");
    }

    #[test]
    fn other_keys_put_nothing_in_the_line() {
        assert_eq!(typing("a\x1b[1;5D\x1bOA\x01\tb\n"), ("a\tb\n".into(), "a\x07 b\n".into()));
    }

    #[test]
    fn a_line_that_is_full_can_still_be_ended() {
        let (line, shown) = typing(&("x".repeat(LONGEST) + "\n"));
        assert!(line.len() == LONGEST && shown.ends_with("x\x07\n"));
    }
}
