//! The framed console: stdout, stderr, stdin and the exit status, byte for byte over one serial line.
//!
//! In both directions a byte stands for itself, except that [`ESCAPE`] starts a command. UTF-8 never holds that byte,
//! so text costs nothing extra and a raw capture stays readable. A second `ESCAPE` restarts the command, so a fault
//! report can cut in anywhere. Unknown commands are skipped. This is a stable contract, like the
//! [file header](crate::container).

/// The byte that starts a command.
pub const ESCAPE: u8 = 0xff;

const LITERAL_ESCAPE: u8 = 0;
const STDOUT: u8 = b'O';
const STDERR: u8 = b'E';
const PROFILE: u8 = b'P';
const WANT_INPUT: u8 = b'I';
const END_OF_INPUT: u8 = b'Z';
const RESTART: u8 = b'R';
const EXIT: u8 = b'X';

/// One unit of the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A byte of the current stream. From the board, that is stderr until it says otherwise.
    Data(u8),
    /// From the board: the data that follows is stdout.
    Stdout,
    /// From the board: the data that follows is stderr.
    Stderr,
    /// From the board: the data that follows is the profile that `--profile-out` asked for.
    Profile,
    /// From the board: the program has begun to read. The host sends nothing before this.
    WantInput,
    /// From the host: stdin has ended.
    EndOfInput,
    /// From the host: if the serial loader started the program, restart the board.
    Restart,
    /// From the board: the program has ended with this status.
    Exit(u8),
}

impl Event {
    /// Passes the event's bytes on the line to `send`.
    pub fn encode(self, send: impl FnMut(u8)) {
        let bytes: &[u8] = match self {
            Self::Data(ESCAPE) => &[ESCAPE, LITERAL_ESCAPE],
            Self::Data(byte) => &[byte],
            Self::Stdout => &[ESCAPE, STDOUT],
            Self::Stderr => &[ESCAPE, STDERR],
            Self::Profile => &[ESCAPE, PROFILE],
            Self::WantInput => &[ESCAPE, WANT_INPUT],
            Self::EndOfInput => &[ESCAPE, END_OF_INPUT],
            Self::Restart => &[ESCAPE, RESTART],
            Self::Exit(status) => &[ESCAPE, EXIT, status],
        };
        bytes.iter().copied().for_each(send);
    }
}

/// Turns the bytes on the line back into events.
#[derive(Clone, Copy, Debug, Default)]
pub enum Decoder {
    /// Between events.
    #[default]
    Idle,
    /// After [`ESCAPE`].
    Command,
    /// Before an exit status.
    Status,
}

impl Decoder {
    /// Takes the next byte, and returns the event that it completes.
    pub fn feed(&mut self, byte: u8) -> Option<Event> {
        let (next, event) = match (*self, byte) {
            (Self::Status, status) => (Self::Idle, Some(Event::Exit(status))),
            (_, ESCAPE) => (Self::Command, None),
            (Self::Idle, byte) => (Self::Idle, Some(Event::Data(byte))),
            (Self::Command, EXIT) => (Self::Status, None),
            (Self::Command, LITERAL_ESCAPE) => (Self::Idle, Some(Event::Data(ESCAPE))),
            (Self::Command, STDOUT) => (Self::Idle, Some(Event::Stdout)),
            (Self::Command, STDERR) => (Self::Idle, Some(Event::Stderr)),
            (Self::Command, PROFILE) => (Self::Idle, Some(Event::Profile)),
            (Self::Command, WANT_INPUT) => (Self::Idle, Some(Event::WantInput)),
            (Self::Command, END_OF_INPUT) => (Self::Idle, Some(Event::EndOfInput)),
            (Self::Command, RESTART) => (Self::Idle, Some(Event::Restart)),
            (Self::Command, _) => (Self::Idle, None),
        };
        *self = next;
        event
    }
}

#[cfg(test)]
mod tests {
    use super::Event::*;
    use super::*;
    use alloc::vec::Vec;

    fn decode(line: &[u8]) -> Vec<Event> {
        let mut decoder = Decoder::default();
        line.iter().filter_map(|&byte| decoder.feed(byte)).collect()
    }

    #[test]
    fn every_event_survives_the_line() {
        let events: Vec<_> = (0..=255)
            .flat_map(|n| [Data(255), Data(n), Stdout, Exit(n), Stderr, Profile, WantInput, EndOfInput, Restart])
            .collect();
        let mut line = Vec::new();
        events.iter().for_each(|event| event.encode(|byte| line.push(byte)));
        assert_eq!(decode(&line), events);
    }

    #[test]
    fn the_bytes_of_version_1_keep_their_meaning() {
        let events = decode(b"\xffOa\xff\0\xffE\xffI\xffZ\xffX\x07");
        assert_eq!(events, [Stdout, Data(b'a'), Data(255), Stderr, WantInput, EndOfInput, Exit(7)]);
    }

    #[test]
    fn interrupted_and_unknown_commands_are_skipped() {
        assert_eq!(decode(b"\xff\xffEa\xff?b"), [Stderr, Data(b'a'), Data(b'b')]);
    }
}
