//! Random bytes from the seed that the loader put in the device tree, stretched with ChaCha20.
//!
//! Without a seed of at least 256 bits there is no entropy, and callers are told so.

use chacha20::ChaCha20Rng;
use chacha20::rand_core::{Rng, SeedableRng};

use crate::lock::IrqLock;

const KEY_BYTES: usize = 32;

struct Source {
    seed: &'static [u8],
    generator: Option<ChaCha20Rng>,
}

static SOURCE: IrqLock<Source> = IrqLock::new(Source { seed: &[], generator: None });

pub fn init(seed: &'static [u8]) {
    SOURCE.lock().seed = seed;
}

/// Fills `bytes`, or returns false if the machine gave no seed.
pub fn fill(bytes: &mut [u8]) -> bool {
    let mut source = SOURCE.lock();
    let seed = source.seed;
    if seed.len() < KEY_BYTES {
        return false;
    }
    let key = || core::array::from_fn(|at| seed[at..].iter().step_by(KEY_BYTES).fold(0, |key, byte| key ^ byte));
    source.generator.get_or_insert_with(|| ChaCha20Rng::from_seed(key())).fill_bytes(bytes);
    true
}
