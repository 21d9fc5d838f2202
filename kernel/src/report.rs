//! Last words: the report of a fault or a panic, with registers and a backtrace.
//!
//! The kernel may be in any state here, so this takes no lock, allocates nothing, and asks the MMU before it follows
//! a pointer. A fault during a report starts a shorter one, and a third ends the run without a word. The other
//! cores are stopped first, so only one core ever reports.

use core::fmt::{self, Write};
use core::panic::PanicInfo;
use core::sync::atomic::{AtomicU32, Ordering};

use burin_abi::symbols;
use burin_arch_aarch64::trap::{Cause, Syndrome, TrapFrame};
use burin_arch_aarch64::{cpu, mmu, reset};
use spin::Once;

use crate::console::Emergency;
use crate::{cores, last_fault, memory, power};

const BAD_INPUT_STATUS: u8 = 2;
const MAX_FRAMES: usize = 48;

/// Appends to a report, for example the Java frames. It gets the registers of a fault, and none for a panic.
///
/// Interrupts are masked and any lock may be held, so it must not wait, and had better not allocate.
pub type ReportHook = fn(Option<&TrapFrame>, &mut dyn Write) -> fmt::Result;

static HOOK: Once<ReportHook> = Once::new();
static SYMBOLS: Once<&'static [u8]> = Once::new();

/// Installs the [`ReportHook`]. Only the first call counts.
pub fn set_report_hook(hook: ReportHook) {
    HOOK.call_once(|| hook);
}

pub fn set_symbols(table: &'static [u8]) {
    SYMBOLS.call_once(|| table);
}

/// Ends a boot that cannot go on with what it was given.
pub fn refuse(reason: fmt::Arguments<'_>) -> ! {
    let _ = writeln!(Emergency::open(), "burin: {reason}");
    power::exit(BAD_INPUT_STATUS)
}

/// Gives up on a lock if the machine is stopping, since its holder may have been stopped for good. This core then
/// stops too, or cuts its own report short.
pub fn give_up_if_stopping() {
    if cores::are_stopping() {
        end();
    }
}

/// Reports the exception that is being handled.
#[cold]
pub fn fault(frame: &TrapFrame, syndrome: Syndrome, address: usize) -> ! {
    report(Some(frame), &|out| {
        let reason = syndrome.abort_reason();
        match syndrome.cause() {
            Cause::DataAbort => {
                let verb = if syndrome.is_write() { "write to" } else { "read from" };
                let overflow = memory::is_guard(address, frame.sp as usize);
                let reason = if overflow { "stack overflow" } else { reason };
                writeln!(out, "burin: fault: {verb} {address:#x}: {reason}")?;
            }
            Cause::InstructionAbort => writeln!(out, "burin: fault: jump to {address:#x}: {reason}")?,
            Cause::KernelCall => writeln!(out, "burin: fault: an exception handler tried to wait")?,
            Cause::Other(name) => writeln!(out, "burin: fault: {name}")?,
        }
        for (number, value) in frame.x.iter().enumerate() {
            write!(out, "  x{number:<2} {value:016x}{}", if number % 4 == 3 { "\n" } else { "" })?;
        }
        writeln!(out, "  sp  {:016x}\n  pc  {:016x}  esr {:016x}", frame.sp, frame.pc, syndrome.0)?;
        writeln!(out, "backtrace:")?;
        location(out, "at", frame.pc as usize)?;
        // A function that has not pushed its frame record shows its caller only here.
        location(out, "lr", (frame.x[30] as usize).wrapping_sub(4))?;
        backtrace(out, frame.x[29] as usize)
    })
}

#[panic_handler]
fn panic(info: &PanicInfo<'_>) -> ! {
    let record = cpu::frame_pointer();
    report(None, &|out| {
        write!(out, "burin: panic")?;
        if let Some(place) = info.location() {
            write!(out, " at {place}")?;
        }
        writeln!(out, ": {}\nbacktrace:", info.message())?;
        backtrace(out, record)
    })
}

fn report(frame: Option<&TrapFrame>, body: &dyn Fn(&mut dyn Write) -> fmt::Result) -> ! {
    static REPORTS: AtomicU32 = AtomicU32::new(0);
    let _masked = cpu::mask_interrupts();
    cores::stop_others();
    let earlier = REPORTS.fetch_add(1, Ordering::Relaxed);
    // The console never fails, and nothing could be done about a formatter that does.
    if earlier < 2 {
        let _ = body(&mut Kept(Emergency::open()));
        // The program's watchdog may bite before the rest is out.
        last_fault::seal();
    }
    if let (0, Some(hook)) = (earlier, HOOK.get()) {
        let _ = hook(frame, &mut Kept(Emergency::open()));
    }
    end()
}

/// Writes to the console, and keeps a copy for the next boot.
struct Kept(Emergency);

impl Write for Kept {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        last_fault::add(text);
        self.0.write_str(text)
    }
}

fn end() -> ! {
    let _masked = cpu::mask_interrupts();
    cores::stop_others();
    power::end(power::FAULT_STATUS, last_fault::seal())
}

/// Follows the chain of frame records from `record`, showing each call.
fn backtrace(out: &mut dyn Write, mut record: usize) -> fmt::Result {
    for _ in 0..MAX_FRAMES {
        if !record.is_multiple_of(8) || !mmu::is_readable(record) || !mmu::is_readable(record.wrapping_add(8)) {
            return Ok(());
        }
        // SAFETY: both words are aligned, and the MMU has just said that they are RAM.
        let [caller, return_address] = unsafe { (record as *const [usize; 2]).read_volatile() };
        if return_address == 0 {
            return Ok(());
        }
        location(out, "by", return_address.wrapping_sub(4))?;
        record = caller;
    }
    writeln!(out, "  ...")
}

fn location(out: &mut dyn Write, label: &str, address: usize) -> fmt::Result {
    let offset = u32::try_from(address.wrapping_sub(reset::kernel_range().start)).ok();
    write!(out, "  {label} {address:#018x}")?;
    match offset.and_then(|offset| symbols::find(SYMBOLS.get()?, offset).map(|(name, start)| (name, offset - start))) {
        Some((name, distance)) => writeln!(out, " {name}+{distance:#x}"),
        None => writeln!(out),
    }
}
