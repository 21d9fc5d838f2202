//! Searching the whole heap, for a thread dump that lists the `java.util.concurrent` locks which each thread owns.

use super::pause::Permit;
use crate::base::try_push;
use crate::objects::image_space::objects_in;
use crate::objects::{Obj, barrier, card_table};
use crate::threads::{Handle, Thread};
use alloc::vec::Vec;
use burin_platform::OutOfMemory;

/// Each object that `is_wanted`. Some may have been garbage that no collection had found yet.
pub(crate) fn find_all<'s>(
    thread: &mut Thread<'s>,
    is_wanted: impl Fn(Obj<'_>) -> bool,
) -> Result<Vec<Handle<'s>>, OutOfMemory> {
    let mut found = Vec::new();
    Permit::wait(thread).pause(thread, |pause| {
        let all = objects_in(card_table::immortal_objects()).chain(pause.young.walk(pause.gc));
        let mut wanted = all.chain(pause.old.objects()).filter(|&addr| is_wanted(pause.gc.object(addr)));
        wanted.try_for_each(|addr| try_push(&mut found, addr))
    })?;
    // SAFETY: the thread has reached no suspend point since the pause.
    let objects = found.into_iter().filter_map(|addr| unsafe { Obj::from_addr(thread, addr) });
    Ok(objects.inspect(|&object| barrier::keep_alive(object)).map(|object| thread.handle(object)).collect())
}
