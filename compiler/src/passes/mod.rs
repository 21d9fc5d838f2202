//! The optimisations, one to a file, and the order in which they run.
//!
//! Every pass takes a graph that passes [`Graph::verify`], and leaves one.

mod array_copy;
mod branches;
mod checks;
mod dead_code;
mod fold;
mod gvn;
mod inline;
mod intrinsics;
mod simplify;
mod threading;

use crate::ir::Graph;
use crate::world::World;
use crate::{Error, Observer};
use burin_abi::addr::Addr;
pub use inline::Site;

/// Runs passes on one graph.
pub struct Pipeline<'a, 'o> {
    pub world: &'a dyn World,
    /// Whether to verify the graph after each pass.
    pub verify: bool,
    pub observer: Option<&'a mut Observer<'o>>,
}

/// How often a method's calls are looked at. Inlining one call can reveal the target of another.
const INLINING_ROUNDS: usize = 2;

impl Pipeline<'_, '_> {
    /// Optimises a freshly built graph. `callers` ends with its method, after those that it would be inlined into.
    pub fn optimize(&mut self, graph: &mut Graph, callers: &[Addr], site: Site) -> Result<(), Error> {
        self.finished("build", graph)?;
        self.clean_up(graph)?;
        for _ in 0..if callers.len() == 1 { INLINING_ROUNDS } else { 1 } {
            let changed = inline::run(graph, self.world, callers, site, self.verify)?;
            self.finished("inline", graph)?;
            if !changed {
                break;
            }
            self.clean_up(graph)?;
        }
        if callers.len() == 1 && array_copy::run(graph, self.world) {
            self.finished("array_copy", graph)?;
            self.clean_up(graph)?;
        }
        Ok(())
    }

    fn clean_up(&mut self, graph: &mut Graph) -> Result<(), Error> {
        let world = self.world;
        self.run("branches", graph, branches::run)?;
        self.run("simplify", graph, simplify::run)?;
        self.run("gvn", graph, gvn::run)?;
        self.run("checks", graph, |graph| checks::run(graph, world))?;
        self.run("dead_code", graph, dead_code::run)?;
        self.run("threading", graph, threading::run)?;
        self.run("branches", graph, branches::run)
    }

    fn run(&mut self, name: &'static str, graph: &mut Graph, pass: impl FnOnce(&mut Graph)) -> Result<(), Error> {
        pass(graph);
        self.finished(name, graph)
    }

    fn finished(&mut self, pass: &'static str, graph: &Graph) -> Result<(), Error> {
        if self.verify {
            graph.verify().map_err(|rule| Error::Internal(alloc::format!("after {pass}, {rule}")))?;
        }
        if let Some(observer) = &mut self.observer {
            observer(pass, &graph.display(self.world));
        }
        Ok(())
    }
}
