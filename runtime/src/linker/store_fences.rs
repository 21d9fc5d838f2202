//! Takes the [store fences](burin_abi::ordering) out of an image's code when it runs on real cores.
//!
//! One image serves emulators and boards. Its code has the fences, and it lists where they are, as a Linux kernel lists
//! its *alternatives*: instructions that are patched at boot to suit the processor.

use crate::base::stats::Counter;
use crate::base::{platform, synchronize_cores};
use crate::objects::well_known::roots;
use crate::objects::{LinearAlloc, code_word, memory};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::ordering::{FENCE, NO_FENCE, needs_fence};
use burin_platform::OutOfMemory;

/// Adds `sites` to the image's list.
pub fn record(mut sites: Vec<Addr>) -> Result<(), OutOfMemory> {
    if sites.is_empty() {
        return Ok(());
    }
    sites.extend(memory::words::<Addr>(&roots().store_fences));
    sites.sort_unstable();
    // Methods that compile alike share their code.
    sites.dedup();
    LinearAlloc::RUNTIME.store_words(&roots().store_fences, &sites)
}

/// Overwrites every fence on the list, unless the cores need them. No Java code has run yet.
pub(crate) fn remove_if_needless() {
    let Some(code) = platform().code.filter(|_| !needs_fence()) else { return };
    let sites: &[Addr] = Vec::from_iter(memory::words(&roots().store_fences)).leak();
    let unpacker = platform().memory.unpacker();
    // Touching every site now would unpack most of the code.
    unpacker.inspect(|unpacker| unpacker.patch_later(sites, NO_FENCE));
    for &site in sites.iter().filter(|&&site| unpacker.is_none_or(|unpacker| !unpacker.is_packed(site))) {
        assert_eq!(code_word(site), FENCE, "the image lists a fence at {site:?} that is none");
        code.write(site, &[NO_FENCE]);
    }
    Counter::FencesRemoved.add(sites.len() as u64);
    synchronize_cores();
}
