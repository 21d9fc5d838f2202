//! `burin.board.Machine`: the program's way to the [`Devices`].

use super::binding::natives;
use crate::base::{Result, names, platform};
use crate::execute::exception::throw;
use crate::execute::new;
use crate::heap::budget;
use crate::threads::{Handle, Thread};
use alloc::borrow::ToOwned;
use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::vec::Vec;
use burin_platform::{Devices, Pixels, Window};
use spin::mutex::SpinMutex;

natives! {
    "burin/board/Machine" {
        Live "model" => |thread: &mut Thread| hardware(thread).map(Devices::model),
        Live "ramBytes" => |thread: &mut Thread| hardware(thread).map(|it| it.ram_bytes() as i64),
        Live "devices" => devices,
        Live "map" => map,
        Live "read" => read,
        Live "write" => write,
        Live "awaitInterrupt" => await_interrupt,
        Live "askFirmware" => ask_firmware,
        Live "takeScreen" => take_screen,
        Live "giveBackScreen" => |thread: &mut Thread| aside(thread, Devices::give_back_screen),
        Live "restart" => |thread: &mut Thread| aside::<()>(thread, |hardware| hardware.restart()),
        Live "letWatchdogBite" => |thread: &mut Thread| aside::<()>(thread, |hardware| hardware.let_watchdog_bite()),
        Live "isEmulated" => |thread: &mut Thread| hardware(thread).map(Devices::are_emulated),
        Live "lastFault" => |thread: &mut Thread| hardware(thread).map(|it| it.last_fault().unwrap_or("").to_owned()),
        Live "knowsTime" => |_: &mut Thread| platform().clock.wall_clock_nanos().is_some(),
        Live "setTime" => |thread: &mut Thread, nanos: i64| hardware(thread).map(|it| it.set_time(nanos as u64)),
        Live "glyph" => glyph,
        Live "pulse" => pulse,
        Live "listenToUart" => |thread: &mut Thread, number: i32| aside(thread, |it| it.listen_to_uart(number as u32)),
        Live "receiveFromUart" => receive_from_uart,
        Live "nextPinChange" => |_: &mut Thread| PIN_CHANGES.lock().pop_front().map_or(-1, i32::from),
    }
}

/// What the monitor has done to an emulated Pi's pins, and `burin.board.EmulatedGpio` has yet to hear of. Each is a
/// pin's number, plus 64 if it is driven, plus 128 if it is driven high. Only a runnable thread takes the lock.
static PIN_CHANGES: SpinMutex<VecDeque<u8>> = SpinMutex::new(VecDeque::new());

/// Drives a pin to a level, or lets go of it. The world is stopped.
pub(crate) fn drive_pin(pin: u8, level: Option<bool>) {
    PIN_CHANGES.lock().push_back(pin | level.map_or(0, |is_high| 64 | u8::from(is_high) << 7));
}

fn hardware(thread: &mut Thread) -> Result<&'static dyn Devices> {
    platform().devices.ok_or_else(|| throw(thread, names::UNSUPPORTED_OPERATION, "this is no board"))
}

/// Runs `work`, which may sleep.
fn aside<T>(thread: &mut Thread, work: impl FnOnce(&'static dyn Devices) -> T) -> Result<T> {
    hardware(thread).map(|hardware| thread.blocked(|| work(hardware)))
}

fn halves(value: u64) -> [u32; 2] {
    [value as u32, (value >> 32) as u32]
}

/// Six numbers for each: the halves of its address and of its size, its interrupt or -1, and whether it is enabled.
fn devices<'s>(thread: &mut Thread<'s>, compatible: String) -> Result<Handle<'s>> {
    let found = aside(thread, |hardware| hardware.devices(&compatible))?.into_iter();
    let rows =
        found.map(|it| [halves(it.address), halves(it.size), [it.interrupt.unwrap_or(!0), it.is_enabled.into()]]);
    new::int_array(thread, &rows.flatten().flatten().collect::<Vec<_>>())
}

fn map(thread: &mut Thread, address: i64, size: i32) -> Result<i64> {
    match aside(thread, |hardware| hardware.map(address as u64, size as u32))? {
        Ok(Window(window)) => Ok(window as i64),
        Err(why) => Err(throw(thread, names::ILLEGAL_ARGUMENT, format_args!("cannot map {address:#x}: {why}"))),
    }
}

fn read(thread: &mut Thread, window: i64, offset: i32) -> Result<i32> {
    // SAFETY: `Mmio`, the only caller, has its window from `map`, and has checked the offset.
    Ok(unsafe { hardware(thread)?.read(Window(window as usize), offset as u32) } as i32)
}

fn write(thread: &mut Thread, window: i64, offset: i32, value: i32) -> Result<()> {
    // SAFETY: as in `read`.
    hardware(thread).map(|hardware| unsafe { hardware.write(Window(window as usize), offset as u32, value as u32) })
}

fn await_interrupt(thread: &mut Thread, number: i32, nanos: i64) -> Result<bool> {
    let deadline = platform().clock.nanos() + nanos.max(0) as u64;
    let came = aside(thread, |hardware| hardware.await_interrupt(number as u32, deadline))?;
    came.ok_or_else(|| throw(thread, names::ILLEGAL_ARGUMENT, format_args!("a program cannot have interrupt {number}")))
}

fn ask_firmware<'s>(thread: &mut Thread<'s>, tag: i32, question: Handle) -> Result<Option<Handle<'s>>> {
    // The question is copied twice before the firmware can refuse it.
    let len = question.get(thread).byte_length();
    let _room = budget::reserve(thread, 3 * len)?;
    let question = question.get(thread);
    let mut values: Vec<u32> = (0..question.length()).map(|index| question.element(index)).collect();
    let is_answered = aside(thread, |hardware| hardware.ask_firmware(tag as u32, &mut values))?;
    is_answered.then(|| new::int_array(thread, &values)).transpose()
}

/// The halves of its address, then its width, height and stride. Null if there is no screen.
fn take_screen<'s>(thread: &mut Thread<'s>) -> Result<Option<Handle<'s>>> {
    let Some(Pixels { all, width, height, stride }) = aside(thread, Devices::take_screen)? else { return Ok(None) };
    let [low, high] = halves(all.as_ptr().expose_provenance() as u64);
    new::int_array(thread, &[low, high, width, height, stride]).map(Some)
}

fn glyph<'s>(thread: &mut Thread<'s>, character: i32) -> Result<Handle<'s>> {
    let rows = hardware(thread)?.glyph(char::from_u32(character as u32).unwrap_or('?'));
    new::int_array(thread, &rows)
}

fn pulse(thread: &mut Thread, pin: i32, low: i32, rest: i32) -> Result<bool> {
    let level = aside(thread, |hardware| hardware.pulse(pin as u32, low as u32, rest as u32))?;
    level.ok_or_else(|| throw(thread, names::ILLEGAL_ARGUMENT, format_args!("GPIO {pin} cannot have such a pulse")))
}

/// Minus one if nothing comes in time.
fn receive_from_uart(thread: &mut Thread, number: i32, nanos: i64) -> Result<i32> {
    let deadline = platform().clock.nanos() + nanos.max(0) as u64;
    aside(thread, |hardware| hardware.receive_from_uart(number as u32, deadline).map_or(-1, i32::from))
}
