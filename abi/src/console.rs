//! The framed console: stdout, stderr, stdin and the exit status, byte for byte over one serial line.
//!
//! In both directions a byte stands for itself, except that [`ESCAPE`] starts a command. UTF-8 never holds that byte,
//! so text costs nothing extra and a raw capture stays readable. A second `ESCAPE` restarts the command, so a fault
//! report can cut in anywhere. Unknown commands are skipped. This is a stable contract, like the
//! [file header](crate::container).
//!
//! An emulated UART takes a microsecond for each byte. So a board may have a second, faster line, the *bulk port*, for
//! large pieces of stdout, stderr and stdin. Each piece there is its length, in four little-endian bytes, and then its
//! bytes as they are. [`Event::Bulk`] on the serial line marks its place, so everything still arrives in one order.

/// The byte that starts a command.
pub const ESCAPE: u8 = 0xff;

/// The least that is worth sending through the bulk port.
pub const LEAST_BULK: usize = 48;

const LITERAL_ESCAPE: u8 = 0;
const STDOUT: u8 = b'O';
const STDERR: u8 = b'E';
const STDIN: u8 = b'N';
const MONITOR: u8 = b'M';
const WANT_INPUT: u8 = b'I';
const END_OF_INPUT: u8 = b'Z';
const RESTART: u8 = b'R';
const INTERRUPT: u8 = b'C';
const TERMINATE: u8 = b'K';
const HEARD: u8 = b'H';
const EXIT: u8 = b'X';
const BULK: u8 = b'B';
const BULK_READY: u8 = b'Y';

/// A stream that is burin's own, and not the program's. The discriminant is its command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Channel {
    /// The profile that `--profile-out` asked for.
    Profile = b'P',
    /// [Records](crate::trace::Record), for `--trace-out`.
    Trace = b'T',
    /// Lines of a stack and a count, for `--flamegraph`. Frames are outermost first, and tabs separate all.
    Samples = b'S',
    /// JDWP packets, in both directions.
    Debugger = b'D',
}

impl Channel {
    const ALL: [Self; 4] = [Self::Profile, Self::Trace, Self::Samples, Self::Debugger];
}

/// A request to end, which the program may handle. The discriminant is the signal's number on Linux.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Signal {
    /// SIGINT, which Ctrl-C sends.
    Interrupt = 2,
    /// SIGTERM.
    Terminate = 15,
}

impl Signal {
    /// The exit status of a program that this has ended.
    pub fn status(self) -> u8 {
        128 + self as u8
    }
}

/// One unit of the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A byte of the current stream. That is stderr from the board and stdin from the host, until they say otherwise.
    Data(u8),
    /// From the board: the data that follows is stdout.
    Stdout,
    /// From the board: the data that follows is stderr.
    Stderr,
    /// The data that follows is of this channel.
    Channel(Channel),
    /// From the host: the data that follows is stdin.
    Stdin,
    /// From the host: open the monitor.
    Monitor,
    /// From the board: the program has begun to read. The host sends no stdin before this.
    WantInput,
    /// From the host: stdin has ended.
    EndOfInput,
    /// From the host: if the serial loader started the program, restart the board.
    Restart,
    /// From the host: the program has been sent this signal.
    Signal(Signal),
    /// From the board: it has a signal in hand.
    Heard,
    /// From the board: the program has ended with this status.
    Exit(u8),
    /// The next piece on the bulk port belongs here.
    Bulk,
    /// From the board: it listens to the bulk port. The host sends nothing there before this.
    BulkReady,
}

impl Event {
    /// Passes the event's bytes on the line to `send`.
    pub fn encode(self, send: impl FnMut(u8)) {
        let bytes: &[u8] = match self {
            Self::Data(ESCAPE) => &[ESCAPE, LITERAL_ESCAPE],
            Self::Data(byte) => &[byte],
            Self::Stdout => &[ESCAPE, STDOUT],
            Self::Stderr => &[ESCAPE, STDERR],
            Self::Channel(channel) => &[ESCAPE, channel as u8],
            Self::Stdin => &[ESCAPE, STDIN],
            Self::Monitor => &[ESCAPE, MONITOR],
            Self::WantInput => &[ESCAPE, WANT_INPUT],
            Self::EndOfInput => &[ESCAPE, END_OF_INPUT],
            Self::Restart => &[ESCAPE, RESTART],
            Self::Signal(Signal::Interrupt) => &[ESCAPE, INTERRUPT],
            Self::Signal(Signal::Terminate) => &[ESCAPE, TERMINATE],
            Self::Heard => &[ESCAPE, HEARD],
            Self::Bulk => &[ESCAPE, BULK],
            Self::BulkReady => &[ESCAPE, BULK_READY],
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
            (Self::Command, STDIN) => (Self::Idle, Some(Event::Stdin)),
            (Self::Command, MONITOR) => (Self::Idle, Some(Event::Monitor)),
            (Self::Command, WANT_INPUT) => (Self::Idle, Some(Event::WantInput)),
            (Self::Command, END_OF_INPUT) => (Self::Idle, Some(Event::EndOfInput)),
            (Self::Command, RESTART) => (Self::Idle, Some(Event::Restart)),
            (Self::Command, INTERRUPT) => (Self::Idle, Some(Event::Signal(Signal::Interrupt))),
            (Self::Command, TERMINATE) => (Self::Idle, Some(Event::Signal(Signal::Terminate))),
            (Self::Command, HEARD) => (Self::Idle, Some(Event::Heard)),
            (Self::Command, BULK) => (Self::Idle, Some(Event::Bulk)),
            (Self::Command, BULK_READY) => (Self::Idle, Some(Event::BulkReady)),
            (Self::Command, _) => {
                (Self::Idle, Channel::ALL.into_iter().find(|&it| it as u8 == byte).map(Event::Channel))
            }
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
            .flat_map(|n| [Data(255), Data(n), Stdout, Exit(n), Stderr, Stdin, Monitor, WantInput, EndOfInput, Restart])
            .chain(super::Channel::ALL.map(Event::Channel))
            .chain([Event::Signal(super::Signal::Interrupt), Event::Signal(super::Signal::Terminate), Heard])
            .chain([Bulk, BulkReady])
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
