//! The open streams. Java knows each by a number, which is checked at every use, so a stale or invented one is an error
//! and not a wild pointer.

use alloc::boxed::Box;
use alloc::vec::Vec;

/// A stream's id has its place in the table in the low half, and that place's generation in the high half.
pub(super) struct Table<S> {
    slots: Vec<Slot<S>>,
    free: Vec<u32>,
}

struct Slot<S> {
    /// How many streams have had this place, counting the present one. So no id is zero.
    generation: u32,
    /// Empty while the place is free, and while its stream is in use.
    stream: Option<Box<S>>,
}

impl<S> Default for Table<S> {
    fn default() -> Self {
        Self { slots: Vec::new(), free: Vec::new() }
    }
}

impl<S> Table<S> {
    /// Returns the stream's id, unless there is no memory for it.
    pub fn add(&mut self, stream: Box<S>) -> Option<i64> {
        if self.free.is_empty() {
            self.slots.try_reserve(1).ok()?;
            // With room for every place, ending a stream never allocates.
            self.free.try_reserve(self.slots.len() + 1).ok()?;
            self.free.push(self.slots.len() as u32);
            self.slots.push(Slot { generation: 0, stream: None });
        }
        let index = self.free.pop()?;
        let slot = &mut self.slots[index as usize];
        *slot = Slot { generation: slot.generation.wrapping_add(1).max(1), stream: Some(stream) };
        Some((i64::from(slot.generation) << 32) | i64::from(index))
    }

    /// Takes a stream out, so that it can be used without the table's lock. It keeps its place.
    pub fn take(&mut self, id: i64) -> Option<Box<S>> {
        self.slots.get_mut(id as u32 as usize).filter(|slot| slot.generation == (id >> 32) as u32)?.stream.take()
    }

    /// Returns what [`take`](Self::take) gave.
    pub fn put_back(&mut self, id: i64, stream: Box<S>) {
        self.slots[id as u32 as usize].stream = Some(stream);
    }

    /// Takes a stream out for good.
    pub fn remove(&mut self, id: i64) -> Option<Box<S>> {
        self.take(id).inspect(|_| self.free.push(id as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_id_of_an_open_stream_finds_it() {
        let mut table = Table::default();
        let first = table.add(Box::new("first")).unwrap();
        assert_eq!([0, -1, first + 1, first << 1].map(|id| table.take(id)), [None, None, None, None]);
        assert_eq!(table.remove(first), Some(Box::new("first")));
        let second = table.add(Box::new("second")).unwrap();
        assert_eq!((second as u32, table.take(first), table.remove(first)), (first as u32, None, None));
        assert_eq!(table.take(second), Some(Box::new("second")));
    }

    #[test]
    fn a_stream_that_is_in_use_cannot_be_had_again_or_ended() {
        let mut table = Table::default();
        let id = table.add(Box::new(7)).unwrap();
        let stream = table.take(id).unwrap();
        assert_eq!((table.take(id), table.remove(id)), (None, None));
        assert_ne!(table.add(Box::new(8)).unwrap() as u32, id as u32);
        table.put_back(id, stream);
        assert_eq!(table.remove(id), Some(Box::new(7)));
    }
}
