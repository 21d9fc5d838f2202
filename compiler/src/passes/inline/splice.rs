//! Copies a callee's graph in place of the call.

use super::{Round, frequencies};
use crate::classes;
use crate::ir::{Block, Edge, Exit, Graph, Inst, Op, Position, Terminator, Type, Value};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::code_info::InlinedCall;

/// A call's state with more values than this is dropped, and with it the right to assume anything.
const MAX_STATE: usize = 96;

impl Round<'_, '_> {
    pub(super) fn splice(&mut self, call: Value, method: Addr, mut callee: Graph, frequency: f32) {
        let relative = frequencies(&callee);
        callee.open_guards();
        let (site, index) = self.locate(call);
        let inlined_call = Some(self.graph.inlined_calls.len() as u32);
        let copies = self.copy_values(call, method, &callee);
        let copy_all = |values: &[Value]| values.iter().map(|value| copies[value.index()]).collect::<Vec<_>>();

        let returns: Vec<Block> = callee.block_ids().filter(|&block| callee[block].end.exit == Exit::Return).collect();
        let mut result = copy_all(&callee[returns[0]].end.args).pop();
        let graph = &mut *self.graph;
        let (after, mut blocks) = (graph.split(site, index + 1), alloc::vec![site]);
        graph[site].insts.pop();
        blocks.extend(callee.block_ids().skip(1).map(|_| graph.sibling(site)));
        if returns.len() > 1 && graph[call].ty != Type::Void {
            result = Some(graph.add_param(after, graph[call].ty));
        }
        let copy_edge = |edge: &Edge| Edge { to: blocks[edge.to.index()], args: copy_all(&edge.args).into() };
        for (data, &block) in callee.blocks.iter().zip(&blocks) {
            if block != site {
                graph[block].params = copy_all(&data.params).into();
            }
            graph[block].insts.extend(copy_all(&data.insts));
            graph[block].pad = data.pad.as_ref().map(copy_edge).or(graph[block].pad.take());
            let args = copy_all(&data.end.args).into();
            graph[block].end = match data.end.exit {
                Exit::Return => Terminator::goto(Edge {
                    to: after,
                    args: if returns.len() > 1 { args } else { Default::default() },
                }),
                _ => Terminator {
                    args,
                    edges: data.end.edges.iter().map(copy_edge).collect(),
                    position: data.end.position.map(|at| Position { inlined_call, ..at }),
                    ..data.end.clone()
                },
            };
        }
        match result {
            Some(result) => {
                // Only a value that was made for the purpose is sure to be of the declared type wherever it is used.
                if returns.len() > 1 {
                    graph[result].info = classes::both(self.inliner.environment, graph[result].info, graph[call].info);
                }
                graph.replace(call, result);
            }
            None => graph.remove(call),
        }
        self.settle(after);
        for (index, &block) in blocks.iter().enumerate() {
            self.homes.resize(self.graph.insts.len(), block);
            let own = copy_all(&callee.blocks[index].insts);
            own.iter().for_each(|value| self.homes[value.index()] = block);
            own.into_iter().for_each(|value| self.enqueue(value, frequency * relative[index]));
        }
    }

    /// For each of the callee's values, the one that stands for it in the caller's graph. None is in a block yet.
    fn copy_values(&mut self, call: Value, method: Addr, callee: &Graph) -> Vec<Value> {
        let (site, graph) = (self.graph[call].clone(), &mut *self.graph);
        let inlined_call = Some(graph.inlined_calls.len() as u32);
        graph.inlined_calls.push(InlinedCall {
            method,
            dex_pc: site.position.dex_pc,
            caller: site.position.inlined_call,
        });

        let copy_constant =
            |inst: &Inst| if let Op::Const(bits) = inst.op { graph.constant(inst.ty, bits) } else { call };
        let mut copies: Vec<Value> = callee.insts.iter().map(copy_constant).collect();
        callee[Block::ENTRY].params.iter().zip(&site.args).for_each(|(param, &arg)| copies[param.index()] = arg);
        let first = graph.insts.len();
        for value in callee.blocks[1..].iter().flat_map(|block| block.params.iter().copied()).chain(callee.placed()) {
            copies[value.index()] = Value(graph.insts.len() as u32);
            graph.insts.push(callee[value].clone());
        }
        for inst in &mut graph.insts[first..] {
            inst.position.inlined_call = inlined_call;
            inst.args.iter_mut().for_each(|arg| *arg = copies[arg.index()]);
            inst.nest_state_in(&site);
            if inst.op.is_call() && inst.state().is_some_and(|state| state.entries.len() > MAX_STATE) {
                inst.drop_state();
            }
        }
        copies
    }
}
