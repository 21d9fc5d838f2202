//! How much code a call is worth. Weights are [`Graph::weight`]s: roughly machine instructions.

use crate::Effort;
use crate::environment::{Callee, Environment};
use crate::ir::{Exit, Graph, Op};
use crate::profile::Profile;
use burin_abi::addr::Addr;
use burin_dex::CodeItem;

/// How deep inlining goes by guesswork, and where a profile leads it.
const MAX_DEPTH: [usize; 2] = [16, 24];
/// The shares of a method's work from which a call is hot, and is worth a large callee.
const SHARES: [f32; 2] = [0.0005, 0.004];
/// A call that runs this often for each run of the method is taken to be in a loop.
const LOOPING: f32 = 2.0;

/// A callee that weighs this much more than its arguments does little but pass them on.
const WRAPPER: usize = 8;

/// A callee of this weight is inlined where a profile says that it matters, even once the budget is spent. Its caller's
/// own code would have had it inlined, so leaving it a call would make inlining that caller a loss.
const SMALL: usize = 20;

/// What speaks for inlining one call.
pub struct Offer {
    /// How often it runs for each run of the method; zero if it is cold.
    pub frequency: f32,
    /// If the method has a profile, the part of its work that is this call and the calls that it leads to.
    pub share: Option<f32>,
    /// Whether that was counted, and not estimated.
    pub is_counted: bool,
    pub arguments: usize,
    /// How many methods it is in, and how many of them are the callee itself.
    pub depth: usize,
    pub recursions: usize,
    /// Whether the receiver is an object that the method makes, and may then do without.
    pub passes_new_object: bool,
    /// Whether an argument is a known lambda, which the callee may then call directly.
    pub passes_function: bool,
}

impl Offer {
    fn is_hot(&self) -> bool {
        self.share.is_some_and(|share| share >= SHARES[0]) || !self.is_counted && self.frequency >= LOOPING
    }
}

/// How much a method may still grow.
pub struct Budget {
    effort: Effort,
    spent: usize,
    /// The most that may be spent on calls that are not hot, and on all.
    straight: usize,
    total: usize,
}

/// Whether bytecode of this length has a chance of weighing no more than `limit`.
pub fn may_fit(code: &CodeItem<'_>, limit: usize) -> bool {
    limit > 0 && code.units.len() as usize <= 2 * limit + 4
}

/// Whether a callee with a profile of its own works for so long that the call costs nothing beside it. It then does
/// better with a budget of its own.
pub fn is_better_alone(callee: &Profile) -> bool {
    const LONG: f32 = 100.0;
    callee.work() > LONG
}

/// What cold code weighs counts for little, since it is out of the way.
fn weight(graph: &Graph) -> usize {
    let cold = graph.cold_blocks();
    graph.block_ids().map(|block| graph.weight(block) * if cold[block.index()] { 1 } else { 4 }).sum::<usize>() / 4
}

fn usual_calls(graph: &Graph) -> usize {
    let cold = graph.cold_blocks();
    let insts = graph.block_ids().filter(|block| !cold[block.index()]).flat_map(|block| &graph[block].insts);
    insts.filter(|&&value| graph[value].op.is_call()).count()
}

impl Budget {
    pub fn new(effort: Effort, is_profiled: bool, graph: &Graph) -> Self {
        let own = weight(graph);
        let (straight, total) = match effort {
            Effort::Speed if is_profiled => (300 + own, 1400 + own),
            Effort::Speed => (300 + own, 1000 + own),
            Effort::Balanced => (160 + own / 4, 400 + own / 2),
            Effort::Size => (40 + own / 4, 100 + own / 2),
        };
        Self { effort, spent: 0, straight, total }
    }

    pub fn make_room_for_boxes(&mut self) {
        if self.effort != Effort::Size {
            self.spent = self.spent.min(self.straight / 3);
        }
    }

