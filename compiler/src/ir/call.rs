//! What a call carries besides its arguments: what is known of them, and the interpreter's state at that point.
//!
//! The values of a state are further operands after the arguments. So every pass keeps them up to date and alive,
//! without knowing what they are for.

use super::{Inst, RefInfo, Value};
use alloc::vec::Vec;
use burin_abi::frame_state::{Destination, VirtualObject};
use smallvec::SmallVec;

#[derive(Clone, Debug, Default)]
pub struct Call {
    /// For each argument, what is known of it at the call.
    pub known: SmallVec<[RefInfo; 3]>,
    pub state: Option<State>,
    /// Whether it has been given a round for its receiver's class to become known.
    pub has_waited: bool,
    /// Whether it is what remains after the likely targets have been tested for.
    pub is_fallback: bool,
    /// How much was known of the arguments when the inliner last refused it.
    pub refused_at: Option<usize>,
}

/// What the interpreter would need in order to carry on after the call.
#[derive(Clone, Debug, Default)]
pub struct State {
    /// One for each operand after the arguments.
    pub entries: Vec<Entry>,
    pub objects: Vec<VirtualObject>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub to: Destination,
    /// A shorty letter, if the operand's type does not say enough.
    pub letter: Option<u8>,
    /// If the value is one of the state's objects, its index. The operand is then null.
    pub object: Option<u32>,
}

impl State {
    /// The state of one frame in which these registers are live.
    pub fn of_registers(numbers: impl Iterator<Item = u32>) -> Self {
        let entries = numbers.map(|number| Entry::new(Destination::Register { depth: 0, number }));
        Self { entries: entries.collect(), objects: Vec::new() }
    }
}

impl Entry {
    pub fn new(to: Destination) -> Self {
        Self { to, letter: None, object: None }
    }
}

impl Inst {
    /// The operands, less those of a state.
    pub fn arguments(&self) -> &[Value] {
        &self.args[..self.call.as_ref().map_or(self.args.len(), |call| call.known.len())]
    }

    pub fn state(&self) -> Option<&State> {
        self.call.as_ref()?.state.as_ref()
    }

    pub fn drop_state(&mut self) {
        self.args.truncate(self.arguments().len());
        self.call.iter_mut().for_each(|call| call.state = None);
    }

    /// Makes an inlined instruction's state include that of `site`, the call that it was inlined at.
    pub fn nest_state_in(&mut self, site: &Inst) {
        let Some((inner, outer)) = self.call.as_mut().and_then(|call| call.state.as_mut()).zip(site.state()) else {
            return self.drop_state();
        };
        inner.entries.extend(outer.entries.iter().map(|&entry| match entry.to {
            Destination::Register { depth, number } => Entry::new(Destination::Register { depth: depth + 1, number }),
            _ => unreachable!("only a guard's state has more than registers"),
        }));
        self.args.extend_from_slice(&site.args[site.arguments().len()..]);
    }
}
