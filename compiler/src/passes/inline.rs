//! Replaces calls by intrinsics, or by the callee's body.
//!
//! A callee is built and optimised on its own, knowing what the caller knows of the arguments, and is judged by what
//! is left. Its instructions keep their own positions, chained to the call's, so stack traces are unchanged.

use super::{Pipeline, intrinsics};
use crate::Error;
use crate::build::build;
use crate::ir::{Block, Edge, Exit, Graph, Op, Position, Terminator, Type, Value, Values};
use crate::world::{Callee, MethodInfo, World};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::code_info::InlinedCall;
use burin_dex::access::ACC_STATIC;
use smallvec::SmallVec;

/// How often a call is likely to run, and so how much code it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Cold,
    Ordinary,
    InLoop,
}

impl Site {
    /// The longest bytecode worth looking at, in code units, and the most that it may weigh once optimised.
    fn limits(self) -> (u32, usize) {
        match self {
            Self::Cold => (6, 2),
            Self::Ordinary => (24, 10),
            Self::InLoop => (64, 40),
        }
    }
}

const MAX_DEPTH: usize = 5;

/// A graph with this many values takes in no more than the smallest callees.
const MAX_VALUES: usize = 2000;

struct Inliner<'a> {
    graph: &'a mut Graph,
    world: &'a dyn World,
    callers: &'a [Addr],
    verify: bool,
    /// The block that instructions are being added to.
    block: Block,
}

/// Returns whether any call was replaced. `site` is where the graph itself would be inlined.
pub fn run(graph: &mut Graph, world: &dyn World, callers: &[Addr], site: Site, verify: bool) -> Result<bool, Error> {
    if !graph.insts.iter().any(|inst| matches!(inst.op, Op::Invoke(Callee::Known(_)))) {
        return Ok(false);
    }
    let (guards, cold, looping) = (graph.guards(), graph.cold_blocks(), graph.looping_blocks());
    let mut inliner = Inliner { graph, world, callers, verify, block: Block::ENTRY };
    let mut changed = false;
    for block in inliner.graph.block_ids() {
        let first_new = inliner.graph.blocks.len() as u32;
        let insts = core::mem::take(&mut inliner.graph[block].insts);
        let end = core::mem::take(&mut inliner.graph[block].end);
        inliner.block = block;
        for value in insts {
            let site = match (cold[block.index()] || inliner.graph.insts.len() > MAX_VALUES, looping[block.index()]) {
                (true, _) => Site::Cold,
                (false, true) => Site::InLoop,
                (false, false) => site,
            };
            if inliner.replace_call(value, site)? {
                changed = true;
            } else {
                inliner.graph[inliner.block].insts.push(value);
            }
        }
        inliner.graph[inliner.block].end = end;
        if let Some(pad) = &guards[block.index()] {
            inliner.graph.guard_from(block, first_new, pad);
        }
    }
    if changed {
        graph.sweep();
        graph.sort_blocks();
    }
    Ok(changed)
}

/// Roughly how many machine instructions the graph needs.
fn weight(graph: &Graph) -> usize {
    let of_inst = |&value: &Value| match graph[value].op {
        Op::NullCheck | Op::KeepAlive => 0,
        op if op.is_call() => 3 + graph[value].args.len(),
        op if op.can_throw() => 5,
        _ => 1,
    };
    graph.blocks.iter().map(|block| block.insts.iter().map(of_inst).sum::<usize>() + block.end.edges.len()).sum()
}

