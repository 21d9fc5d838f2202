//! The types of all registers at one point (ART's register line).
//!
//! A method may have 65,535 registers and as many blocks, and a flat copy for each block would take gigabytes. So a
//! frame is a tree whose nodes are shared until written. A copy is one pointer, and a merge skips what is shared.
//! Most methods need only one leaf.

use alloc::collections::BTreeMap;
use alloc::rc::Rc;

use super::hierarchy::Hierarchy;
use super::reg_type::RegType;

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;
/// Bounds a [`Merger`]'s memory. The largest frame has a quarter as many leaves.
const MAX_REMEMBERED: usize = 1 << 14;

#[derive(Clone)]
enum Node {
    Leaf([RegType; WIDTH]),
    /// A register's child is chosen by its number shifted right by the first field.
    Branch(u32, [Frame; WIDTH]),
}

#[derive(Clone)]
pub(super) struct Frame(Rc<Node>);

impl Frame {
    /// A frame of at least `count` registers, all unusable.
    pub fn new(count: u32) -> Self {
        let mut frame = Self(Rc::new(Node::Leaf([RegType::Conflict; WIDTH])));
        let mut shift = BITS;
        while count > 1 << shift {
            frame = Self(Rc::new(Node::Branch(shift, core::array::from_fn(|_| frame.clone()))));
            shift += BITS;
        }
        frame
    }

    pub fn get(&self, register: u32) -> RegType {
        match &*self.0 {
            Node::Leaf(types) => types[register as usize % WIDTH],
            Node::Branch(shift, children) => children[(register >> shift) as usize % WIDTH].get(register),
        }
    }

    pub fn set(&mut self, register: u32, ty: RegType) {
        if self.get(register) != ty {
            self.overwrite(register, ty);
        }
    }

    fn overwrite(&mut self, register: u32, ty: RegType) {
        match Rc::make_mut(&mut self.0) {
            Node::Leaf(types) => types[register as usize % WIDTH] = ty,
            Node::Branch(shift, children) => children[(register >> *shift) as usize % WIDTH].overwrite(register, ty),
        }
    }
}

/// Merges frames, and remembers the outcome for pairs of subtrees. Neighbouring blocks share most of theirs, so a
/// change to many registers is worked out once, not once for each block.
#[derive(Default)]
pub(super) struct Merger {
    known: BTreeMap<[*const Node; 2], Merge>,
    /// The number of nodes compared.
    pub steps: usize,
}

struct Merge {
    /// Holding these keeps their addresses from being reused, and their contents from being written in place.
    _operands: [Frame; 2],
    result: Option<Frame>,
}

impl Merger {
    /// The merge of two frames, or `None` if that is `old`.
    pub fn merge(&mut self, old: &Frame, new: &Frame, hierarchy: &mut Hierarchy<'_, '_>) -> Option<Frame> {
        self.steps += 1;
        match (&*old.0, &*new.0) {
            (Node::Leaf(before), Node::Leaf(incoming)) => {
                let merged = core::array::from_fn(|i| before[i].merge(incoming[i], hierarchy));
                (merged != *before)
                    .then(|| if merged == *incoming { new.clone() } else { Frame(Node::Leaf(merged).into()) })
            }
            (Node::Branch(shift, before), Node::Branch(_, incoming)) => {
                let mut merged: Option<[Frame; WIDTH]> = None;
                for i in 0..WIDTH {
                    if let Some(child) = self.merge_subtrees(&before[i], &incoming[i], hierarchy) {
                        merged.get_or_insert_with(|| before.clone())[i] = child;
                    }
                }
                merged.map(|children| Frame(Node::Branch(*shift, children).into()))
            }
            _ => unreachable!("the frames of one method have one shape"),
        }
    }

    fn merge_subtrees(&mut self, old: &Frame, new: &Frame, hierarchy: &mut Hierarchy<'_, '_>) -> Option<Frame> {
        if Rc::ptr_eq(&old.0, &new.0) {
            return None;
        }
        if let Some(known) = self.known.get(&[Rc::as_ptr(&old.0), Rc::as_ptr(&new.0)]) {
            return known.result.clone();
        }
        let result = self.merge(old, new, hierarchy);
        if self.known.len() >= MAX_REMEMBERED {
            self.known.clear();
        }
        // The result flows on to the next block, which probably holds the same `old`.
        for new in [new].into_iter().chain(&result) {
            let merge = Merge { _operands: [old.clone(), new.clone()], result: result.clone() };
            self.known.insert([Rc::as_ptr(&old.0), Rc::as_ptr(&new.0)], merge);
        }
        result
    }
}
