//! Jump threading. A block that does nothing but test its parameter is bypassed by each edge that passes a constant.
//!
//! This is what turns an inlined `boolean` method, which computes 0 or 1, back into plain branches.

use crate::ir::{Edge, Exit, Graph, Value};

pub fn run(graph: &mut Graph) {
    let is_test = |graph: &Graph, edge: &Edge| {
        let block = &graph[edge.to];
        block.insts.is_empty() && block.params.len() == 1 && matches!(block.end.exit, Exit::If(_))
    };
    if !graph.blocks.iter().flat_map(|block| &block.end.edges).any(|edge| is_test(graph, edge)) {
        return;
    }
    let uses = graph.use_counts();
    for block in graph.block_ids() {
        for index in 0..graph[block].end.edges.len() {
            let edge = &graph[block].end.edges[index];
            if is_test(graph, edge)
                && let Some(shortcut) = outcome(graph, edge, &uses)
            {
                graph[block].end.edges[index] = shortcut;
            }
        }
    }
    graph.sort_blocks();
}

/// The edge by which the test that `edge` leads to is left.
fn outcome(graph: &Graph, edge: &Edge, uses: &[u32]) -> Option<Edge> {
    let (param, end) = (graph[edge.to].params[0], &graph[edge.to].end);
    let Exit::If(condition) = end.exit else { return None };
    // Any other use of the parameter would lose its definition.
    if uses[param.index()] != 1 || !end.args.contains(&param) {
        return None;
    }
    let operand = |value: Value| graph.as_constant(if value == param { edge.args[0] } else { value });
    Some(end.edges[usize::from(!condition.holds(operand(end.args[0])?, operand(end.args[1])?))].clone())
}
