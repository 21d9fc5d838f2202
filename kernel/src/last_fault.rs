//! The report of a fault, kept for the next boot.
//!
//! A kernel that has faulted cannot be trusted with a disk. So the report stays in RAM, which a reset does not clear,
//! and the next boot prints it and adds it to a file. A board with a disk restarts for that even if it is then to halt.

use alloc::format;
use alloc::string::String;
use core::fmt::Write;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use burin_arch_aarch64::cache;
use burin_hardware::keepsake::{self, Writer};
use burin_platform::Stream;
use spin::Once;
use spin::mutex::SpinMutex;

use crate::{console, power};

/// What the boot before this one has left.
struct Found {
    report: String,
    /// Whether this boot is only there to save it.
    halts: bool,
    /// Whether the fault came while an earlier report was being saved, so that saving this one would only repeat it.
    was_saving: bool,
}

static FOUND: Once<Found> = Once::new();
static WRITER: SpinMutex<Option<Writer<'static>>> = SpinMutex::new(None);
static IS_SAVING: AtomicBool = AtomicBool::new(false);
static HAS_DISK: AtomicBool = AtomicBool::new(false);

pub fn init(ram: &'static mut [u8]) {
    if let Some((text, [halts, was_saving])) = keepsake::take(ram) {
        FOUND.call_once(|| Found { report: String::from_utf8_lossy(&text).into(), halts, was_saving });
        cache::flush(ram);
    }
    *WRITER.lock() = Some(Writer::new(ram));
}

/// The report of the fault that ended the boot before this one.
pub fn get() -> Option<&'static str> {
    FOUND.get().map(|found| found.report.as_str())
}

pub fn announce() {
    let say =
        |report| console::write(Stream::Err, format!("burin: the last run ended like this:\n{report}").as_bytes());
    get().into_iter().for_each(say);
}

/// Has `save` put the report on the disk, if there is a report. Then it ends this boot, if that was all that it was
/// for.
pub fn save_with(save: impl FnOnce(&str)) {
    let Some(found) = FOUND.get() else { return };
    if !found.was_saving {
        IS_SAVING.store(true, Relaxed);
        save(&found.report);
        IS_SAVING.store(false, Relaxed);
    }
    if found.halts {
        power::save();
        power::exit(power::FAULT_STATUS);
    }
}

/// Notes that there is a disk which could keep a report.
pub fn note_disk() {
    HAS_DISK.store(true, Relaxed);
}

/// Adds to the report. This never waits, since it may have interrupted itself.
pub fn add(text: &str) {
    _ = WRITER.try_lock().and_then(|mut writer| writer.as_mut()?.write_str(text).ok());
}

/// Makes the report so far last. Returns whether the board is to restart.
pub fn seal() -> bool {
    // `burin run` has shown the report, and a fault while one is being saved must not go on for ever.
    let is_seen = || console::is_framed() || FOUND.get().is_some_and(|found| found.halts);
    let only_saves = !power::restarts_after_fault() && HAS_DISK.load(Relaxed) && !is_seen();
    let flags = [only_saves, IS_SAVING.load(Relaxed)];
    let sealed = WRITER.try_lock().and_then(|mut writer| writer.as_mut().map(|it| cache::flush(it.seal(flags))));
    power::restarts_after_fault() || only_saves && sealed.is_some()
}