    /// The most that the callee may weigh.
    pub fn limit(&self, offer: &Offer) -> usize {
        let max_depth = MAX_DEPTH[usize::from(offer.share.is_some())];
        if offer.depth > max_depth || offer.recursions > usize::from(self.effort == Effort::Speed) {
            return 0;
        }
        let by_profile =
            offer.share.map_or(0, |share| [SMALL, 60, 250][SHARES.iter().filter(|&&it| share >= it).count()]);
        let worth = match self.effort {
            _ if offer.frequency == 0.0 => 0,
            Effort::Size => [8, 30][usize::from(offer.is_hot())],
            _ if offer.recursions > 0 => 60,
            _ if offer.is_counted => by_profile,
            effort => {
                let steps = [0.05, 0.3, LOOPING, 10.0].into_iter().filter(|&step| offer.frequency >= step).count();
                let is_revealing = offer.passes_function || offer.passes_new_object && effort == Effort::Speed;
                by_profile.max([24, 40, 64, 120, 160][steps] * if is_revealing { 2 } else { 1 })
            }
        };
        // A callee that is no larger than the call is free.
        worth.min(self.left(offer)) + 2 + offer.arguments
    }

    /// What most decides the [limit](Self::limit), in words.
    pub fn grounds(&self, offer: &Offer) -> &'static str {
        match () {
            () if self.limit(offer) == 0 && offer.recursions > 0 => "the call is recursive",
            () if self.limit(offer) == 0 => "the call is nested too deeply",
            () if offer.frequency == 0.0 => "the call is on a cold path",
            () if self.limit(offer) == self.left(offer) + 2 + offer.arguments => "the caller's budget is running out",
            () if self.effort == Effort::Size => "the caller is compiled for size",
            () if offer.is_counted && offer.is_hot() => "the profile says that the call is hot",
            () if offer.is_counted => "the profile says that the call is rare",
            () if offer.passes_function => "the call passes a known lambda",
            () if offer.passes_new_object => "the receiver is a new object",
            () if offer.is_hot() => "the call is in a loop",
            () => "the call is in no loop",
        }
    }

    /// Pays for testing a receiver's class, unless there would be nothing left for what the tests lead to.
    pub fn pay_for_tests(&mut self, offer: &Offer, count: usize) -> bool {
        const TEST: usize = 6;
        let is_affordable = self.left(offer) > 2 * TEST * count;
        self.spent += usize::from(is_affordable) * TEST * count;
        is_affordable
    }

    fn left(&self, offer: &Offer) -> usize {
        let overdraft = if offer.share.is_some() && offer.is_hot() && self.spent < 2 * self.total { SMALL } else { 0 };
        if offer.is_hot() { self.total } else { self.straight }.saturating_sub(self.spent).max(overdraft)
    }

    /// What `callee` costs, or why it is unfit. It is paid for unless that is more than the [limit](Self::limit).
    pub fn spend(&mut self, callee: &Graph, offer: &Offer) -> Result<usize, &'static str> {
        let (weight, returns) = (weight(callee), callee.blocks.iter().any(|block| block.end.exit == Exit::Return));
        // Saving one call out of several is worth little, unless it is saved often or lets the others be bound.
        let is_wrapper = weight <= WRAPPER + offer.arguments;
        let per_call = match self.effort {
            _ if offer.is_hot() || offer.passes_function || is_wrapper => 0,
            Effort::Speed => 6,
            _ => 12,
        };
        if !returns {
            return Err("it never returns");
        } else if !callee.array_data.is_empty() {
            return Err("it fills an array from data in its code");
        }
        let cost = weight + per_call * usual_calls(callee);
        if cost <= self.limit(offer) {
            self.spent += weight.saturating_sub(3 + callee.blocks[0].params.len());
        }
        Ok(cost)
    }
}

/// Marks the branches of `method` that lead straight to the library's code for strings that are not Latin-1.
pub fn weigh_branches(graph: &mut Graph, environment: &dyn Environment, method: Addr) {
    const UNUSUAL: f32 = 0.03;
    let is_for_utf16 =
        |method: Addr| environment.class(environment.method(method).class).descriptor == b"Ljava/lang/StringUTF16;";
    if !environment.class(environment.method(method).class).descriptor.starts_with(b"Ljava/lang/")
        || is_for_utf16(method)
    {
        return;
    }
    for block in graph.block_ids() {
        let end = &graph[block].end;
        let is_unusual = |side: usize| {
            let mut ops = graph[end.edges[side].to].insts.iter().map(|&value| graph[value].op);
            ops.any(|op| matches!(op, Op::Invoke(Callee::Known(callee)) if is_for_utf16(callee)))
        };
        if matches!(end.exit, Exit::If(_)) && end.odds.is_none() && is_unusual(0) != is_unusual(1) {
            graph[block].end.odds = Some(if is_unusual(0) { UNUSUAL } else { 1.0 - UNUSUAL });
        }
    }
}
