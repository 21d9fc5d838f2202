//! Sends each interrupt to its owner. There are two: the timer and the console.

use crate::board::Board;
use crate::drivers::gic::{Gic, IntId};
use crate::lock::IrqLock;
use crate::{console, threads};

struct Interrupts {
    gic: Gic,
    timer: IntId,
    console: IntId,
}

static INTERRUPTS: IrqLock<Option<Interrupts>> = IrqLock::new(None);

pub fn init(board: &Board) {
    let mut gic = Gic::new(board.gic.expect("the device tree lists no GIC of version 2 or 3"));
    let timer = board.timer_interrupt.expect("the device tree lists no virtual timer");
    let console = board.uart_interrupt.expect("the device tree lists no interrupt for the PL011");
    gic.enable(timer);
    gic.enable(console);
    *INTERRUPTS.lock() = Some(Interrupts { gic, timer, console });
}

/// Serves the most urgent pending interrupt, if any. The scheduler looks at the clock after every call.
pub fn serve() {
    let mut interrupts = INTERRUPTS.lock();
    let Interrupts { gic, timer, console } = interrupts.as_mut().expect("interrupts are set up before threads run");
    gic.handle(|id| {
        if id == *timer {
            threads::on_alarm();
        } else if id == *console {
            console::input::on_interrupt();
        }
    });
}
