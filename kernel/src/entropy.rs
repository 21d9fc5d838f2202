//! Random bytes: a key from the device tree's seed and a generator, a Pi's or a hypervisor's, stretched with ChaCha20.
//!
//! If none gives 256 bits there is no entropy, and callers are told so.

use burin_hardware::board::{Board, Registers};
use burin_hardware::rng200;
use chacha20::ChaCha20Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use spin::Once;

use crate::clock::{self, SECOND};
use crate::drivers::Mapped;
use crate::threads::Mutex;

const KEY_BYTES: usize = 32;

static SOURCES: Once<(&'static [u8], Option<Registers>)> = Once::new();
static FURTHER: Once<fn(&mut [u8]) -> bool> = Once::new();
/// The outer option is whether the sources have been tried.
static GENERATOR: Mutex<Option<Option<ChaCha20Rng>>> = Mutex::new(None);

pub fn init(board: &Board) {
    SOURCES.call_once(|| (board.rng_seed, board.pi_rng));
}

/// Has `source` asked for a key too, if the seed is too short. It returns whether it has filled its argument.
pub fn add_source(source: fn(&mut [u8]) -> bool) {
    FURTHER.call_once(|| source);
}

fn key() -> Option<[u8; KEY_BYTES]> {
    let (&(seed, rng), mut words) = (SOURCES.get()?, [0; KEY_BYTES / 4]);
    let fill = |registers| rng200::fill(&Mapped::new(registers), &mut words, clock::timeout(2 * SECOND));
    let is_enough = rng.map(fill) == Some(Ok(())) || seed.len() >= KEY_BYTES;
    let mut key: [u8; KEY_BYTES] = core::array::from_fn(|at| words[at / 4].to_le_bytes()[at % 4]);
    let is_enough = is_enough || FURTHER.get().is_some_and(|fill| fill(&mut key));
    let mixed = |at: usize| seed.iter().skip(at).step_by(KEY_BYTES).fold(key[at], |a, b| a ^ b);
    is_enough.then(|| core::array::from_fn(mixed))
}

/// Fills `bytes`, or returns false if the machine has no source.
pub fn fill(bytes: &mut [u8]) -> bool {
    GENERATOR.with(|generator| {
        let generator = generator.get_or_insert_with(|| key().map(ChaCha20Rng::from_seed));
        generator.as_mut().map(|generator| generator.fill_bytes(bytes)).is_some()
    })
}
