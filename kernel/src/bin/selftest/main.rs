//! The kernel's self-test, which `qemu/tests` boots.
//!
//! Each boot argument before `--` names a check, and a check that passes prints its name. The checks use the kernel
//! as the runtime does: through the traits of `burin-platform` and the two hooks.

#![no_std]
#![no_main]

extern crate alloc;

mod bytes;
mod cores;
mod faults;
mod io;
mod memory;
mod stacks;
mod threads;

use alloc::format;
use burin_kernel::Boot;
use burin_platform::Stream;

burin_kernel::entry!(main);

const MILLISECOND: u64 = 1_000_000;

fn main(boot: Boot) -> u8 {
    for name in boot.arguments.iter().take_while(|word| *word != "--") {
        let check: fn(&Boot) = match name.as_str() {
            "bytes" => bytes::all,
            "heap" => memory::heap,
            "commit" => memory::commit,
            "exhaustion" => memory::exhaustion,
            "budget" => memory::budget,
            "image" => memory::image,
            "free-memory" => memory::print_free,
            "stacks" => stacks::guarded_and_freed,
            "stack-growth" => stacks::growth,
            "thousand" => stacks::thousand,
            "no-room-for-stacks" => stacks::exhaustion,
            "parallel" => cores::parallel,
            "handoffs" => cores::handoffs,
            "shootdown" => cores::shootdown,
            "split" => cores::split,
            "store-bypass" => cores::store_bypass,
            "core-count" => cores::print_count,
            "fault-among-writers" => cores::fault_among_writers,
            "exit-among-writers" => cores::exit_among_writers,
            "priorities" => threads::priorities,
            "preemption" => threads::preemption,
            "timeouts" => threads::timeouts,
            "wake-order" => threads::wake_order,
            "abort-hook" => faults::abort_hook,
            "null" => faults::null,
            "overflow" => faults::overflow,
            "write-code" => faults::write_code,
            "write-payload" => faults::write_payload,
            "run-data" => faults::run_data,
            "use-decommitted" => faults::use_decommitted,
            "panic" => faults::panic,
            "fault-in-hook" => faults::fault_in_hook,
            "echo" => io::echo,
            "late-echo" => io::late_echo,
            "arguments" => io::arguments,
            "writers" => io::writers,
            "wall-clock" => io::wall_clock,
            "entropy" => io::entropy,
            "exit-255" => |boot| boot.services().power.exit(255),
            "hang" => |boot| threads::sleep(boot.services(), u64::MAX),
            _ => panic!("there is no check called {name}"),
        };
        check(&boot);
        boot.services().console.write(Stream::Err, format!("ok {name}\n").as_bytes());
    }
    0
}
