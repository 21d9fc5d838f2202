//! The serial loader on a board: [`burin_loader`]'s protocol on the console, then a jump to what it has received.
//!
//! It has one thread, so the other cores never leave the firmware's hands, and the next kernel finds them as if it were
//! the first.

use core::convert::Infallible;
use core::sync::atomic::AtomicU32;
use core::time::Duration;

use burin_arch_aarch64::mmu::PhysAddr;
use burin_arch_aarch64::{cache, cpu, reset, timer};
use burin_hardware::board::chosen;
use burin_hardware::mailbox;
use burin_loader::Line;
use burin_loader::board::{self, Launch};
use burin_platform::Stream;

use crate::boot::Boot;
use crate::clock::{self, SECOND};
use crate::{console, devices, memory, report, threads};

/// What is kept, after the longest image, for its device tree.
const TREE_ROOM: usize = 2 << 20;
/// How long the host gets to change its speed back, before the image says anything.
const SETTLING_TIME: u64 = SECOND / 10;

struct Console;

impl Line for Console {
    type Error = Infallible;

    fn send(&mut self, bytes: &[u8]) -> Result<(), Infallible> {
        console::write_raw(bytes);
        Ok(())
    }

    fn receive(&mut self, deadline: Duration) -> Result<Option<u8>, Infallible> {
        let mut byte = [0];
        Ok((console::input::read(&mut byte, deadline.as_nanos().try_into().ok()) == 1).then_some(byte[0]))
    }

    fn set_baud(&mut self, baud: u32) -> Result<bool, Infallible> {
        console::set_baud(baud);
        Ok(true)
    }

    fn now(&self) -> Duration {
        Duration::from_nanos(clock::nanos())
    }
}

/// Serves `burin load`. The payload is the image that the host's is compared with.
pub fn run(boot: Boot) -> u8 {
    console::input::take_raw();
    console::write(Stream::Err, b"burin: the loader is waiting for `burin load`\n");
    // A kernel keeps its messages for a Pi's firmware in its own data, so it must lie where that can read them.
    let loaded_at = memory::loaded_at();
    let (start, all) = memory::take_run(PhysAddr((loaded_at.0 + 1).next_multiple_of(mailbox::REACH)));
    let Some((room, tree_room)) = all.len().checked_sub(TREE_ROOM).map(|length| all.split_at_mut(length)) else {
        report::refuse(format_args!("the machine has too little RAM for the loader"));
    };
    let known = boot.payload.len().min(room.len());
    room[..known].copy_from_slice(&boot.payload[..known]);

    let Ok(Launch { length, epoch, mut line }) = board::serve(&mut Console, room);
    line.push(0);
    let properties = [(chosen::BOOT_LINE, &line[..]), (chosen::EPOCH, &epoch.to_be_bytes()), (chosen::LOADED, &[])];
    let tree = chosen::with_properties(devices::get().tree.bytes(), &properties).expect("the boot has read the tree");
    tree_room[..tree.len()].copy_from_slice(&tree);
    cache::flush(&mut tree_room[..tree.len()]);
    cache::flush(&mut room[..length]);
    threads::wait(&AtomicU32::new(0), 0, Some(clock::nanos() + SETTLING_TIME));

    let _masked = cpu::mask_interrupts();
    timer::cancel_alarm();
    // SAFETY: both have just been flushed, and a lone thread starts no other core.
    unsafe { reset::chain(start.offset(room.len()), start, loaded_at) }
}
