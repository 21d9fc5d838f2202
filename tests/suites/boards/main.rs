//! burin on boards: the card, the serial loader, the board API, and what a real Cortex-A72 would not forgive.

#![forbid(unsafe_code)]

mod api;
mod card;
mod emulation;
mod examples;
mod loader;
mod pi;
mod portability;
mod unattended;

use burin_tests::{Run, Scratch, root};

/// A scratch folder in which `app.img` has been built from the source at `path` in the checkout.
fn built(path: &str) -> Scratch {
    let scratch = Scratch::with(&[]);
    scratch.burin("build -o app.img").arg(root().join(path)).finish().exits(0);
    scratch
}