impl Inliner<'_> {
    fn replace_call(&mut self, call: Value, site: Site) -> Result<bool, Error> {
        let Op::Invoke(Callee::Known(method)) = self.graph[call].op else { return Ok(false) };
        let info = self.world.method(method);
        if !info.is_bindable {
            return Ok(false);
        }
        let (args, position) = (self.graph.resolve_args(call), self.graph[call].position);
        let class = self.world.class(info.class);
        if let Some(intrinsic) = intrinsics::find(&class, &info) {
            // These classes' initialisers do nothing that an intrinsic, or a program, could notice.
            let result = intrinsics::expand(self.graph, self.block, intrinsic, call);
            self.graph.replace(call, result);
            return Ok(true);
        }
        let Some(callee) = self.candidate(method, info, &args, site)? else { return Ok(false) };
        if info.access_flags & ACC_STATIC != 0 && !class.is_initialized && !self.is_in_static_method_of(info.class) {
            self.graph.append(self.block, Op::InitCheck(info.class), Type::Void, &[], position);
        }
        self.splice(call, method, &callee);
        Ok(true)
    }

    fn is_in_static_method_of(&self, class: Addr) -> bool {
        let mut callers = self.callers.iter().map(|&caller| self.world.method(caller));
        callers.any(|caller| caller.class == class && caller.access_flags & ACC_STATIC != 0)
    }

    /// The callee's optimised graph, if it is worth inlining.
    fn candidate(
        &self,
        method: Addr,
        info: MethodInfo<'_>,
        args: &[Value],
        site: Site,
    ) -> Result<Option<Graph>, Error> {
        let (max_units, max_weight) = site.limits();
        let is_allowed = self.callers.len() <= MAX_DEPTH && !self.callers.contains(&method);
        let Some(code) = info.code.filter(|code| is_allowed && code.units.len() <= max_units) else { return Ok(None) };
        let mut callee = build(self.world, method, info, code);
        for (param, &arg) in callee[Block::ENTRY].params.clone().into_iter().zip(args) {
            let known = &self.graph[arg];
            if let Op::Const(bits) = known.op {
                let (constant, unused) = (callee.constant(known.ty, bits), callee.add_param(Block::ENTRY, known.ty));
                let params = &mut callee[Block::ENTRY].params;
                params.pop();
                params.iter_mut().filter(|other| **other == param).for_each(|other| *other = unused);
                callee.replace(param, constant);
            } else {
                let declared = &mut callee[param].info;
                declared.non_null |= known.info.non_null;
                if known.info.exact || declared.class.is_none() {
                    (declared.class, declared.exact) = (known.info.class, known.info.exact);
                }
            }
        }
        callee.sweep();
        let callers: SmallVec<[Addr; 8]> = self.callers.iter().copied().chain([method]).collect();
        Pipeline { world: self.world, verify: self.verify, observer: None }.optimize(&mut callee, &callers, site)?;
        let returns = callee.blocks.iter().any(|block| block.end.exit == Exit::Return);
        Ok((returns && callee.array_data.is_empty() && weight(&callee) <= max_weight + args.len()).then_some(callee))
    }

    /// Copies `callee` in after the current block, and continues in the block that it returns to.
    fn splice(&mut self, call: Value, method: Addr, callee: &Graph) {
        let graph = &mut *self.graph;
        let (site, base) = (graph[call].position, graph.inlined_calls.len() as u32);
        let rebase = |inner: Option<u32>| Some(inner.map_or(base, |inner| base + 1 + inner));
        graph.inlined_calls.push(InlinedCall { method, dex_pc: site.dex_pc, caller: site.inlined_call });
        let inner_calls =
            callee.inlined_calls.iter().map(|inner| InlinedCall { caller: rebase(inner.caller), ..*inner });
        graph.inlined_calls.extend(inner_calls);

        let mut copies: Vec<Value> = alloc::vec![call; callee.insts.len()];
        for (param, &arg) in callee[Block::ENTRY].params.iter().zip(&graph[call].args) {
            copies[param.index()] = arg;
        }
        let copy_all = |graph: &mut Graph, copies: &[Value], values: &[Value]| -> Values {
            let copy = |&value: &Value| match callee.as_constant(value) {
                Some(bits) => graph.constant(callee[value].ty, bits),
                None => copies[value.index()],
            };
            values.iter().map(copy).collect()
        };
        let is_straight = callee.blocks.len() == 1;
        let blocks: Vec<Block> = callee
            .block_ids()
            .map(|block| if block == Block::ENTRY { self.block } else { graph.new_block() })
            .collect();
        let after = if is_straight { self.block } else { graph.new_block() };
        let mut result = None;
        for (data, &block) in callee.blocks.iter().zip(&blocks) {
            for &param in data.params.iter().filter(|_| block != self.block) {
                copies[param.index()] = graph.add_param(block, callee[param].ty);
            }
            for &value in &data.insts {
                let inst = &callee[value];
                let position = Position { inlined_call: rebase(inst.position.inlined_call), ..inst.position };
                let args = copy_all(graph, &copies, &inst.args);
                copies[value.index()] = graph.append(block, inst.op, inst.ty, &args, position);
                graph[copies[value.index()]].info = inst.info;
            }
            let args = copy_all(graph, &copies, &data.end.args);
            if is_straight {
                result = args.first().copied();
            } else if data.end.exit == Exit::Return {
                graph[block].end = Terminator::goto(Edge { to: after, args });
            } else {
                let edges = data.end.edges.iter();
                let edges =
                    edges.map(|edge| Edge { to: blocks[edge.to.index()], args: copy_all(graph, &copies, &edge.args) });
                let end = Terminator::new(data.end.exit.clone(), &args, edges);
                graph[block].end = end;
            }
        }
        if !is_straight && graph[call].ty != Type::Void {
            let param = graph.add_param(after, graph[call].ty);
            graph[param].info = graph[call].info;
            result = Some(param);
        }
        match result {
            Some(result) => graph.replace(call, result),
            None => graph.remove(call),
        }
        self.block = after;
    }
}
