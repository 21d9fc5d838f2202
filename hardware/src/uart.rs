//! What a program's own PL011 has received. Its FIFO holds 32 bytes, which is less than a collection's pause at any
//! usual speed, so the kernel empties it in the interrupt. The rest of the driver is `burin.board.Uart`.

use alloc::collections::{TryReserveError, VecDeque};

use crate::Bus;

const DATA: usize = 0x00;
const FLAGS: usize = 0x18;
const INTERRUPT_CLEAR: usize = 0x44;
const ON_RECEIVING: u32 = 1 << 4 | 1 << 6;
const IS_EMPTY: u32 = 1 << 4;
/// The bit of a received word which says that bytes were lost before it.
const OVERRUN: u16 = 1 << 11;

/// Words as the data register gives them: a byte, and above it four bits for errors.
pub struct Inbox {
    words: VecDeque<u16>,
    room: usize,
    has_lost: bool,
}

impl Inbox {
    /// One that holds `room` words, and never allocates again.
    pub fn with_room(room: usize) -> Result<Self, TryReserveError> {
        let mut words = VecDeque::new();
        words.try_reserve_exact(room).map(|()| Self { words, room, has_lost: false })
    }

    /// Empties the UART, which lowers its interrupt line.
    pub fn fill_from(&mut self, uart: &impl Bus) {
        // Reading does that too, unless the FIFO has been emptied in another way.
        uart.write(INTERRUPT_CLEAR, ON_RECEIVING);
        while uart.read(FLAGS) & IS_EMPTY == 0 {
            let (word, is_full) = (uart.read(DATA) as u16, self.words.len() == self.room);
            let mark = if core::mem::replace(&mut self.has_lost, is_full) { OVERRUN } else { 0 };
            self.words.extend((!is_full).then_some(word | mark));
        }
    }

    /// The oldest word.
    pub fn take(&mut self) -> Option<u16> {
        self.words.pop_front()
    }
}
