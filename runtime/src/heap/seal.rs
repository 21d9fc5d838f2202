//! The last collection before an image is written: every live object is copied to the immortal space.
//!
//! This is Cheney's algorithm. The copies are their own work list: a scan pointer follows the allocation pointer until
//! the two meet. Their order depends on the object graph alone, and not on where earlier collections left things.

use super::cards::{self, Wanted};
use super::full::Effort;
use super::pause::{Pause, Permit};
use super::roots;
use super::scavenge::{copy_of, relocate};
use crate::objects::{Collector, intern_table, spaces};
use crate::threads::Thread;
use burin_abi::addr::Addr;
use burin_abi::layout::{HEAP, OBJECT_ALIGNMENT, Space};
use burin_platform::OutOfMemory;

fn survivor(gc: Collector, addr: Addr) -> Option<Addr> {
    if HEAP.contains(&addr.0) { copy_of(gc, addr) } else { Some(addr) }
}

fn keep(gc: Collector, addr: Addr) -> Addr {
    survivor(gc, addr).unwrap_or_else(|| {
        let object = gc.object(addr);
        let to = spaces().object(object.size()).expect("the room was checked for");
        relocate(gc, object, object.size(), to);
        to
    })
}

impl Pause<'_> {
    fn seal(&mut self) -> Result<(), OutOfMemory> {
        let (spaces, gc) = (spaces(), self.gc);
        let mut keep = |addr| keep(gc, addr);
        let mut scan = spaces.reserve(Space::Objects, 0, OBJECT_ALIGNMENT)?;
        if self.young.used() + self.old.occupied() >= Space::Objects.range().end - scan.0 {
            return Err(OutOfMemory);
        }
        roots::update(gc, Wanted::NotClean, &mut keep);
        // Referents are kept too, since an image has no thread to enqueue references.
        while scan.0 < spaces.unsaved(Space::Objects).end {
            cards::update_in(gc, gc.object(scan), &Space::Objects.range(), &mut keep);
            scan = scan.offset(gc.object(scan).size());
        }
        roots::sweep_weak(|addr| survivor(gc, addr));
        // Nothing refers to the originals now, so this empties the heap.
        self.collect_fully(Effort::Routine);
        Ok(())
    }
}

/// Moves every live object to the immortal space and empties the heap.
pub(crate) fn seal(thread: &mut Thread) -> Result<(), OutOfMemory> {
    Permit::wait(thread).pause(thread, |pause| pause.seal())?;
    intern_table().save()
}
