//! A Raspberry Pi 4's Ethernet controller, Broadcom's GENET of version 5. This driver has met only a fake of it.
//!
//! Each direction has a ring of 256 *descriptors*, which are registers that say where a buffer is and what it holds.
//! Two counters of 16 bits go round the ring: the producer's, of the frames that have been put in, and the consumer's,
//! of those that have been taken out. The controller keeps one of them and the driver the other.

mod phy;

pub use phy::Mode;

use crate::{Bus, TimedOut};
use phy::Phy;

/// What the device tree calls it.
pub const MODEL: &[u8] = b"brcm,bcm2711-genet-v5";
/// How many buffers a ring has.
pub const RING: usize = 256;
/// The size of each.
pub const BUFFER_BYTES: usize = 2048;

const REVISION: usize = 0x000;
const PORT_MODE: usize = 0x004;
const RECEIVE_FLUSH: usize = 0x008;
const RGMII: usize = 0x08c;
const INTERRUPT_CLEAR: usize = 0x208;
const INTERRUPT_MASK: usize = 0x210;
const INTERRUPT_UNMASK: usize = 0x214;
const RECEIVE_BUFFER: usize = 0x300;
const ENERGY_SAVING: usize = 0x39c;
const SEND_BUFFER_CONTROL: usize = 0x600;
const TRANSMIT_BUFFER: usize = 0x3b4;
const COMMAND: usize = 0x808;
const ADDRESS: usize = 0x80c;
const LONGEST_FRAME: usize = 0x814;
const TRANSMIT_FLUSH: usize = 0xb34;
const COUNTERS: usize = 0xd80;
const FILTERS: usize = 0xe50;

/// Where the registers of each direction start. The offsets that follow are from there.
const RECEIVING: usize = 0x2000;
const SENDING: usize = 0x4000;
const DESCRIPTOR_WORDS: u32 = 3;
const OWN_POINTER: usize = 0x1000;
const OWN_COUNT: usize = 0x1008;
const DRIVER_COUNT: usize = 0x100c;
const SIZES: usize = 0x1010;
const START: usize = 0x1014;
const END: usize = 0x101c;
const FRAMES_FOR_INTERRUPT: usize = 0x1024;
const FLOW: usize = 0x1028;
const DRIVER_POINTER: usize = 0x102c;
const RINGS: usize = 0x1040;
const DMA: usize = 0x1044;
const BURST: usize = 0x104c;

/// Bits of `COMMAND`.
const RUNS: u32 = 0b11;
const TAKES_ALL: u32 = 1 << 4;
const HALF_DUPLEX: u32 = 1 << 10;
const IN_RESET: u32 = 1 << 13;
const LOOPBACK: u32 = 1 << 15;
/// A switch could otherwise stop the transmitter with pause frames, which the PHY has not offered to heed.
const NO_PAUSES: u32 = 1 << 8 | 1 << 28;
/// Bits of `RECEIVE_FLUSH`.
const EMPTY_BUFFER: u32 = 1;
const RESET_MAC: u32 = 1 << 1;
/// The bit, in each direction's buffer control, that puts 64 bytes of status before each frame.
const STATUS_BLOCK: u32 = 1;
/// Bits of `RGMII`.
const LINK: u32 = 1 << 4;
const NO_OUT_OF_BAND: u32 = 1 << 5;
const RGMII_ON: u32 = 1 << 6;
const NO_DELAY: u32 = 1 << 16;
/// The interrupt for a frame that has arrived.
const RECEIVED: u32 = 1 << 13;
/// Bits of a descriptor's status: that the buffer has both ends of a frame, what is wrong with one that has come, and
/// that one to send is to get its checksum.
const WHOLE: u32 = 1 << 13 | 1 << 14;
const ERRORS: u32 = 0x1f;
const ADD_CHECKSUM: u32 = 1 << 6 | 0x3f << 7;
/// What the controller puts before each frame, so that the IP header in it is aligned.
const PADDING: usize = 2;
const SHORTEST_FRAME: usize = 60;

/// The `2 * RING` buffers, first those for receiving. The controller does not see the cores' caches.
pub trait Buffers {
    /// What the controller knows one by.
    fn address(&self, index: usize) -> u64;

