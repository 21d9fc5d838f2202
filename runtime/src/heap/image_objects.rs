//! Lets the objects that an initialiser made while the image was built die like any others.
//!
//! They lie among the immortal objects, so their own bytes are never freed. But a program must not be able to tell when
//! its initialisers ran, and a `static` map that it has replaced must not keep all that was put in it. Most collections
//! take every immortal object for a root, which is cheap. A full collection marks through the image instead, from the
//! objects that really are roots, and then makes the dead ones let go of the heap.

use super::cards::{self, Wanted};
use super::range_marks::RangeMarks;
use crate::base::is_offline;
use crate::objects::image_space::objects_in;
use crate::objects::{Collector, Obj, Root, card_table, spaces, well_known};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use core::sync::atomic::AtomicU64;

/// The bitmap for the image's objects, which is made at first need and then kept.
#[derive(Default)]
pub(super) struct ImageBitmap(Option<&'static [AtomicU64]>);

impl ImageBitmap {
    /// Fresh marks, unless there is no memory for them. The builder has none, since its image is not finished.
    pub fn marks(&mut self) -> Option<RangeMarks> {
        let objects = Space::Objects.start().0..spaces().unsaved(Space::Objects).start;
        if self.0.is_none() && !is_offline() {
            let (mut bitmap, words) = (Vec::new(), RangeMarks::words_for(&objects) as usize);
            bitmap.try_reserve_exact(words).ok()?;
            bitmap.resize_with(words, AtomicU64::default);
            self.0 = Some(bitmap.leak());
        }
        Some(RangeMarks::new(objects, self.0?))
    }
}

/// The immortal objects that metadata and compiled code refer to, and that may lead to others.
pub(super) fn roots(gc: Collector<'_>) -> impl Iterator<Item = Obj<'_>> {
    let (class, array) = (well_known::class(), well_known::object_array());
    let objects = objects_in(card_table::immortal_objects()).map(move |addr| gc.object(addr));
    objects.filter(move |&object| object.class() == class || object.class() == array && Root::is_one(object))
}

/// Whether the image's object at `addr` is dead, now that marking has ended. Any string may be a literal, which
/// compiled code refers to directly.
pub(super) fn is_dead(gc: Collector, marks: &RangeMarks, addr: Addr) -> bool {
    marks.lacks(addr) && gc.object(addr).class() != well_known::string()
}

/// Clears each reference that a dead object of the image has to what can die, so that no later collection follows it.
pub(super) fn disown(gc: Collector, marks: &RangeMarks) {
    cards::for_each_in(gc, Wanted::NotClean, card_table::immortal_objects(), |object, card| {
        let is_dead = is_dead(gc, marks, object.addr());
        cards::update_in(gc, object, card, &mut |addr| if is_dead { Addr::NULL } else { addr });
    });
}
