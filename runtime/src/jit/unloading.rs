//! What the JIT does when [classes are unloaded](crate::heap::unloading). The world is stopped for everything here.
//!
//! Neither code nor a profile keeps a class alive, or a library method that once met a plug-in's class would keep the
//! plug-in for good. Only code that some frame is running does.

use super::code_cache::Body;
use super::{Jit, trace};
use crate::base::stats::Counter;
use crate::heap::unloading::ClassTables;
use crate::objects::{ArtMethod, CompiledCode, Loader};
use alloc::vec::Vec;

impl Body {
    pub(super) fn names_dead_class(&self) -> bool {
        self.loaders.iter().any(|loader| loader.is_dead())
    }
}

impl ClassTables for Jit {
    fn loaders_in(&self, code: CompiledCode, reach: &mut dyn FnMut(Loader)) {
        self.state.lock().cache.body_mut(code).into_iter().flat_map(|body| &body.loaders).copied().for_each(reach);
    }

    /// A living method gets new code once it is hot again.
    fn discard_dead_code(&self) {
        let mut state = self.state.lock();
        let doomed = state.cache.bodies.iter().filter(|body| body.names_dead_class());
        for (code, method) in doomed.map(|body| (body.code, body.method)).collect::<Vec<_>>() {
            trace(method, format_args!("its code is freed, since a class in it is unloaded"));
            Counter::CodeFreed.bump();
            state.retire(code);
        }
        state.cache.bodies.retain(|body| !body.names_dead_class());
        state.cache.publish_index();
    }

    /// The JIT's thread is between two jobs.
    fn forget_dead(&self) {
        let mut state = self.state.lock();
        state.methods.retain(|method, _| !method.class().is_dead());
        state.distrusted.retain(|&(method, _)| !ArtMethod::new(method).class().is_dead());
        state.new_classes.retain(|class| !class.is_dead());
        self.survey.lock().forget_dead();
        self.forest.lock().prune(|is_gone| state.queue.cancel(|job| is_gone(job.info)));
    }
}
