//! Runs the protocols under loom, which tries the interleavings and the reorderings that the memory model allows.
//!
//! A model that cannot fail proves nothing. So each acquire and each release that the models reach is then weakened
//! in turn, and some model must notice.

mod handshake;
mod machine;
mod object_lock;
mod parker;

use std::panic::catch_unwind;
use std::sync::Arc;

use loom::cell::UnsafeCell;

use machine::{Loom, REACHED, WEAKENED};

/// How many times one run may take the core from a thread that could go on.
const PREEMPTIONS: usize = 3;

fn explore(model: fn()) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = Some(PREEMPTIONS);
    builder.check(model);
}

/// Checks the models, and that they depend on every ordering in `files`.
fn verify(files: &[&str], models: &[fn()]) {
    models.iter().copied().for_each(explore);
    let reached = REACHED.take();
    for file in files {
        let source = std::fs::read_to_string(format!("{}/src/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let written = source.matches("Acquire)").count() + source.matches("Release)").count();
        let sites: Vec<_> = reached.iter().filter(|site| site.file().ends_with(&format!("src/{file}"))).collect();
        assert_eq!(sites.len(), written, "the models reach only these orderings of {file}: {sites:?}");
        for &site in sites {
            WEAKENED.set(Some(site));
            let is_noticed = models.iter().any(|&model| catch_unwind(|| explore(model)).is_err());
            assert!(is_noticed, "no model needs the ordering at {site}");
        }
    }
}

/// Plain memory. Loom fails a model in which two accesses to it are not ordered.
#[derive(Default)]
struct Plain(UnsafeCell<u32>);

// SAFETY: loom runs one thread at a time.
unsafe impl Sync for Plain {}

impl Plain {
    /// Adds `amount`, and returns the sum.
    fn add(&self, amount: u32) -> u32 {
        // SAFETY: loom runs one thread at a time, and switches nowhere in here.
        self.0.with_mut(|value| unsafe {
            *value += amount;
            *value
        })
    }
}

/// Runs each of `roles` on a thread of its own, and returns what they shared.
fn together<T: Default + Send + Sync + 'static>(roles: &[fn(&T)]) -> Arc<T> {
    let shared = Arc::new(T::default());
    let spawn = |&role: &fn(&T)| {
        let shared = shared.clone();
        loom::thread::spawn(move || role(&shared))
    };
    let others: Vec<_> = roles[1..].iter().map(spawn).collect();
    roles[0](&shared);
    others.into_iter().for_each(|thread| thread.join().unwrap());
    shared
}
