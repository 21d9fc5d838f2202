//! Sends each interrupt to its owner.
//!
//! Every core has a timer, and can be sent an inter-processor interrupt (IPI) by another. Devices interrupt the first
//! core. Their drivers are in higher layers, so those are reached through [`Handlers`].

use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicU32, fence};

use burin_arch_aarch64::cpu::{self, MAX_CORES};
use burin_hardware::board::Board;
use spin::Once;

use crate::drivers::gic::{Gic, IntId, Port};
use crate::lock::{IrqLock, Rank};

/// How one core tells another to look at its queue, to pass a barrier, or to see whether the machine is stopping.
const IPI: IntId = IntId::sgi(0);

/// Who serves the interrupts of devices. A handler runs with interrupts masked, and must not wait.
pub struct Handlers {
    /// The UART has received something.
    pub console: fn(),
    /// A program's device has raised its line, which is now closed.
    pub device: fn(DeviceLine),
}

struct Interrupts {
    gic: IrqLock<Gic>,
    timer: IntId,
    console: IntId,
    handlers: Handlers,
}

static INTERRUPTS: Once<Interrupts> = Once::new();
/// A bit for each core that another waits for in [`synchronize`].
static UNSYNCHRONIZED: AtomicU32 = AtomicU32::new(0);
/// An interrupt's number, and its handler.
type Claim = (u32, fn());

/// The lines that the kernel's drivers have, each with its handler.
static CLAIMS: [Once<Claim>; 8] = [const { Once::new() }; _];
static PORTS: [Once<Port>; MAX_CORES] = [const { Once::new() }; MAX_CORES];

pub fn init(board: &Board, handlers: Handlers) {
    let mut gic = Gic::new(board.gic.expect("the device tree lists no GIC of version 2 or 3"));
    let id = |number: Option<u32>| IntId::try_from(number?).ok();
    let timer = id(board.timer_interrupt).expect("the device tree lists no virtual timer");
    let console = id(board.uart_interrupt).expect("the device tree lists no interrupt for the PL011");
    PORTS[0].call_once(|| gic.connect(&[IPI, timer, console]));
    INTERRUPTS.call_once(|| Interrupts { gic: IrqLock::new(Rank::Gic, gic), timer, console, handlers });
}

fn interrupts() -> &'static Interrupts {
    INTERRUPTS.get().expect("interrupts are set up before threads run")
}

fn handler_of(number: u32) -> Option<fn()> {
    CLAIMS.iter().map_while(Once::get).find(|claim| claim.0 == number).map(|claim| claim.1)
}

fn port(core: usize) -> &'static Port {
    PORTS[core].get().expect("a core is connected before it comes online")
}

/// Connects the calling core, which is not the first.
pub fn join() {
    PORTS[cpu::index()].call_once(|| interrupts().gic.lock().connect(&[IPI, interrupts().timer]));
}

/// Interrupts `core`, which is online.
pub fn send_ipi(core: usize) {
    port(core).interrupt(IPI);
}

/// Returns once each of `cores` has taken an interrupt, and passed a barrier in it.
pub fn synchronize(cores: impl Iterator<Item = usize>) {
    debug_assert!(!cpu::are_interrupts_masked(), "two cores that synchronise at once must hear each other");
    let mut asked = 0;
    {
        let _masked = cpu::mask_interrupts();
        for core in cores.filter(|&core| core != cpu::index()) {
            asked |= 1 << core;
            UNSYNCHRONIZED.fetch_or(1 << core, SeqCst);
            send_ipi(core);
        }
    }
    while UNSYNCHRONIZED.load(SeqCst) & asked != 0 {
        cpu::relax();
    }
}

/// The interrupt of a device other than the console.
#[derive(Clone, Copy)]
pub struct DeviceLine(IntId);

impl DeviceLine {
    /// Every [`index`](Self::index) is below this.
    pub const LIMIT: usize = IntId::MAX_SPI_COUNT as usize;

    /// The line with this number, if a program may have it.
    pub fn new(number: u32) -> Option<Self> {
        let is_free = |&id: &IntId| id.is_spi() && id != interrupts().console && handler_of(number).is_none();
        IntId::try_from(number).ok().filter(is_free).map(Self)
    }

    /// Takes a line for one of the kernel's drivers, for good. Each interrupt closes it and calls `handler`, which runs
    /// with interrupts masked and must not wait.
    pub fn claim(number: u32, handler: fn()) -> Option<Self> {
        let line = Self::new(number)?;
        CLAIMS.iter().any(|slot| slot.call_once(|| (number, handler)).0 == number).then_some(line)
    }

    pub fn index(self) -> usize {
        self.0.spi_index().expect("programs have only shared interrupts")
    }

    /// Lets the next interrupt through. Returns whether the controller has this line.
    pub fn open(self) -> bool {
        interrupts().gic.lock().open(self.0, port(0))
    }
}

/// Serves the most urgent pending interrupt, if any. If that is the timer's, it calls `on_alarm`.
pub fn serve(on_alarm: impl FnOnce()) {
    debug_assert!(cpu::are_interrupts_masked(), "handlers do not nest");
    let Interrupts { gic, timer, console, handlers } = interrupts();
    port(cpu::index()).handle(|id| {
        if id == IPI.raw_value() {
            // Were the loads below to run before the acknowledgement, they could miss a request whose interrupt it
            // has just swallowed. The sender would then wait for ever.
            cpu::complete_accesses();
        } else if id == timer.raw_value() {
            on_alarm();
        } else if id == console.raw_value() {
            (handlers.console)();
        } else if let (Some(handler), Ok(line)) = (handler_of(id), IntId::try_from(id)) {
            gic.lock().close(line);
            handler();
        } else if let Some(line) = DeviceLine::new(id) {
            // Only the program can quieten its device, so the line stays off until that waits again.
            gic.lock().close(line.0);
            (handlers.device)(line);
        }
    });
    let bit = 1 << cpu::index();
    if UNSYNCHRONIZED.load(SeqCst) & bit != 0 {
        fence(SeqCst);
        UNSYNCHRONIZED.fetch_and(!bit, SeqCst);
        fence(SeqCst);
    }
}
