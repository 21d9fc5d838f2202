//! Carries messages to a Raspberry Pi's firmware, one at a time.

use burin_arch_aarch64::{cache, cpu, mmu};
use burin_hardware::board::Board;
use burin_hardware::mailbox::{self, Firmware};
use spin::Once;

use crate::clock::{self, SECOND};
use crate::drivers::Mapped;
use crate::threads::Mutex;

/// The longest message.
const WORDS: usize = 256;

/// It lies in one page of the kernel's own data, which the GPU can reach, and shares no cache line with anything else.
#[repr(align(1024))]
struct Buffer([u32; WORDS]);

static BUFFER: Mutex<Buffer> = Mutex::new(Buffer([0; WORDS]));
static MAILBOX: Once<Mailbox> = Once::new();

pub struct Mailbox(Mapped);

pub fn init(board: &Board) {
    if let Some(registers) = board.pi_mailbox {
        MAILBOX.call_once(|| Mailbox(Mapped::new(registers)));
    }
}

pub fn get() -> Option<&'static Mailbox> {
    MAILBOX.get()
}

impl Firmware for Mailbox {
    fn exchange(&self, message: &mut [u32]) -> bool {
        BUFFER.with(|Buffer(words)| {
            let start = words.as_ptr().addr();
            let page = {
                let _masked = cpu::mask_interrupts();
                mmu::translate(start).filter(|page| page.0 < mailbox::REACH)
            };
            let (Some(page), Some(buffer)) = (page, words.get_mut(..message.len())) else { return false };
            buffer.copy_from_slice(message);
            cache::flush(buffer);
            let posted = mailbox::post(&self.0, page.offset(start % crate::memory::PAGE), clock::timeout(2 * SECOND));
            // The core may have fetched the old lines again meanwhile.
            cache::flush(buffer);
            message.copy_from_slice(buffer);
            posted.is_ok()
        })
    }
}
