//! Global value numbering: reuses a value computed, or a check passed, on every path to here.
//!
//! A load is only the same as another while memory is. Each kind of place has a version, which a store to that kind
//! advances and which is part of a load's key. Versions carry over into a block with one predecessor and start afresh
//! where paths join: cheap, and enough for the repeated field reads that inlining leaves.

use super::simplify::simplify;
use crate::ir::{Access, Block, Dominators, Graph, Map, Op, Place, Type, Value, Values};

/// Fields are told apart by their offsets, and elements by their sizes.
const FIELD_KINDS: usize = 12;
const KINDS: usize = FIELD_KINDS + 4;

type Versions = [u32; KINDS];

/// Which version an access depends on, unless the place never changes.
fn kind(access: Access) -> Option<usize> {
    match access.place {
        Place::Field(offset) => Some(offset as usize / 4 % FIELD_KINDS),
        Place::Element => Some(FIELD_KINDS + access.width.shift() as usize),
        Place::Fixed(_) | Place::Raw => None,
    }
}

pub fn run(graph: &mut Graph) {
    let predecessors = graph.predecessors();
    let dominators = Dominators::new(&predecessors);
    let mut known: Map<(Op, Type, Values, u32), (Value, Block)> = Map::default();
    known.reserve(graph.insts.len());
    let mut versions_at_end: alloc::vec::Vec<Versions> = alloc::vec![[0; KINDS]; graph.blocks.len()];
    let mut latest = 0;
    let mut fresh = || {
        latest += 1;
        latest
    };
    for block in dominators.preorder() {
        let mut versions = match predecessors[block.index()][..] {
            [(only, _)] => versions_at_end[only.index()],
            _ => [fresh(); KINDS],
        };
        for index in 0..graph[block].insts.len() {
            let value = graph[block].insts[index];
            if graph[value].args.iter().any(|&arg| graph.resolve(arg) != arg) {
                simplify(graph, value);
            }
            let (op, ty) = (graph[value].op, graph[value].ty);
            let version = match op {
                Op::Load(access) if !access.volatile && access.place != Place::Raw => {
                    Some(kind(access).map_or(0, |kind| versions[kind]))
                }
                // An index means something else in each method.
                Op::Resolve { index: Some(_), .. } => {
                    Some(graph[value].position.inlined_call.map_or(0, |call| call + 1))
                }
                _ => (op.is_pure() || op.is_check()).then_some(0),
            };
            if let Some(version) = version {
                let entry = known.entry((op, ty, graph[value].args.clone(), version)).or_insert((value, block));
                if entry.0 != value && dominators.dominates(entry.1, block) {
                    graph.replace(value, entry.0);
                    continue;
                }
                *entry = (value, block);
            }
            if op.clobbers_memory() {
                versions = [fresh(); KINDS];
            } else if let Op::Store(access) = op
                && let Some(kind) = kind(access)
                && let [address @ .., stored] = &graph[value].args[..]
            {
                versions[kind] = fresh();
                // A narrow place would not give back all that was stored.
                if access.width.shift() >= 2 {
                    known.insert(
                        (Op::Load(access), graph[*stored].ty, address.into(), versions[kind]),
                        (*stored, block),
                    );
                }
            }
        }
        versions_at_end[block.index()] = versions;
    }
    graph.sweep();
}
