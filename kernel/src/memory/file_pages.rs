//! The frames of the page cache, and their mappings.

use core::ops::{Deref, DerefMut, Range};
use core::ptr::NonNull;

use burin_arch_aarch64::mmu::{self, Access};
use burin_platform::OutOfMemory;

use super::layout::{self, FILES, PAGE};
use super::{Claim, budget, dma, space};

/// One frame, which the kernel reaches through the linear map. It is freed when it is dropped.
pub struct FilePage(NonNull<[u8; PAGE]>);

// SAFETY: it owns its frame, as a box does.
unsafe impl Send for FilePage {}
// SAFETY: likewise.
unsafe impl Sync for FilePage {}

impl FilePage {
    pub fn new(claim: Claim) -> Option<Self> {
        while space().available(claim) < PAGE && budget::make_room_for_page() {}
        let mut space = space();
        let (frame, _) = (space.available(claim) >= PAGE).then(|| space.frames.allocate_pages(PAGE))??;
        NonNull::new(layout::linear(frame) as *mut _).map(Self)
    }

    /// Makes it appear at `address` too, in place of whatever is there.
    ///
    /// # Safety
    /// It is [unmapped](unmap_file_pages) before it is dropped.
    pub unsafe fn map(&self, address: usize, is_writable: bool) -> Result<(), OutOfMemory> {
        assert!(FILES.contains(&address));
        let (frame, access) =
            (dma::address_of(self.0.cast()), if is_writable { Access::Data } else { Access::Constants });
        let mut space = space();
        match mmu::translate(address) {
            // Flushing the TLB is slow, and the page can be read already.
            Some(old) if old == frame && !is_writable => return Ok(()),
            Some(_) => space.unmap(address..address + PAGE),
            None => {}
        }
        space.map(address..address + PAGE, frame, access)
    }
}

/// Unmaps whatever pages are mapped in `range`, and frees none of them.
pub fn unmap_file_pages(range: Range<usize>) {
    assert!(FILES.start <= range.start && range.end <= FILES.end);
    space().unmap(range);
}

impl Deref for FilePage {
    type Target = [u8; PAGE];

    fn deref(&self) -> &Self::Target {
        // SAFETY: the frame is this page's own, and any bytes are a valid value.
        unsafe { self.0.as_ref() }
    }
}

impl DerefMut for FilePage {
    fn deref_mut(&mut self) -> &mut Self::Target {
        // SAFETY: as above.
        unsafe { self.0.as_mut() }
    }
}

impl Drop for FilePage {
    fn drop(&mut self) {
        let frame = dma::address_of(self.0.cast());
        space().frames.free(frame, PAGE);
    }
}
