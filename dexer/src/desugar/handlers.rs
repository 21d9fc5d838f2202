//! Methods with more exception handlers than DEX has room for.
//!
//! DEX lists the handlers of each stretch of code apart, and a method's lists must fit in 64 KiB. If they might not,
//! each stretch gets a single handler for every exception. That tests the exception's type in code, and throws it again
//! if no handler of the class file's wants it.

use alloc::vec::Vec;

use crate::collections::FxHashMap;
use crate::model::{Code, Compared, Condition, Handler, Kind, Op, Type};

/// The room for the lists, and the most that a list's length or one of its entries takes.
const ROOM: usize = 0xffff;
const ENTRY: usize = 6;

pub fn fold_if_too_many(code: &mut Code) {
    let mut bounds: Vec<u32> = code.handlers.iter().flat_map(|it| [it.range.start, it.range.end]).collect();
    bounds.sort_unstable();
    bounds.dedup();
    let stretch = |position: u32| bounds.partition_point(|&bound| bound < position);
    let entries: usize =
        code.handlers.iter().map(|it| stretch(it.range.end).saturating_sub(stretch(it.range.start))).sum();
    // Code that may run off its end, or a handler that covers nothing, is left for translation to refuse.
    let is_sound =
        code.ops.last().is_some_and(|op| !op.falls_through()) && code.handlers.iter().all(|it| !it.range.is_empty());
    if (entries + bounds.len()) * ENTRY <= ROOM || !is_sound {
        return;
    }
    let mut lists: Vec<Vec<(Option<Type>, u32)>> = vec![Vec::new(); bounds.len()];
    for Handler { range, target, catches } in core::mem::take(&mut code.handlers) {
        for list in &mut lists[stretch(range.start)..stretch(range.end)] {
            if list.iter().all(|(earlier, _)| earlier.is_some() && *earlier != catches) {
                list.push((catches.clone(), target));
            }
        }
    }
    let mut dispatchers = FxHashMap::default();
    for (list, range) in lists.iter().zip(bounds.windows(2)).filter(|(list, _)| !list.is_empty()) {
        let target = *dispatchers.entry(list).or_insert_with(|| add_dispatcher(&mut code.ops, list));
        code.handlers.push(Handler { range: range[0]..range[1], target, catches: None });
    }
}

/// Adds the code that passes the exception on the stack to the first of `list` that wants it. Returns where that
/// starts.
fn add_dispatcher(ops: &mut Vec<Op>, list: &[(Option<Type>, u32)]) -> u32 {
    let start = ops.len() as u32;
    for (catches, target) in list {
        if let Some(ty) = catches {
            let next = ops.len() as u32 + 5;
            let unless_wanted = Op::If(Condition::Eq, Compared::WithZero(Kind::Single), next);
            ops.extend([
                Op::Dup { words: 1, under: 0 },
                Op::InstanceOf(ty.clone()),
                unless_wanted,
                Op::CheckCast(ty.clone()),
            ]);
        }
        ops.push(Op::Goto(*target));
    }
    ops.push(Op::Throw);
    start
}
