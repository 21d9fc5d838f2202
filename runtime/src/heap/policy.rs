//! What happens when an allocation buffer is not enough: which collection runs, and when to give up.

use super::full::Effort;
use super::old::Old;
use super::pause::{Turn, World};
use super::scavenge::Promote;
use super::{heap, is_stressed, publish};
use crate::stats::Counter;
use crate::{Obj, Result, Thread, memory, well_known};
use burin_abi::addr::Addr;
use burin_abi::object::{LockState, LockWord, ObjectHeader};

/// Under stress, this many young collections pass between two of the old generation, and one more for each
/// [`STRESS_BYTES`] in it.
const STRESS_PERIOD: u32 = 12;
const STRESS_BYTES: u32 = 4096;

impl Thread {
    /// `size` zeroed bytes, by whatever it takes.
    pub(super) fn allocate_slowly(&mut self, size: u32) -> Result<Addr> {
        let addr =
            if size > heap().largest_young.get() { self.allocate_large(size) } else { self.allocate_young(size) };
        addr?.ok_or_else(|| {
            heap().young.lock().open_reserve();
            self.throw_out_of_memory()
        })
    }

    fn allocate_young(&mut self, size: u32) -> Result<Option<Addr>> {
        if heap().pacer.is_behind() {
            let buffer = heap().young.lock().buffer_size();
            heap().pacer.wait(self, size.max(buffer));
        }
        if let Some(addr) = self.refill(size) {
            return Ok(Some(addr));
        }
        self.forbid_in_sandbox("needs a collection")?;
        let turn = Turn::wait(self);
        Ok(self.refill(size).or_else(|| {
            // The memory is taken before other threads resume, or they could use it all up first.
            let addr = turn.pause(self, |world| {
                world.collect_young();
                world.insist(|world| world.young.take_regardless(size))
            });
            addr.inspect(|&addr| memory::fill(addr, size, 0))
        }))
    }

    fn allocate_large(&mut self, size: u32) -> Result<Option<Addr>> {
        self.forbid_in_sandbox("allocates too much")?;
        heap().pacer.wait(self, size);
        let needs_cycle = |old: &Old| !heap().pacer.is_running() && old.is_due(size);
        let at_once = Some(heap().old.lock()).filter(|old| !needs_cycle(old));
        let addr = at_once.and_then(|mut old| take_large(&mut old, size)).or_else(|| {
            Turn::wait(self).pause(self, |world| {
                if needs_cycle(&world.old) {
                    world.start_cycle();
                }
                world.insist(|world| take_large(&mut world.old, size))
            })
        });
        // Zeroing takes long, so it must not hold up a pause. The object does not move meanwhile.
        const HEADER: u32 = size_of::<ObjectHeader>() as u32;
        Ok(addr.inspect(|&addr| {
            self.scope(|thread| {
                thread.handle(Obj::new(addr));
                thread.blocked(|| memory::fill(addr.offset(HEADER), size - HEADER, 0));
                publish();
            });
        }))
    }
}

/// Pages for a large object, which is a plain `Object` until its maker says otherwise.
fn take_large(old: &mut Old, size: u32) -> Option<Addr> {
    let object = Obj::new(old.allocate_large(size)?);
    object.header().class.set(well_known::object().addr());
    object.header().lock.set(LockWord::new(LockState::Unlocked));
    heap().pacer.charge(size);
    Counter::LargeObjects.bump();
    Some(object.addr())
}

impl World {
    /// Empties the young generation, and attends to the old one if it is time.
    fn collect_young(&mut self) {
        match self.stress_round() {
            Some(round) if round % 3 == 2 => self.collect_fully(Effort::Stress),
            round if !heap().pacer.is_running() && (round.is_some() || self.old.is_due(0)) => self.start_cycle(),
            _ => _ = self.scavenge_or_collect(Promote::Aged),
        }
    }

    /// Under stress, counts the times that the old generation is due for attention, and says so if it is now.
    fn stress_round(&mut self) -> Option<u32> {
        let (round, flips) = self.cycle.stress;
        let period = STRESS_PERIOD + self.old.occupied() / STRESS_BYTES;
        (is_stressed() && self.young.flips().wrapping_sub(flips) >= period).then(|| {
            self.cycle.stress = (round.wrapping_add(1), self.young.flips());
            round
        })
    }

    /// Scavenges. If the old generation turns out to be full, collects that too and returns false.
    pub fn scavenge_or_collect(&mut self, promote: Promote) -> bool {
        self.was_young = true;
        let had_room = self.scavenge(promote);
        if !had_room {
            self.insist(|world| (world.young.used() == 0).then_some(()));
        }
        had_room
    }

    /// Tries `attempt` after ever more thorough collections, leaving out those that this pause has had.
    fn insist<T>(&mut self, attempt: impl Fn(&mut Self) -> Option<T>) -> Option<T> {
        attempt(self).or_else(|| {
            let done = self.effort;
            let mut efforts = [Effort::Pressed, Effort::LastResort].into_iter().filter(|&effort| Some(effort) > done);
            efforts.find_map(|effort| {
                self.collect_fully(effort);
                attempt(self)
            })
        })
    }
}
