//! The second half of `./x power-cuts [COUNT]`: kills QEMU that many times on each board, in the middle of writes.

#![forbid(unsafe_code)]

use burin_tests::{count_argument, power_cuts};

fn main() {
    let count = count_argument("./x power-cuts", "COUNT", 50);
    [false, true].into_iter().for_each(|is_pi| power_cuts::kill_ledger(is_pi, count));
}
