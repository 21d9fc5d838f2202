//! The types of all registers at one point (ART's register line).
//!
//! A method may have 65,535 registers and as many blocks, and a flat copy for each block would take gigabytes. So a
//! frame is a tree whose nodes are shared until written. A copy is one pointer, and a merge skips what is shared.
//! Most methods need only one leaf.

use alloc::rc::Rc;

use super::hierarchy::Hierarchy;
use super::reg_type::RegType;

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;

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

    /// The merge of this frame and `new`, or `None` if that is this frame. `previous` was merged in before, so what
    /// `new` shares with it can be skipped too. Counts the nodes compared in `steps`.
    pub fn merged(
        &self,
        new: &Self,
        previous: &Self,
        types: &mut Hierarchy<'_, '_>,
        steps: &mut usize,
    ) -> Option<Self> {
        if Rc::ptr_eq(&self.0, &new.0) || Rc::ptr_eq(&previous.0, &new.0) {
            return None;
        }
        *steps += 1;
        match (&*self.0, &*new.0, &*previous.0) {
            (Node::Leaf(old), Node::Leaf(incoming), _) => {
                let merged = core::array::from_fn(|i| old[i].merge(incoming[i], types));
                (merged != *old)
                    .then(|| if merged == *incoming { new.clone() } else { Self(Node::Leaf(merged).into()) })
            }
            (Node::Branch(shift, old), Node::Branch(_, incoming), Node::Branch(_, previous)) => {
                let mut merged: Option<[Self; WIDTH]> = None;
                for i in 0..WIDTH {
                    if let Some(child) = old[i].merged(&incoming[i], &previous[i], types, steps) {
                        merged.get_or_insert_with(|| old.clone())[i] = child;
                    }
                }
                merged.map(|children| Self(Node::Branch(*shift, children).into()))
            }
            _ => unreachable!("the frames of one method have one shape"),
        }
    }
}
