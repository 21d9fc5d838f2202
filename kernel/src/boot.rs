//! The order in which the kernel comes up.
//!
//! The console comes as early as it can, so that any later failure is seen. Start-up time matters, so nothing here
//! walks or clears RAM, and what only some programs need (the wall clock, entropy, the screen, the other cores) is
//! set up on first use.
//!
//! This is also where the hooks are filled in, through which a lower layer calls a higher one.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use burin_abi::bootargs;
use burin_abi::container::Header;
use burin_arch_aarch64::mmu::PhysAddr;
use burin_arch_aarch64::{cpu, reset, timer};
use burin_hardware::board::{Tree, TreeError};
use burin_hardware::mailbox;
use burin_platform::{Platform, legacy};

use crate::interrupts::{self, Handlers};
use crate::led::{self, Stage};
use crate::{
    clock, console, cores, devices, emulation, entropy, firmware, last_fault, lock, memory, platform, power, probes,
    report, threads, uarts,
};

const MAIN_STACK_BYTES: usize = 4 << 20;

/// What a binary's main function is given.
pub struct Boot {
    /// The kernel's services, behind the legacy trait.
    #[deprecated(note = "use `Boot::services`")]
    #[expect(deprecated, reason = "the field is kept for the programs that use this trait")]
    pub platform: &'static dyn legacy::Platform,
    /// The file's payload, page-aligned and read-only.
    pub payload: &'static [u8],
    /// The words of the boot line, without the kernel's own.
    pub arguments: Vec<String>,
}

#[expect(deprecated, reason = "only these two functions touch the deprecated field")]
impl Boot {
    fn new(payload: &'static [u8], arguments: Vec<String>) -> Self {
        Self { platform: platform::services(payload).to_legacy(), payload, arguments }
    }

    /// The kernel's services. Calls through them do not pass through the legacy trait, unless the program has put a
    /// platform of its own in the deprecated field.
    pub fn services(&self) -> Platform {
        Platform::from_legacy(self.platform)
    }
}

// SAFETY: `entry!` defines it with this type.
unsafe extern "Rust" {
    safe static BURIN_MAIN: fn(Boot) -> u8;
}

/// The first Rust to run. Only the kernel itself is mapped.
#[unsafe(no_mangle)]
extern "C" fn burin_boot(device_tree: PhysAddr, loaded_at: PhysAddr) -> ! {
    lock::set_spin_hook(report::give_up_if_stopping);
    cpu::allow_store_bypass();
    memory::start(loaded_at);
    led::init(loaded_at);
    let tree = open_tree(device_tree).unwrap_or_else(|_| panic!("the loader passed no device tree"));
    let board = tree.board(device_tree, cpu::affinity());
    led::reach(Stage::Console);
    power::init(&board);
    console::init(&board);
    clock::init(&board);

    let header = Header::parse(reset::header()).unwrap_or_else(|error| report::refuse(format_args!("{error}")));
    let image = memory::add_ram(&board, &header).unwrap_or_else(|error| report::refuse(format_args!("{error}")));
    report::set_symbols(image.symbols);
    image.lasting.into_iter().for_each(last_fault::init);
    probes::reach("the MMU is on, the device tree is read, and the kernel has its console and its RAM");

    let mut arguments = match str::from_utf8(board.boot_line).map(bootargs::split) {
        Ok(Ok(words)) => words,
        Ok(Err(error)) => report::refuse(format_args!("cannot read the boot arguments: {error}")),
        Err(_) => report::refuse(format_args!("cannot read the boot arguments: they are not UTF-8")),
    };
    take_own_words(&mut arguments);
    entropy::init(&board);
    firmware::init(&board);
    interrupts::init(&board, Handlers { console: on_uart_interrupt, device: devices::on_interrupt });
    cores::init(&board, loaded_at);
    console::input::start(power::is_loaded().then_some(power::restart));
    devices::init(tree, &board);
    probes::reach("the interrupt controller and the timer are set up");

    let boot = Boot::new(image.payload, arguments);
    if threads::spawn(MAIN_STACK_BYTES, Box::new(|| start_program(boot))).is_err() {
        report::refuse(format_args!("the image leaves too little RAM to start: give the machine more"));
    }
    // SAFETY: this is the end of the boot, and nothing borrowed from its stack is kept.
    unsafe { threads::start() }
}

/// Removes the words of the boot line that are for the kernel, and obeys them.
fn take_own_words(arguments: &mut Vec<String>) {
    if bootargs::take_flag(arguments, bootargs::FRAMED_CONSOLE) {
        console::use_frames();
    }
    if bootargs::take_flag(arguments, bootargs::EDITING_CONSOLE) {
        console::input::edit_lines();
    }
    if let Err(answer) = emulation::init(bootargs::take_value(arguments, bootargs::CORES).as_deref()) {
        report::refuse(format_args!("{} is real or emulated, and not {answer}", bootargs::CORES));
    }
    if let Some(text) = bootargs::take_value(arguments, bootargs::REFUSE_MEMORY) {
        let range = text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
        match range.filter(|range: &Range<u64>| !range.is_empty()) {
            Some(requests) => memory::refuse(requests),
            None => {
                report::refuse(format_args!("{} is a range such as 10..12, and not {text}", bootargs::REFUSE_MEMORY))
            }
        }
    }
    // This comes last, or a line that is refused would be refused again and again.
    if let Err(when) = power::restart_when(bootargs::take_value(arguments, bootargs::RESTART).as_deref()) {
        report::refuse(format_args!("{} is fault, error or always, and not {when}", bootargs::RESTART));
    }
}

/// The first thread.
fn start_program(boot: Boot) -> ! {
    firmware::get().map(mailbox::raise_cpu_clock);
    last_fault::announce();
    power::exit(BURIN_MAIN(boot))
}

/// The further UARTs of a Pi share the console's interrupt.
fn on_uart_interrupt() {
    console::input::on_interrupt();
    uarts::on_interrupt();
}

/// Maps the tree at `address` for good.
fn open_tree(address: PhysAddr) -> Result<Tree, TreeError> {
    let length = Tree::length(memory::map_constants(address, 8))?;
    Tree::new(memory::map_constants(address, length.next_multiple_of(4)))
}

/// The first Rust to run on each of the other cores.
#[unsafe(no_mangle)]
extern "C" fn burin_secondary_boot() -> ! {
    cpu::allow_store_bypass();
    memory::join();
    timer::cancel_alarm();
    interrupts::join();
    cores::join();
    // SAFETY: this is the end of the core's boot, and nothing borrowed from its stack is kept.
    unsafe { threads::start() }
}