    /// Copies out of one, from `offset` on, what the controller has written there.
    fn read(&mut self, index: usize, offset: usize, bytes: &mut [u8]);

    /// Copies into the start of one, so that the controller will see it.
    fn write(&mut self, index: usize, bytes: &[u8]);
}

/// The driver.
pub struct Genet<B, M> {
    bus: B,
    buffers: M,
    /// The driver's counters.
    taken: u16,
    queued: u16,
    mode: Option<Mode>,
}

impl<B: Bus, M: Buffers> Genet<B, M> {
    /// Starts the controller, which carries nothing until [`follow_link`](Self::follow_link) has found a link. `pause`
    /// waits for at least 10 microseconds.
    pub fn start(
        bus: B,
        buffers: M,
        address: [u8; 6],
        pause: impl Fn(),
        is_late: impl FnMut() -> bool,
    ) -> Result<Self, TimedOut> {
        if bus.read(REVISION) >> 24 & 0xf != 6 {
            return Err(TimedOut);
        }
        let mut driver = Self { bus, buffers, taken: 0, queued: 0, mode: None };
        let bus = &driver.bus;
        // The firmware may have used it to boot. Reset without a link could leave sending dead, so it stays in reset.
        let reset = [(RECEIVE_FLUSH, RESET_MAC), (RECEIVE_FLUSH, 0), (COMMAND, 0), (COMMAND, IN_RESET | LOOPBACK)];
        let stop = [(COMMAND, IN_RESET), (INTERRUPT_MASK, !0), (RECEIVING + DMA, 0), (SENDING + DMA, 0)];
        let flush = [(TRANSMIT_FLUSH, 1), (TRANSMIT_FLUSH, 0), (RECEIVE_FLUSH, EMPTY_BUFFER), (RECEIVE_FLUSH, 0)];
        for (register, value) in [reset, stop, flush].into_iter().flatten().chain([(COUNTERS, 7), (COUNTERS, 0)]) {
            bus.write(register, value);
            pause();
        }
        bus.write(LONGEST_FRAME, 1536);
        bus.write(RECEIVE_BUFFER, bus.read(RECEIVE_BUFFER) & !STATUS_BLOCK | 2);
        bus.write(SEND_BUFFER_CONTROL, bus.read(SEND_BUFFER_CONTROL) & !STATUS_BLOCK);
        bus.write(TRANSMIT_BUFFER, 1);
        bus.write(ENERGY_SAVING, bus.read(ENERGY_SAVING) & !0b11);
        bus.write(PORT_MODE, 3);
        let [first @ .., fifth, sixth] = address;
        bus.write(ADDRESS, u32::from_be_bytes(first));
        bus.write(ADDRESS + 4, u16::from_be_bytes([fifth, sixth]).into());
        // It takes every frame, since IPv6 and multicast need more addresses than the filters hold.
        bus.write(FILTERS, 0);
        Phy { bus, is_late }.start()?;
        driver.taken = driver.start_ring(RECEIVING, 0, 5 << 16 | 16);
        driver.queued = driver.start_ring(SENDING, RING, 0);
        driver.acknowledge();
        driver.bus.write(INTERRUPT_UNMASK, RECEIVED);
        Ok(driver)
    }

    /// Returns where the counters start, since the controller's may refuse to be set.
    fn start_ring(&self, ring: usize, first_buffer: usize, flow: u32) -> u16 {
        let write = |offset, value| self.bus.write(ring + offset, value);
        for slot in 0..RING {
            let address = self.buffers.address(first_buffer + slot);
            write(descriptor(slot) + 4, address as u32);
            write(descriptor(slot) + 8, (address >> 32) as u32);
        }
        write(BURST, 8);
        write(OWN_COUNT, 0);
        let count = self.bus.read(ring + OWN_COUNT) as u16;
        write(DRIVER_COUNT, count.into());
        write(SIZES, (RING << 16 | BUFFER_BYTES) as u32);
        let position = slot_of(count) as u32 * DESCRIPTOR_WORDS;
        let last = RING as u32 * DESCRIPTOR_WORDS - 1;
        for (register, value) in [(START, 0), (END, last), (OWN_POINTER, position), (DRIVER_POINTER, position)] {
            write(register, value);
            write(register + 4, 0);
        }
        write(FRAMES_FOR_INTERRUPT, 1);
        write(FLOW, flow);
        write(RINGS, 1 << 16);
        write(DMA, 1 << 17 | 1);
        count
    }

