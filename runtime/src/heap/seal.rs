//! The last collection before an image is written: every live object is copied to the immortal space.
//!
//! This is Cheney's algorithm. The copies are their own work list: a scan pointer follows the allocation pointer until
//! the two meet. Their order depends on the object graph alone, and not on where earlier collections left things.

use super::cards::{self, Wanted};
use super::full::Effort;
use super::pause::{Turn, World};
use super::roots;
use super::scavenge::{copy_of, relocate};
use crate::platform::OutOfMemory;
use crate::{Obj, Runtime, Thread};
use burin_abi::addr::Addr;
use burin_abi::layout::{HEAP, OBJECT_ALIGNMENT, Space};

fn survivor(addr: Addr) -> Option<Addr> {
    if HEAP.contains(&addr.0) { copy_of(addr) } else { Some(addr) }
}

fn keep(addr: Addr) -> Addr {
    survivor(addr).unwrap_or_else(|| {
        let object = Obj::new(addr);
        let to = Runtime::current().spaces.object(object.size()).expect("the room was checked for");
        relocate(object, object.size(), to);
        to
    })
}

impl World {
    fn seal(&mut self) -> Result<(), OutOfMemory> {
        let spaces = &Runtime::current().spaces;
        let mut scan = spaces.allocate(Space::Objects, 0, OBJECT_ALIGNMENT)?;
        if self.young.used() + self.old.occupied() >= Space::Objects.range().end - scan.0 {
            return Err(OutOfMemory);
        }
        roots::update(Wanted::NotClean, &mut keep);
        // Referents are kept too, since an image has no thread to enqueue references.
        while scan.0 < spaces.unsaved(Space::Objects).end {
            cards::update_in(Obj::new(scan), &Space::Objects.range(), &mut keep);
            scan = scan.offset(Obj::new(scan).size());
        }
        roots::sweep_weak(survivor);
        // Nothing refers to the originals now, so this empties the heap.
        self.collect_fully(Effort::Routine);
        Ok(())
    }
}

impl Thread {
    /// Moves every live object to the immortal space and empties the heap.
    pub(crate) fn promote_heap(&mut self) -> Result<(), OutOfMemory> {
        Turn::wait(self).pause(self, World::seal)?;
        Runtime::current().interned.save()
    }
}
