//! Arm's PL011 UART. Output is polled, and input raises an interrupt.

use burin_arch_aarch64::mmio::{Device, Register};
pub use burin_loader::CONSOLE_BAUD;
use tock_registers::interfaces::{ReadWriteable, Readable, Writeable};
use tock_registers::register_bitfields;

register_bitfields![u32,
    Flags [BUSY 3, RECEIVE_EMPTY 4, TRANSMIT_FULL 5],
    Line [FIFOS OFFSET(4) NUMBITS(1) [], WORD OFFSET(5) NUMBITS(2) [EightBits = 3]],
    Control [ENABLE 0, TRANSMIT 8, RECEIVE 9],
    Interrupts [RECEIVE 4, RECEIVE_TIMEOUT 6],
];

const DATA: usize = 0x00;
const FLAGS: usize = 0x18;
const DIVISOR: usize = 0x24;
const DIVISOR_FRACTION: usize = 0x28;
const LINE: usize = 0x2c;
const CONTROL: usize = 0x30;
const INTERRUPT_MASK: usize = 0x38;

#[derive(Clone, Copy)]
pub struct Pl011(pub Device);

impl Pl011 {
    fn flags(self) -> Register<Flags::Register> {
        self.0.register(FLAGS)
    }

    /// Sets the speed, and 8N1 with FIFOs. This switches the UART off, and drops what it has received.
    pub fn configure(self, clock_hz: u32, baud: u32) {
        self.drain();
        self.0.word(CONTROL).set(0);
        // The divisor is clock / (16 * baud), rounded to six binary places.
        let divisor = (4 * clock_hz + baud / 2) / baud;
        self.0.word(DIVISOR).set(divisor >> 6);
        self.0.word(DIVISOR_FRACTION).set(divisor & 63);
        self.0.register(LINE).write(Line::WORD::EightBits + Line::FIFOS::SET);
        self.forget_dropped();
    }

    /// Switches the FIFOs on, which drops what has been received.
    pub fn enable_fifos(self) {
        self.0.register(LINE).modify(Line::FIFOS::SET);
        self.forget_dropped();
    }

    /// A dropped byte keeps its interrupt raised, and keeps QEMU from sending the next, until the data is read.
    fn forget_dropped(self) {
        self.0.word(DATA).get();
    }

    pub fn enable(self) {
        self.0.register(CONTROL).write(Control::ENABLE::SET + Control::TRANSMIT::SET + Control::RECEIVE::SET);
    }

    /// Turns the interrupt for received bytes on or off. The timeout covers a FIFO that stays below its threshold.
    pub fn listen(self, on: bool) {
        let on = u32::from(on);
        self.0.register(INTERRUPT_MASK).write(Interrupts::RECEIVE.val(on) + Interrupts::RECEIVE_TIMEOUT.val(on));
    }

    pub fn send(self, byte: u8) {
        while self.flags().is_set(Flags::TRANSMIT_FULL) {}
        self.0.word(DATA).set(byte.into());
    }

    pub fn receive(self) -> Option<u8> {
        (!self.flags().is_set(Flags::RECEIVE_EMPTY)).then(|| self.0.word(DATA).get() as u8)
    }

    /// Waits until the last byte has left. A UART that is off would never get there.
    pub fn drain(self) {
        let control = self.0.register::<Control::Register>(CONTROL);
        while control.matches_all(Control::ENABLE::SET + Control::TRANSMIT::SET) && self.flags().is_set(Flags::BUSY) {}
    }
}