    /// Asks the PHY how the link is, and sets the controller to match. It is to be called about once a second.
    pub fn follow_link(&mut self, pause: impl Fn(), is_late: impl FnMut() -> bool) -> Option<Mode> {
        // No answer in time may only mean that this thread was preempted.
        let mode = Phy { bus: &self.bus, is_late }.mode().unwrap_or(self.mode);
        if core::mem::replace(&mut self.mode, mode) != mode {
            let pins = (self.bus.read(RGMII) & !(LINK | NO_OUT_OF_BAND | NO_DELAY)) | RGMII_ON;
            self.bus.write(RGMII, if mode.is_some() { pins | LINK } else { pins });
            if let Some(Mode { megabits, is_half_duplex }) = mode {
                let duplex = if is_half_duplex { HALF_DUPLEX } else { 0 };
                let command = (megabits.ilog10() - 1) << 2 | TAKES_ALL | NO_PAUSES | duplex;
                self.bus.write(COMMAND, command);
                // The controller needs a moment to leave reset.
                pause();
                self.bus.write(COMMAND, command | RUNS);
            }
        }
        mode
    }

    /// Whether there was a link at the last look.
    pub fn has_link(&self) -> bool {
        self.mode.is_some()
    }

    /// Takes the next sound frame that fits, and returns its length.
    pub fn receive(&mut self, frame: &mut [u8]) -> Option<usize> {
        // A counter that runs wild must not keep the caller here.
        for _ in 0..RING {
            (self.bus.read(RECEIVING + OWN_COUNT) as u16 != self.taken).then_some(())?;
            let slot = slot_of(self.taken);
            let status = self.bus.read(RECEIVING + descriptor(slot));
            let length = ((status >> 16 & 0xfff) as usize).checked_sub(PADDING);
            let length = length
                .filter(|&it| status & (WHOLE | ERRORS) == WHOLE && it <= frame.len().min(BUFFER_BYTES - PADDING));
            length.inspect(|&length| self.buffers.read(slot, PADDING, &mut frame[..length]));
            self.taken = self.taken.wrapping_add(1);
            self.bus.write(RECEIVING + DRIVER_COUNT, self.taken.into());
            if length.is_some() {
                return length;
            }
        }
        None
    }

    /// Lowers the interrupt line, which the next frame raises again.
    pub fn acknowledge(&self) {
        self.bus.write(INTERRUPT_CLEAR, !0);
    }

    /// Whether [`send`](Self::send) would not drop a frame for lack of room.
    pub fn can_send(&self) -> bool {
        // One descriptor stays free, as with other systems' drivers: a full ring might look empty to the controller.
        let waiting = self.queued.wrapping_sub(self.bus.read(SENDING + OWN_COUNT) as u16);
        self.mode.is_none() || usize::from(waiting) < RING - 1
    }

    /// Sends a frame, unless there is no room or no link.
    pub fn send(&mut self, frame: &[u8]) {
        if self.mode.is_none() || !self.can_send() {
            return;
        }
        let (slot, mut padded) = (slot_of(self.queued), [0; SHORTEST_FRAME]);
        let frame = padded.get_mut(..frame.len()).map(|start| start.copy_from_slice(frame)).map_or(frame, |()| &padded);
        self.buffers.write(RING + slot, frame);
        self.bus.write(SENDING + descriptor(slot), (frame.len() as u32) << 16 | WHOLE | ADD_CHECKSUM);
        self.queued = self.queued.wrapping_add(1);
        self.bus.write(SENDING + DRIVER_COUNT, self.queued.into());
    }
}

fn slot_of(count: u16) -> usize {
    usize::from(count) % RING
}

/// Where a descriptor's status is. The halves of its buffer's address follow.
fn descriptor(slot: usize) -> usize {
    slot * 4 * DESCRIPTOR_WORDS as usize
}
