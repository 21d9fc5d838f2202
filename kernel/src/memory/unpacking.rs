//! Unpacks the compressed pieces of [an image](burin_abi::packed) as they are touched. This is demand paging, with the
//! image's own bytes in place of a disk.
//!
//! A compressed piece starts unmapped. The first access to it faults, and the handler inflates the piece into fresh
//! frames, maps them and has the access tried again. That needs no thread and never sleeps, so any code may touch an
//! image: an interrupt's handler too, or the holder of a lock.
//!
//! The handler cannot fail, so it must be sure of its frames. How it is depends on the piece:
//!
//! - Data may be written to, and code may be patched. Such a piece is kept for good once it is unpacked, and its RAM is
//!   set aside at boot, where no other claim can reach it.
//! - Constants, which are most of a large image, can always be unpacked again. They are a cache, of which only
//!   [`LEAST_CACHE`] is set aside. It grows into free RAM, and drops pieces when RAM is short.

use alloc::boxed::Box;
use alloc::vec;

use burin_abi::addr::Addr;
use burin_abi::layout;
use burin_abi::packed::{BLOCK_SIZE, Inflater, LEAST_CACHE, PackedSection, Piece};
use burin_arch_aarch64::cache;
use burin_arch_aarch64::mmu::{self, Access};
use burin_platform::OutOfMemory;

use super::layout::{PAGE, linear};
use super::{Cache, Claim, Space, budget, space};
use crate::lock::{IrqLock, Rank};

/// Enough for a boot image and an app image.
const MOST_SECTIONS: usize = 2 * layout::Space::ALL.len();

/// The sections that have been mapped. Nothing allocates under this lock, since the holder of a heap's may fault.
static IMAGES: IrqLock<Option<Images>> = IrqLock::new(Rank::Images, None);

