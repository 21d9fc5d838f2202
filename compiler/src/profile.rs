//! What a method was seen to do: which way it branched, and whom it called.
//!
//! A profile is a tree. Each call has the profile of its callee *as called from there*, so `HashMap.get` is known to
//! see only strings under one caller although it sees anything under the next. That is what lets the inliner follow a
//! program into library code that every other part of it shares.

use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;

/// What a call costs, in branches.
const BRANCHES_PER_CALL: f32 = 4.0;
/// How many instructions go with each branch or call.
const BULK_OF_SITE: f32 = 4.0;
/// A call that is made this often for each entry is made usually.
const USUALLY: f32 = 0.25;

/// One method in one calling context.
#[derive(Debug)]
pub struct Profile {
    method: Addr,
    entries: u32,
    branches: Vec<Branch>,
    calls: Vec<CallCount>,
    switches: Vec<SwitchCounts>,
    type_tests: Vec<TypeCount>,
    /// For each entry, how many calls are made here and below, and how much is done, in calls' worth.
    calls_below: f32,
    work: f32,
    /// Roughly how many instructions it would take to inline this and all that it usually calls.
    bulk: f32,
}

/// How often an `if` instruction went each way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    /// The instruction.
    pub dex_pc: u32,
    /// How often it branched.
    pub taken: u32,
    /// How often it fell through.
    pub not_taken: u32,
}

/// How often a switch went each way.
#[derive(Clone, Debug)]
pub struct SwitchCounts {
    /// The instruction.
    pub dex_pc: u32,
    /// One for each case, in the order of its table.
    pub cases: Vec<u32>,
    /// How often none matched.
    pub default: u32,
}

/// That a `check-cast` or an `instance-of` has met only one class, and never null.
#[derive(Clone, Copy, Debug)]
pub struct TypeCount {
    /// The instruction.
    pub dex_pc: u32,
    /// The class.
    pub class: Addr,
    /// How often.
    pub count: u32,
}

/// How often an invoke instruction met one class of receiver.
#[derive(Clone, Debug)]
pub struct CallCount {
    /// The instruction.
    pub dex_pc: u32,
    /// The class. A call that does not dispatch has none, nor has the count of those that there was no room for.
    pub class: Option<Addr>,
    /// How often.
    pub count: u32,
    /// What the callee did, if it was watched.
    pub callee: Option<Arc<Profile>>,
}

impl CallCount {
    /// How many calls each of these stands for: itself, and all that it leads to.
    pub(crate) fn weight(&self) -> f32 {
        1.0 + self.callee.as_ref().map_or(0.0, |callee| callee.calls_below)
    }

    /// Roughly how many instructions it takes to do without those calls.
    pub(crate) fn bulk(&self) -> f32 {
        BULK_OF_SITE + self.callee.as_ref().map_or(0.0, |callee| callee.bulk)
    }
}

impl Profile {
    /// The profile of the `ArtMethod` at `method`, which was entered `entries` times.
    pub fn new(method: Addr, entries: u32, mut branches: Vec<Branch>, mut calls: Vec<CallCount>) -> Self {
        branches.sort_unstable_by_key(|branch| branch.dex_pc);
        calls.retain(|call| call.count > 0);
        calls.sort_by_key(|call| (call.dex_pc, core::cmp::Reverse(call.count)));
        let tests: f32 = branches.iter().map(|branch| branch.taken as f32 + branch.not_taken as f32).sum();
        let work_of = |call: &CallCount| 1.0 + call.callee.as_ref().map_or(0.0, |callee| callee.work);
        let work = tests / BRANCHES_PER_CALL + calls.iter().map(|call| call.count as f32 * work_of(call)).sum::<f32>();
        let calls_below: f32 = calls.iter().map(|call| call.count as f32 * call.weight()).sum();
        // A method that was already running when counting began has no entry.
        let runs = entries.max(1) as f32;
        let bulk_of = |call: &CallCount| call.bulk() * (call.count as f32 / runs / USUALLY).min(1.0);
        let bulk = BULK_OF_SITE * branches.len() as f32 + calls.iter().map(bulk_of).sum::<f32>();
        let (calls_below, work) = (calls_below / runs, work / runs);
        Self { method, entries, branches, calls, switches: Vec::new(), type_tests: Vec::new(), calls_below, work, bulk }
    }

    /// Adds what its switches and its type tests were seen to do. Each list is in the order of the instructions.
    pub fn with_tests(self, switches: Vec<SwitchCounts>, type_tests: Vec<TypeCount>) -> Self {
        Self { switches, type_tests, ..self }
    }

    pub(crate) fn switch_at(&self, dex_pc: u32) -> Option<&SwitchCounts> {
        self.switches.binary_search_by_key(&dex_pc, |it| it.dex_pc).ok().map(|index| &self.switches[index])
    }

    pub(crate) fn type_test_at(&self, dex_pc: u32) -> Option<TypeCount> {
        self.type_tests.binary_search_by_key(&dex_pc, |it| it.dex_pc).ok().map(|index| self.type_tests[index])
    }

    /// The `ArtMethod`.
    pub fn method(&self) -> Addr {
        self.method
    }

    /// How often it was entered.
    pub fn entries(&self) -> u32 {
        self.entries
    }

    /// Its branches, in order.
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// Its calls, in order, and for one instruction the commonest first.
    pub fn calls(&self) -> &[CallCount] {
        &self.calls
    }

    pub(crate) fn work(&self) -> f32 {
        self.work
    }

    pub(crate) fn calls_at(&self, dex_pc: u32) -> &[CallCount] {
        let rest = &self.calls[self.calls.partition_point(|call| call.dex_pc < dex_pc)..];
        &rest[..rest.partition_point(|call| call.dex_pc == dex_pc)]
    }

    pub(crate) fn branch_at(&self, dex_pc: u32) -> Option<Branch> {
        self.branches.binary_search_by_key(&dex_pc, |branch| branch.dex_pc).ok().map(|index| self.branches[index])
    }
}
