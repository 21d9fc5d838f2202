//! Checks of the console and of what the device tree supplies. The host's test judges their output.

use alloc::format;

use burin_kernel::Boot;
use burin_platform::Stream;

use crate::MILLISECOND;
use crate::threads::{Team, sleep};

/// Copies stdin to stdout.
pub fn echo(boot: &Boot) {
    let mut buffer = [0; 1000];
    while let count @ 1.. = boot.services().console.read(&mut buffer) {
        boot.services().console.write(Stream::Out, &buffer[..count]);
    }
    assert_eq!((boot.services().console.readable(), boot.services().console.read(&mut buffer)), (0, 0));
}

/// Lets the kernel's buffer fill up, and the host push against it, before it starts to copy.
pub fn late_echo(boot: &Boot) {
    while boot.services().console.readable() < 64 << 10 {
        sleep(boot.services(), MILLISECOND);
    }
    sleep(boot.services(), 20 * MILLISECOND);
    echo(boot);
}

pub fn arguments(boot: &Boot) {
    boot.services().console.write(Stream::Out, format!("{:?}", boot.arguments).as_bytes());
}

/// Two threads write long lines at once, one to each stream.
pub fn writers(boot: &Boot) {
    let platform = boot.services();
    let team = Team::new(platform);
    for (stream, byte) in [(Stream::Out, 0xff), (Stream::Err, b'e')] {
        team.spawn(move || (0..20).for_each(|_| platform.console.write(stream, &[byte; 1000])));
    }
    team.join();
}

pub fn wall_clock(boot: &Boot) {
    let seconds = boot.services().clock.wall_clock_nanos().map(|nanos| nanos / (1000 * MILLISECOND));
    boot.services().console.write(Stream::Out, format!("{}", seconds.expect("the board has a clock")).as_bytes());
}

/// Prints two draws, or nothing if the machine has no entropy.
pub fn entropy(boot: &Boot) {
    for mut seed in [[0; 48]; 2] {
        if boot.services().entropy.fill(&mut seed) {
            boot.services().console.write(Stream::Out, &seed);
        }
    }
}