struct Images {
    sections: [Option<(PackedSection<'static>, Access)>; MOST_SECTIONS],
    inflater: Box<Inflater>,
    /// Where a piece is inflated, since its frames need not be adjacent.
    buffer: Box<[u8]>,
    /// How many bytes of constants are unpacked.
    cached: usize,
    /// Where the search for a piece to drop goes on. It sweeps over the constants like the hand of a clock.
    hand: Addr,
    unpacked_bytes: u64,
    /// The places in the code, in order, that get this instruction as they are unpacked.
    patches: (&'static [Addr], u32),
}

/// Has the compressed pieces of `section` unpacked when they are touched. Only one thread calls this, at boot.
pub fn map(section: PackedSection<'static>, access: Access) -> Result<(), OutOfMemory> {
    if IMAGES.lock().is_none() {
        budget::set_aside(LEAST_CACHE)?;
        let images = Images {
            sections: [None; MOST_SECTIONS],
            inflater: Box::default(),
            buffer: vec![0; BLOCK_SIZE as usize].into(),
            cached: 0,
            hand: Addr(0),
            unpacked_bytes: 0,
            patches: (&[], 0),
        };
        *IMAGES.lock() = Some(images);
        budget::set_last_cache(&Constants);
    }
    budget::set_aside(section.room_to_unpack())?;
    let mut images = IMAGES.lock();
    let place = images.iter_mut().flat_map(|images| &mut images.sections).find(|place| place.is_none());
    *place.expect("a file has two images") = Some((section, access));
    Ok(())
}

/// Unpacks the piece at `address`, which was found unmapped. Returns whether there is one.
pub fn on_fault(address: usize) -> bool {
    let Some(addr) = u32::try_from(address).ok().filter(|addr| layout::IMAGES.contains(addr)) else { return false };
    IMAGES.lock().as_mut().is_some_and(|images| images.unpack(Addr(addr)))
}

/// Has `instruction` stored at each of `sites` when its piece is unpacked. They are in order, and not in an image.
pub fn patch_later(sites: &'static [Addr], instruction: u32) {
    IMAGES.lock().iter_mut().for_each(|images| images.patches = (sites, instruction));
}

/// Whether `addr` is in a piece that has yet to be unpacked.
pub fn is_packed(addr: Addr) -> bool {
    IMAGES.lock().as_ref().and_then(|images| images.piece_at(addr)).is_some_and(|(piece, _)| !is_mapped(&piece))
}

/// How many bytes have been unpacked so far.
pub fn unpacked_bytes() -> u64 {
    IMAGES.lock().as_ref().map_or(0, |images| images.unpacked_bytes)
}

/// Whether `address` is among the constants, and so may be unmapped at any moment. No device can be given such a one.
pub fn may_vanish(address: usize) -> bool {
    u32::try_from(address).is_ok_and(|addr| is_cached(Addr(addr)))
}

fn is_cached(addr: Addr) -> bool {
    layout::Space::Constants.contains(addr)
}

fn is_mapped(piece: &Piece<'_>) -> bool {
    mmu::is_readable(piece.addr.0 as usize)
}

impl Images {
    fn piece_at(&self, addr: Addr) -> Option<(Piece<'static>, Access)> {
        self.sections.iter().flatten().find_map(|(section, access)| Some((section.piece_at(addr)?, *access)))
    }

    fn unpack(&mut self, addr: Addr) -> bool {
        let Some((piece, access)) = self.piece_at(addr) else { return false };
        // Another core may have been quicker.
        if is_mapped(&piece) {
            return true;
        }
        let len = piece.len as usize;
        if is_cached(addr) {
            let wanted = self.cached.max(LEAST_CACHE);
            while self.cached + len > wanted && space().available(Claim::Native) < len {
                self.drop_piece();
            }
        }
        let Ok(pages) = self.inflater.unpack(&piece, &mut self.buffer) else {
            panic!("the image is damaged: its piece at {:?} cannot be unpacked", piece.addr);
        };
        let (sites, instruction) = self.patches;
        let before = |addr: Addr| sites.partition_point(|&site| site < addr);
        for site in &sites[before(piece.addr)..before(piece.addr.offset(piece.len))] {
            pages[(site.0 - piece.addr.0) as usize..][..4].copy_from_slice(&instruction.to_le_bytes());
        }
        let mut space = space();
        for (address, page) in (piece.addr.0 as usize..).step_by(PAGE).zip(pages.chunks(PAGE)) {
            install(&mut space, address, page, access).expect("the RAM for the image's pages is set aside");
        }
        if is_cached(addr) {
            self.set_cached(&mut space, self.cached + len);
        } else {
            space.set_aside -= len;
        }
        self.unpacked_bytes += len as u64;
        true
    }

    /// Frees the next piece of constants that is unpacked. There is one.
    fn drop_piece(&mut self) {
        let piece = loop {
            let constants = || self.sections.iter().flatten().map(|it| it.0).filter(|it| is_cached(it.addr));
            let next = constants().find(|section| self.hand.0 < section.range().end).or_else(|| constants().next());
            let section = next.expect("there are constants");
            let piece = section.piece_at(self.hand).or_else(|| section.pieces().next()).expect("it has pieces");
            self.hand = piece.addr.offset(piece.len);
            if piece.is_compressed() && is_mapped(&piece) {
                break piece;
            }
        };
        let mut space = space();
        let range = piece.addr.0 as usize..self.hand.0 as usize;
        for address in range.clone().step_by(PAGE) {
            // Nothing can take the frame before it is unmapped, since that needs the lock that is held here.
            space.frames.free(mmu::translate(address).expect("a piece is mapped whole"), PAGE);
        }
        space.unmap(range);
        self.set_cached(&mut space, self.cached - piece.len as usize);
    }

    /// Keeps aside whatever the cache lacks of its least size.
    fn set_cached(&mut self, space: &mut Space, cached: usize) {
        space.set_aside -= LEAST_CACHE.saturating_sub(self.cached);
        space.set_aside += LEAST_CACHE.saturating_sub(cached);
        self.cached = cached;
    }
}

/// Maps a copy of `page` at `address`.
fn install(space: &mut Space, address: usize, page: &[u8], access: Access) -> Result<(), OutOfMemory> {
    let (frame, _) = space.frames.allocate_pages(PAGE).ok_or(OutOfMemory)?;
    let alias = linear(frame);
    // SAFETY: free RAM is in the linear map, and this frame has just been taken.
    unsafe { (alias as *mut u8).copy_from_nonoverlapping(page.as_ptr(), PAGE) };
    if access == Access::Code {
        // SAFETY: as above. The instruction cache goes by physical addresses, so the alias serves for it too.
        unsafe { cache::publish_code(alias, alias, PAGE) };
    }
    // A core that finds the page mapped must find it filled.
    mmu::publish();
    space.map(address..address + PAGE, frame, access)
}

/// The unpacked constants, as RAM that can be had for the asking.
struct Constants;

impl Cache for Constants {
    fn bytes(&self) -> usize {
        IMAGES.lock().as_ref().map_or(0, |images| images.cached.saturating_sub(LEAST_CACHE))
    }

    fn shrink(&self) -> bool {
        IMAGES.lock().as_mut().filter(|images| images.cached > LEAST_CACHE).map(Images::drop_piece).is_some()
    }
}
