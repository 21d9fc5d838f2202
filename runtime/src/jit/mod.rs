//! Layer 5: the JIT, which is the offline compiler, run on the board with what the program has been seen to do.
//!
//! | File | Step |
//! |---|---|
//! | [`hotness`], [`sampler`] | A method is found hot: by nterp's counts, or by a look at the stacks if it is compiled |
//! | [`profiling_info`] | nterp runs it and its callees for a while, and counts branches and receivers |
//! | [`worker`], [`environment`] | A thread of its own compiles it, or the loop that a frame is stuck in |
//! | [`code_cache`], [`install`] | The code gets a place, and calls go there |
//! | [`setbacks`] | Code whose guesses fail is given up, and the method goes round again |
//! | [`adapters`] | A method handle, a reflected method or a proxy that is called often gets bytecode |
//! | [`unloading`], [`forest`] | Code and profiles lose what they have of classes that are unloaded |
//!
//! [`methods`] has each method's stage. Entry points and code change only while the world is stopped. That takes a
//! moment and happens a few times for each method, and so no thread is ever between choosing code and entering it.

mod adapters;
mod code_cache;
mod entry_points;
mod environment;
mod forest;
mod hotness;
mod install;
mod methods;
mod profiling_info;
mod queue;
mod sampler;
mod setbacks;
mod unloading;
mod upcall;
mod worker;

pub(crate) use profiling_info::ProfilingInfo;
pub(crate) use upcall::Upcall;

use crate::base::options::Tier;
use crate::base::sync::Mutex;
use crate::base::{PerRuntime, options, platform, stubs, synchronize_cores};
use crate::execute::Adaptee;
use crate::heap::unloading::ClassTables;
use crate::objects::{ArtMethod, Class, CompiledCode, short_name};
use crate::stack::Position;
use crate::threads::Thread;
use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::frame_state::Reason;
use burin_compiler::profile::Profile;
use burin_platform::Code;
use code_cache::CodeCache;
use core::fmt;
use forest::Forest;
use hotness::Verdict;
use methods::Record;
use queue::Queue;
use spin::Once;
use worker::{Survey, Worker};

/// The ways into most of the JIT's code. Only [`link_compiler`] names them, so a kernel that never calls that has no
/// compiler.
struct Linked {
    /// What the compiler's thread runs.
    work: fn(),
    as_tables: fn(&Jit) -> &dyn ClassTables,
    adapt: for<'s> fn(&mut Thread<'s>, Adaptee<'s>) -> Option<Class>,
    on_count: fn(&mut Thread, Position, Option<ProfilingInfo>, bool) -> Verdict,
    request_compilation: fn(&mut Thread, ArtMethod),
    add_cache_entry: fn(ProfilingInfo, u32, Addr, Option<ArtMethod>) -> bool,
    invalidate_for: fn(&Jit, Class),
    count_failure: fn(&Jit, &mut Thread, CompiledCode, Reason, Position),
}

static LINKED: Once<Linked> = Once::new();

/// Makes the JIT a part of the program that calls this.
pub fn link_compiler() {
    LINKED.call_once(|| Linked {
        work: worker::run,
        as_tables: |jit| jit,
        adapt: adapters::generate,
        on_count: hotness::on_count,
        request_compilation: hotness::request_compilation,
        add_cache_entry: |info, dex_pc, key, callee| profiling_info::add_cache_entry(info, dex_pc, key, callee).is_ok(),
        invalidate_for: Jit::invalidate_for,
        count_failure: Jit::count_failure,
    });
}

/// What the JIT has to hear of classes that are unloaded, if this run has a JIT.
pub(crate) fn class_tables() -> Option<&'static dyn ClassTables> {
    Some((LINKED.get()?.as_tables)(current()?))
}

/// What all threads share of the JIT.
pub(crate) struct Jit {
    state: Mutex<State>,
    worker: Worker,
    /// The JIT's thread holds this while it compiles.
    survey: Mutex<Survey>,
    /// It is held to add to any profile.
    forest: Mutex<Forest>,
}

struct State {
    methods: BTreeMap<ArtMethod, Record>,
    queue: Queue,
    cache: CodeCache,
    /// Each instruction at which a guess has failed, as a method and a DEX pc. It gets no trap again, in any code.
    distrusted: BTreeSet<(Addr, u32)>,
    /// The classes that have been defined since the compiler last looked.
    new_classes: Vec<Class>,
}

static CURRENT: PerRuntime<Once<Jit>> = PerRuntime::new();

/// Gives this module the state of a new runtime, which has no JIT until [`enable`] is called.
pub(crate) fn start() {
    CURRENT.start_with(Once::new());
}

/// The JIT, if this run has one.
#[inline]
pub(crate) fn current() -> Option<&'static Jit> {
    CURRENT.get().get()
}

/// Sets the JIT up, if the options call for it. Its thread starts later, so a short program never pays for it.
pub(crate) fn enable() -> Result<(), String> {
    let options = options();
    let obstacle = match (LINKED.get(), stubs().and(platform().code)) {
        _ if !matches!(options.tier, Tier::Auto | Tier::Jit) => "only the tiers auto and jit have it",
        _ if options.no_nterp => "--no-nterp turns it off",
        _ if options.jdwp => "--jdwp turns it off",
        (Some(&Linked { work, .. }), Some(_)) => {
            let state = State {
                methods: BTreeMap::new(),
                queue: Queue::default(),
                cache: CodeCache::new(),
                distrusted: BTreeSet::new(),
                new_classes: Vec::new(),
            };
            let jit = Jit {
                state: Mutex::new(state),
                worker: Worker::new(work),
                survey: Mutex::default(),
                forest: Mutex::new(Forest::new()),
            };
            CURRENT.get().call_once(|| jit).worker.start_later();
            return Ok(());
        }
        _ => "this image was shrunk without it: build it with --tier jit",
    };
    let needs = [("--profile-out", options.profile_out), ("--tier jit", options.tier == Tier::Jit)];
    needs.iter().find(|it| it.1).map_or(Ok(()), |it| Err(alloc::format!("{} needs the JIT, and {obstacle}", it.0)))
}

impl Jit {
    /// Runs `change` while no other thread runs Java code. They all refetch their instructions afterwards.
    fn change<T>(&self, thread: &mut Thread, change: impl FnOnce(&mut State) -> T) -> T {
        thread.stop_the_world(|_| {
            let result = change(&mut self.state.lock());
            synchronize_cores();
            result
        })
    }

    /// How many bytes of the code cache are in use, where the last of them is, and how large it may grow.
    pub fn cache_usage(&self) -> [u32; 3] {
        let cache = &self.state.lock().cache;
        let end = cache.bodies.last().map_or(0, |body| body.end - cache.range.start);
        [cache.used(), end, cache.range.len() as u32]
    }

    /// The profile of every method that has been found hot.
    pub fn profiles(&self) -> Vec<Arc<Profile>> {
        let methods: Vec<ArtMethod> = self.state.lock().methods.keys().copied().collect();
        methods.into_iter().filter_map(ProfilingInfo::of).map(ProfilingInfo::snapshot).collect()
    }
}

/// Says, under `--trace jit`, what has become of `method`.
fn trace(method: ArtMethod, event: fmt::Arguments<'_>) {
    crate::base::trace::trace!(Jit of method, "{}: {event}", short_name(method));
}

/// How the JIT writes its code.
fn machine_code() -> &'static dyn Code {
    platform().code.expect("there is a JIT only where code can be made")
}
