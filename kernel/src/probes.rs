//! The platform's [`Probes`]: what the kernel can tell the tracer, and the lines to the monitor and the debugger.

use alloc::vec::Vec;

use burin_abi::console::Channel;
use burin_platform::{Probes, Slice};

use crate::console::{self, input};
use crate::lock::{IrqLock, Rank};
use crate::{clock, threads};

static MILESTONES: IrqLock<Vec<(u64, &str)>> = IrqLock::new(Rank::Record, Vec::new());

/// Notes that a step of the boot is done. Nobody knows yet whether it will be traced.
pub fn reach(milestone: &'static str) {
    MILESTONES.lock().push((clock::nanos(), milestone));
}

pub struct Kernel;

impl Probes for Kernel {
    fn milestones(&self) -> Vec<(u64, &'static str)> {
        MILESTONES.lock().clone()
    }

    fn set_label(&self, label: u32) {
        threads::with_label(|own| *own = label);
    }

    fn label(&self) -> u32 {
        threads::with_label(|own| *own)
    }

    fn take_slices(&self) -> (Vec<Slice>, u64) {
        threads::log::take()
    }

    fn has_host(&self) -> bool {
        console::is_framed()
    }

    fn send(&self, channel: Channel, bytes: &[u8]) {
        console::write_to(channel, bytes);
    }

    fn read_debugger(&self) -> Vec<u8> {
        input::read_debugger()
    }

    fn on_monitor_key(&self, open: fn()) {
        input::on_monitor_key(open);
    }

    fn lend_input(&self, is_lent: bool) {
        input::lend(is_lent);
    }

    fn read_monitor(&self) -> Option<u8> {
        input::read_monitor()
    }
}
