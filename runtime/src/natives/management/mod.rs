//! The figures of `java.lang.management`: here those of the VM as a whole, and of the machine.
//!
//! A plain number is given straight to the JDK's own native. libcore's patches of the two management modules build the
//! rest from what the natives of `burin.vm.Vitals` return.

pub(super) mod memory;
pub(super) mod threads;

use super::binding::natives;
use crate::base::stats::Counter;
use crate::base::{Result, options, platform};
use crate::execute::new;
use crate::leaves::clocks::wall_clock;
use crate::objects::{Kind, Loader, well_known};
use crate::threads::{Handle, Thread};
use crate::{jit, linker};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

natives! {
    "sun/management/VMManagementImpl" {
        Live "getVersion0" => |_: &mut Thread| String::from("4.0"),
        Live "getTotalClassCount" => |_: &mut Thread, _: Handle| loaded_classes() + unloaded_classes(),
        Live "getUnloadedClassCount" => |_: &mut Thread, _: Handle| unloaded_classes(),
        Live "getVmArguments0" => arguments,
        Live "getStartupTime" => |_: &mut Thread, _: Handle| millis(wall_clock().saturating_sub(uptime())),
        Live "getUptime0" => |_: &mut Thread, _: Handle| millis(uptime()),
        Live "getAvailableProcessors" => |_: &mut Thread, _: Handle| platform().threads.cpu_count() as i32,
        Live "getTotalCompileTime" => |_: &mut Thread, _: Handle| millis(1000 * Counter::JitMicros.get()),
    }
    "com/sun/management/internal/OperatingSystemImpl" {
        Pure "initialize0" => |_: &mut Thread| (),
        Live "getTotalMemorySize0" => |_: &mut Thread, _: Handle| known(platform().memory.total_memory()),
        Live "getFreeMemorySize0" => |_: &mut Thread, _: Handle| platform().memory.free_memory() as i64,
        Live "getCommittedVirtualMemorySize0" => |_: &mut Thread, _: Handle| {
            known(platform().memory.total_memory().map(|total| total - platform().memory.free_memory()))
        },
        Live "getProcessCpuTime0" => |_: &mut Thread, _: Handle| known(platform().threads.busy_nanos()),
        // There is no swap, and an open file is only an object in the heap.
        Pure "getTotalSwapSpaceSize0" => |_: &mut Thread, _: Handle| 0i64,
        Pure "getFreeSwapSpaceSize0" => |_: &mut Thread, _: Handle| 0i64,
        Pure "getOpenFileDescriptorCount0" => |_: &mut Thread, _: Handle| known(None),
        Pure "getMaxFileDescriptorCount0" => |_: &mut Thread, _: Handle| known(None),
    }
    "burin/vm/Vitals" {
        Live "hasJit" => |_: &mut Thread| jit::current().is_some(),
    }
}

/// The VM starts with the machine.
fn uptime() -> u64 {
    platform().clock.nanos()
}

fn millis(nanos: u64) -> i64 {
    (nanos / 1_000_000) as i64
}

/// The API says -1 for a figure that is not available.
fn known(figure: Option<u64>) -> i64 {
    figure.map_or(-1, |figure| figure as i64)
}

fn loaded_classes() -> i64 {
    Loader::all().into_iter().flat_map(Loader::classes).count() as i64
}

fn unloaded_classes() -> i64 {
    Counter::ClassesUnloaded.get() as i64
}

/// The options that `java` has too, as it spells them.
fn arguments<'s>(thread: &mut Thread<'s>, _: Handle) -> Result<Handle<'s>> {
    let options = options();
    let mut words: Vec<String> = options.heap.iter().map(|bytes| format!("-Xmx{bytes}")).collect();
    words.extend(options.stack.map(|bytes| format!("-Xss{bytes}")));
    words.extend(options.assertions.then(|| "-ea".into()));
    words.extend(options.grants.iter().cloned());
    words.extend(options.properties.iter().map(|property| format!("-D{property}")));
    new::string_array(thread, &words)
}

fn long_array<'s>(thread: &mut Thread<'s>, values: &[u64]) -> Result<Handle<'s>> {
    let class = linker::array_class(thread, well_known::primitive(Kind::Long).expect("long is a primitive"))?;
    let array = new::array(thread, class, values.len() as i32)?;
    (0..).zip(values).for_each(|(index, &value)| array.get(thread).set_element(index, value));
    Ok(array)
}

fn object_array<'s>(thread: &mut Thread<'s>, elements: &[Option<Handle>]) -> Result<Handle<'s>> {
    let array = new::array(thread, well_known::object_array(), elements.len() as i32)?;
    for (index, element) in (0..).zip(elements) {
        array.get(thread).set_element_ref(index, element.map(|element| element.get(thread)));
    }
    Ok(array)
}
