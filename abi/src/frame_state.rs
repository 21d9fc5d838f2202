//! Frame states: how to turn a compiled frame back into the interpreter's, when the code's assumptions are broken.
//!
//! A state belongs to a *guard*, a `nop` that stands where an invoke instruction was bound to its only target, or to a
//! *trap*, a call that the code makes when a guess has failed. The innermost frame starts over at its instruction. Each
//! frame around it waits for the result of its own call.

use crate::addr::Addr;
use crate::bit_table::{read_number, write_number};
use alloc::vec::Vec;

/// Why compiled code gives up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Reason {
    /// At a guard: a new class overrides a method that had one implementation.
    #[default]
    Hierarchy,
    /// At a trap: a call has a receiver of a class that it was never seen with.
    Receiver,
    /// At a trap: an instruction runs whose class was not loaded when it was compiled.
    Unresolved,
    /// The JIT has yet to learn what the frame does from here. This is at a trap, on a path that the profile never saw
    /// taken, or at the guard of a loop in an image's code.
    Unprofiled,
}

/// Where a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// These bits.
    Constant(u64),
    /// In this x register.
    Core(u32),
    /// In this d register.
    Float(u32),
    /// At this offset from the stack pointer.
    Slot(u32),
    /// It is the one of [`FrameState::objects`] with this index.
    Object(u32),
}

/// Where the interpreter wants it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// In a DEX register.
    Register {
        /// How many frames lie between the register's and the innermost, which has depth zero.
        depth: u32,
        /// The register.
        number: u32,
    },
    /// In the register from which the invoke instruction takes this word of its arguments.
    Argument(u32),
    /// In a field or an element.
    Field {
        /// An index into [`FrameState::objects`].
        object: u32,
        /// Where it is in the object.
        offset: u32,
    },
    /// Nowhere. The value is an object whose lock the code has done without, and which is to be taken once.
    Lock,
}

/// One value to move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// Its shorty letter.
    pub letter: u8,
    /// Where it is.
    pub from: Source,
    /// Where it goes.
    pub to: Destination,
}

/// An object that the code did without, and that has to be made now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VirtualObject {
    /// Its class.
    pub class: Addr,
    /// Its length, if it is an array. Otherwise zero, or [`Self::FROM_VALUE_OF`].
    pub length: u32,
}

impl VirtualObject {
    /// Marks a box that must come from its class's `valueOf`, which shares the small ones.
    pub const FROM_VALUE_OF: u32 = 1;
}

/// What the interpreter needs at one guard. The guard's stack map has the methods and their DEX pcs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrameState {
    /// The address after the guard, in bytes from the start of the code.
    pub native_pc: u32,
    /// What has gone wrong, if the frame gets here.
    pub reason: Reason,
    /// The objects to make.
    pub objects: Vec<VirtualObject>,
    /// Every live register, and every field of those objects that is not zero.
    pub transfers: Vec<Transfer>,
}

impl FrameState {
    /// Appends the encoding to `out`.
    pub fn write(&self, out: &mut Vec<u8>) {
        let mut put = |numbers: &[u32]| numbers.iter().for_each(|&number| write_number(out, number));
        put(&[self.native_pc | self.reason as u32, self.objects.len() as u32, self.transfers.len() as u32]);
        self.objects.iter().for_each(|object| put(&[object.class.0, object.length]));
        for transfer in &self.transfers {
            put(&[transfer.letter.into()]);
            match transfer.from {
                Source::Core(number) => put(&[number << 3]),
                Source::Float(number) => put(&[number << 3 | 1]),
                Source::Slot(offset) => put(&[offset << 3 | 2]),
                Source::Object(index) => put(&[index << 3 | 3]),
                Source::Constant(bits) => put(&[4, bits as u32, (bits >> 32) as u32]),
            }
            match transfer.to {
                Destination::Argument(word) => put(&[word << 2]),
                Destination::Register { depth, number } => put(&[depth << 2 | 1, number]),
                Destination::Field { object, offset } => put(&[object << 2 | 2, offset]),
                Destination::Lock => put(&[3]),
            }
        }
    }

    /// Takes a state off the front of `bytes`, which hold what [`write`](Self::write) wrote.
    pub(crate) fn read(bytes: &mut &[u8]) -> Self {
        let mut take = || read_number(bytes);
        let (place, objects, transfers) = (take(), take(), take());
        let reasons = [Reason::Hierarchy, Reason::Receiver, Reason::Unresolved, Reason::Unprofiled];
        let (native_pc, reason) = (place & !3, reasons[place as usize & 3]);
        let objects = (0..objects).map(|_| VirtualObject { class: Addr(take()), length: take() }).collect();
        let transfer = |_| {
            let (letter, source) = (take() as u8, take());
            let from = match source & 7 {
                0 => Source::Core(source >> 3),
                1 => Source::Float(source >> 3),
                2 => Source::Slot(source >> 3),
                3 => Source::Object(source >> 3),
                _ => Source::Constant(u64::from(take()) | u64::from(take()) << 32),
            };
            let destination = take();
            let to = match destination & 3 {
                0 => Destination::Argument(destination >> 2),
                1 => Destination::Register { depth: destination >> 2, number: take() },
                2 => Destination::Field { object: destination >> 2, offset: take() },
                _ => Destination::Lock,
            };
            Transfer { letter, from, to }
        };
        Self { native_pc, reason, objects, transfers: (0..transfers).map(transfer).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec;

    #[test]
    fn every_source_and_destination_reads_back() {
        use {Destination::*, Source::*};
        let sources = [Constant(u64::MAX - 1), Core(29), Float(31), Slot(500_000), Object(1)];
        let destinations = [Register { depth: 9, number: 65535 }, Argument(254), Field { object: 1, offset: 300 }];
        let transfers = sources.iter().flat_map(|&from| destinations.map(|to| Transfer { letter: b'J', from, to }));
        let objects = vec![VirtualObject { class: Addr(0x1800_0008), length: 3 }; 2];
        let (state, mut bytes) = (
            FrameState { native_pc: 4000, reason: Reason::Unresolved, objects, transfers: transfers.collect() },
            vec![],
        );
        state.write(&mut bytes);
        let rest = &mut &bytes[..];
        assert_eq!((FrameState::read(rest), rest.len()), (state, 0));
    }
}
