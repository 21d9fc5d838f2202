//! The host's end of the [framed console](burin_abi::console).
//!
//! Flow control comes from the pipe: QEMU reads from it only while the UART has room, and the kernel empties the UART
//! only while its own buffer has room.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use burin_abi::console::{Decoder, Event};

use crate::Error;

const CHUNK: usize = 16 << 10;
/// QEMU writes one byte at a time. A reader that is always waiting would be woken for each, which slows both sides.
const GATHER: Duration = Duration::from_micros(500);

/// Connects the streams to the serial line. Returns the exit status, or `None` if the line closes first.
pub fn relay(
    mut from_board: impl Read,
    to_board: impl Write + Send + 'static,
    stdin: impl Read + Send + 'static,
    stdout: &mut impl Write,
    stderr: &mut impl Write,
    profile: &mut impl Write,
) -> Result<Option<u8>, Error> {
    let (report_failure, input_failure) = mpsc::channel();
    let mut input = Some((stdin, to_board, report_failure));
    let mut output = Output { stdout, stderr, profile, stream: Event::Stderr, pending: Vec::new() };
    let mut decoder = Decoder::default();
    let mut chunk = [0; CHUNK];
    while let Ok(length @ 1..) = read(&mut from_board, &mut chunk) {
        for event in chunk[..length].iter().filter_map(|&byte| decoder.feed(byte)) {
            match event {
                Event::Data(byte) => output.pending.push(byte),
                Event::Stdout | Event::Stderr | Event::Profile => {
                    output.flush()?;
                    output.stream = event;
                }
                Event::WantInput => {
                    if let Some((stdin, to_board, report_failure)) = input.take() {
                        thread::spawn(move || forward(stdin, to_board, &report_failure));
                    }
                }
                Event::Exit(status) => {
                    output.flush()?;
                    return input_failure.try_recv().map_or(Ok(Some(status)), |error| Err(Error::Input(error)));
                }
                Event::EndOfInput | Event::Restart => {}
            }
        }
        output.flush()?;
        if length < CHUNK {
            thread::sleep(GATHER);
        }
    }
    Ok(None)
}

/// The bytes decoded since the last flush, and where they go.
struct Output<'a> {
    stdout: &'a mut dyn Write,
    stderr: &'a mut dyn Write,
    profile: &'a mut dyn Write,
    /// The event that named the current one.
    stream: Event,
    pending: Vec<u8>,
}

impl Output<'_> {
    fn flush(&mut self) -> Result<(), Error> {
        if !self.pending.is_empty() {
            let stream = match self.stream {
                Event::Stdout => &mut self.stdout,
                Event::Profile => &mut self.profile,
                _ => &mut self.stderr,
            };
            stream.write_all(&self.pending).and_then(|()| stream.flush()).map_err(Error::Output)?;
            self.pending.clear();
        }
        Ok(())
    }
}

/// Sends `stdin` and then its end. A failed read also ends the input, and is reported.
fn forward(mut stdin: impl Read, mut to_board: impl Write, report_failure: &Sender<io::Error>) {
    let mut chunk = [0; CHUNK];
    loop {
        let length = read(&mut stdin, &mut chunk).unwrap_or_else(|error| {
            // Nobody listens once the run is over, and then the failure no longer matters.
            let _ = report_failure.send(error);
            0
        });
        let mut line = Vec::new();
        let data = chunk[..length].iter().map(|&byte| Event::Data(byte));
        for event in data.chain((length == 0).then_some(Event::EndOfInput)) {
            event.encode(|byte| line.push(byte));
        }
        if to_board.write_all(&line).is_err() || length == 0 {
            return;
        }
    }
}

fn read(source: &mut impl Read, chunk: &mut [u8]) -> io::Result<usize> {
    loop {
        match source.read(chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
