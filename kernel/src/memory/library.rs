//! Memory for a native library: written once, then given the permissions of its segments.

use core::ops::Range;
use core::slice;

use burin_arch_aarch64::cache;
use burin_arch_aarch64::mmu::Access;
use burin_platform::OutOfMemory;

use super::{Claim, PAGE, Region, space};

/// Has `fill` write `size` bytes of zeros, then protects each of `parts`, which are whole pages of those. Returns where
/// they are, for good.
pub fn load_library(
    size: usize,
    parts: impl Iterator<Item = (Range<usize>, Access)>,
    fill: &mut dyn FnMut(&mut [u8]),
) -> Result<usize, OutOfMemory> {
    let region = Region::reserve(size)?;
    // Page by page, so that no block has to be split afterwards.
    region.range().step_by(PAGE).try_for_each(|at| space().commit_for(Claim::Program, at..at + PAGE))?;
    let start = region.leak();
    // SAFETY: these bytes have just been committed, and nothing else knows of them.
    let bytes = unsafe { slice::from_raw_parts_mut(start as *mut u8, size) };
    bytes.fill(0);
    fill(bytes);
    for (part, access) in parts {
        assert!(part.end <= size.next_multiple_of(PAGE), "a segment lies outside its library");
        space().protect(start + part.start..start + part.end, access);
        if access == Access::Code {
            // SAFETY: the part is mapped.
            unsafe { cache::publish_code(start + part.start, start + part.start, part.len()) };
        }
    }
    Ok(start)
}
