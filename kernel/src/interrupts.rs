//! Sends each interrupt to its owner. Every core has a timer and a doorbell. Devices interrupt the first.

use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicU32, fence};

use burin_arch_aarch64::cpu::{self, MAX_CORES};
use burin_hardware::board::Board;
use spin::Once;

use crate::drivers::gic::{Gic, IntId, Port};
use crate::lock::IrqLock;
use crate::{clock, console, cores, threads};

/// How one core tells another to look at its queue, to pass a barrier, or to see whether the machine is stopping.
const DOORBELL: IntId = IntId::sgi(0);

struct Interrupts {
    gic: IrqLock<Gic>,
    timer: IntId,
    console: IntId,
}

static INTERRUPTS: Once<Interrupts> = Once::new();
/// A bit for each core that another waits for in [`synchronize`].
static UNSYNCHRONIZED: AtomicU32 = AtomicU32::new(0);
static PORTS: [Once<Port>; MAX_CORES] = [const { Once::new() }; MAX_CORES];

pub fn init(board: &Board) {
    let mut gic = Gic::new(board.gic.expect("the device tree lists no GIC of version 2 or 3"));
    let id = |number: Option<u32>| IntId::try_from(number?).ok();
    let timer = id(board.timer_interrupt).expect("the device tree lists no virtual timer");
    let console = id(board.uart_interrupt).expect("the device tree lists no interrupt for the PL011");
    PORTS[0].call_once(|| gic.connect(&[DOORBELL, timer, console]));
    INTERRUPTS.call_once(|| Interrupts { gic: IrqLock::new(gic), timer, console });
}

fn interrupts() -> &'static Interrupts {
    INTERRUPTS.get().expect("interrupts are set up before threads run")
}

fn port(core: usize) -> &'static Port {
    PORTS[core].get().expect("a core is connected before it comes online")
}

/// Connects the calling core, which is not the first.
pub fn join() {
    PORTS[cpu::index()].call_once(|| interrupts().gic.lock().connect(&[DOORBELL, interrupts().timer]));
}

/// Interrupts `core`, which is online.
pub fn ring(core: usize) {
    port(core).interrupt(DOORBELL);
}

/// Returns once each of `cores` has taken an interrupt, and passed a barrier in it.
pub fn synchronize(cores: impl Iterator<Item = usize>) {
    let mut asked = 0;
    {
        let _masked = cpu::mask_interrupts();
        for core in cores.filter(|&core| core != cpu::index()) {
            asked |= 1 << core;
            UNSYNCHRONIZED.fetch_or(1 << core, SeqCst);
            ring(core);
        }
    }
    while UNSYNCHRONIZED.load(SeqCst) & asked != 0 {
        core::hint::spin_loop();
    }
}

/// The interrupt with this number, if it is a device's that the kernel does not drive.
fn for_programs(number: u32) -> Option<IntId> {
    IntId::try_from(number).ok().filter(|&id| id.is_spi() && id != interrupts().console)
}

fn arrivals(id: IntId) -> &'static AtomicU32 {
    static COUNTS: [AtomicU32; IntId::MAX_SPI_COUNT as usize] = [const { AtomicU32::new(0) }; _];
    &COUNTS[id.spi_index().expect("programs have only shared interrupts")]
}

/// Sleeps until a device raises the interrupt `number`. Returns whether it did so by `deadline`, or nothing if a
/// program cannot have that interrupt.
pub fn await_device(number: u32, deadline: u64) -> Option<bool> {
    let id = for_programs(number)?;
    let seen = arrivals(id).load(SeqCst);
    interrupts().gic.lock().open(id, port(0)).then_some(())?;
    while arrivals(id).load(SeqCst) == seen && clock::nanos() < deadline {
        threads::wait(arrivals(id), seen, Some(deadline));
    }
    Some(arrivals(id).load(SeqCst) != seen)
}

/// Serves the most urgent pending interrupt, if any. The scheduler looks at its queue and the clock after every call.
pub fn serve() {
    let Interrupts { timer, console, .. } = interrupts();
    port(cpu::index()).handle(|id| {
        if id == timer.raw_value() {
            threads::on_alarm();
        } else if id == console.raw_value() {
            console::input::on_interrupt();
        } else if let Some(id) = for_programs(id) {
            // Only the program can quieten its device, so the line stays off until that waits again.
            interrupts().gic.lock().close(id);
            arrivals(id).fetch_add(1, SeqCst);
            threads::wake(arrivals(id), u32::MAX);
        }
    });
    let bit = 1 << cpu::index();
    if UNSYNCHRONIZED.load(SeqCst) & bit != 0 {
        fence(SeqCst);
        UNSYNCHRONIZED.fetch_and(!bit, SeqCst);
        fence(SeqCst);
    }
    cores::obey_stop();
}
