//! The pools of memory and the collections, in the order of `burin.vm.Vitals.Pool` and `Collector`.

use super::{long_array, object_array};
use crate::base::Result;
use crate::execute::new;
use crate::heap::heap;
use crate::heap::history::{Collection, Level, Reading};
use crate::jit;
use crate::natives::binding::natives;
use crate::objects::spaces;
use crate::threads::{Handle, Thread};
use alloc::vec::Vec;
use burin_abi::addr::PAGE_SIZE;
use burin_abi::layout::Space;

natives! {
    "burin/vm/Vitals" {
        Live "level" => level,
        Live "peak" => |thread: &mut Thread<'s>, generation: i32, restarts: bool| {
            let Level { used, committed } = heap().history.peak(generation as usize, restarts);
            long_array(thread, &[used.into(), committed.into()])
        },
        Live "latestCollection" => |thread: &mut Thread<'s>, kind: i32| {
            heap().history.latest(kind as usize).map(|collection| describe(thread, collection)).transpose()
        },
        Live "keepCollections" => |_: &mut Thread| heap().history.listen(),
        Live "awaitCollection" => |thread: &mut Thread<'s>| {
            let collection = heap().history.next(thread);
            describe(thread, collection)
        },
    }
}

/// The numbers of the pools that come after the two generations.
const METADATA: i32 = 2;
const CODE: i32 = 3;

/// The bytes that a pool uses, has ready, and may have at most.
fn level<'s>(thread: &mut Thread<'s>, pool: i32) -> Result<Handle<'s>> {
    let [used, committed, limit] = match pool {
        METADATA => metadata(),
        CODE => jit::current().map_or([0; 3], jit::Jit::cache_usage),
        _ => {
            let Level { used, committed } = Reading::now().levels[pool as usize];
            [used, committed, heap().generation_limits()[pool as usize]]
        }
    };
    let committed = committed.max(used).next_multiple_of(PAGE_SIZE);
    long_array(thread, &[used, committed, limit.max(committed)].map(u64::from))
}

/// What the image has of classes, metadata and DEX files counts too.
fn metadata() -> [u32; 3] {
    let all = [Space::Metadata, Space::Constants, Space::Objects];
    let used = |space: Space| spaces().unsaved(space).end - space.start().0 + spaces().chunk_bytes(space);
    let used = all.into_iter().map(used).sum();
    [used, used, all.iter().map(|space| space.range().len() as u32).sum()]
}

/// Its cause, and its figures in the order that `Vitals.Collection` reads them.
fn describe<'s>(thread: &mut Thread<'s>, collection: Collection) -> Result<Handle<'s>> {
    let mut figures = Vec::from([collection.kind as u64, collection.number, collection.total_nanos]);
    for Reading { nanos, levels } in [collection.before, collection.after] {
        figures.push(nanos);
        figures.extend(levels.iter().flat_map(|level| [level.used, level.committed]).map(u64::from));
    }
    let (cause, figures) = (new::string(thread, collection.cause)?, long_array(thread, &figures)?);
    object_array(thread, &[Some(cause), Some(figures)])
}
