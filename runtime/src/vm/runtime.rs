//! Creating a runtime, and ending it.

use crate::base::options::Options;
use crate::base::stats::{Counter, Snapshot};
use crate::base::trace::trace;
use crate::base::{self, Mode, PerRuntime, Shutdown, options, platform, say};
use crate::compile::profile_file;
use crate::heap::unloading::ClassTables;
use crate::heap::{self, Heap};
use crate::objects::image_space::Spaces;
use crate::objects::{CompiledCode, Loader};
use crate::threads::{self, thread_list};
use crate::{execute, jit, jni, linker, natives, objects, tools};
use alloc::boxed::Box;
use burin_abi::console::Channel;
use burin_platform::Platform;
use core::sync::atomic::Ordering;

/// The VM. A process has one at a time.
///
/// The layers do not reach their state through this, since none of them may name it. Each has a function of its own,
/// such as [`heap::heap`] or [`objects::spaces`].
pub struct Runtime {
    /// What it runs on.
    #[deprecated = "use `base::platform()`"]
    #[expect(deprecated, reason = "the field has the trait that the small ones replace")]
    pub platform: &'static dyn burin_platform::legacy::Platform,
    /// What it is doing.
    pub mode: Mode,
    /// How it was started.
    pub options: Options,
    /// The spaces that images are made of.
    pub spaces: Spaces,
    /// The movable objects.
    pub heap: Heap,
}

static CURRENT: PerRuntime<Runtime> = PerRuntime::new();

impl Runtime {
    /// Makes a runtime with empty spaces the current one. The platform has nothing mapped, and nothing that came from
    /// an earlier runtime is used again.
    pub fn new(platform: Platform, mode: Mode, options: Options) -> &'static Self {
        #[expect(deprecated, reason = "the field must have a value")]
        let runtime =
            Self { platform: platform.to_legacy(), mode, options, spaces: Spaces::default(), heap: Heap::default() };
        let runtime: &'static Self = Box::leak(Box::new(runtime));
        base::start(platform, mode, &runtime.options, &Reporter);
        objects::start(&runtime.spaces);
        threads::start(&execute::lifecycle::ClassLibrary);
        heap::start(&runtime.heap, &Tables);
        linker::start();
        execute::start(&natives::Library, &jit::Upcall);
        jit::start();
        natives::start();
        // The builder binds natives for whichever kernel the image gets.
        if !base::ON_BOARD {
            natives::link_optional();
        }
        jni::start();
        CURRENT.point_at(runtime);
        runtime
    }

    /// The runtime that was created last, if any.
    pub fn try_current() -> Option<&'static Self> {
        CURRENT.try_get()
    }

    /// The runtime that was created last.
    pub fn current() -> &'static Self {
        CURRENT.get()
    }

    /// Whether an image is being built.
    pub fn is_offline(&self) -> bool {
        matches!(self.mode, Mode::Offline)
    }

    /// Ends the program.
    pub fn exit(&self, status: u8) -> ! {
        base::exit(status)
    }
}

/// The tables above the heap that know classes: the linker's and the JIT's.
struct Tables;

impl ClassTables for Tables {
    fn loaders_in(&self, code: CompiledCode, reach: &mut dyn FnMut(Loader)) {
        jit::class_tables().into_iter().for_each(|jit| jit.loaders_in(code, reach));
    }

    fn discard_dead_code(&self) {
        jit::class_tables().into_iter().for_each(ClassTables::discard_dead_code);
    }

    fn forget_dead(&self) {
        jit::class_tables().into_iter().for_each(ClassTables::forget_dead);
        linker::forget_dead_loaders();
    }
}

/// Sends the profile, what the tools still hold, and the counters, before the program ends.
struct Reporter;

impl Shutdown for Reporter {
    fn exit(&self, status: u8) -> ! {
        trace!(Boot, "the program ends with status {status}");
        if let Some((jit, probes)) = jit::current().filter(|_| options().profile_out).zip(platform().probes) {
            probes.send(Channel::Profile, profile_file::write(&jit.profiles()).as_bytes());
        }
        tools::finish();
        if options().stats {
            say(format_args!("stats: {}", statistics()));
        }
        platform().power.exit(status)
    }
}

fn statistics() -> Snapshot {
    let mut counts = Snapshot::take();
    for thread in thread_list().all() {
        counts[Counter::CompiledCalls] += thread.layout.compiled_calls.load(Ordering::Relaxed);
        counts[Counter::NterpCalls] += thread.layout.nterp_calls.load(Ordering::Relaxed);
    }
    counts[Counter::InterpretedCalls] += counts[Counter::NterpCalls];
    counts[Counter::YoungPauses] /= counts[Counter::YoungCollections].max(1);
    counts[Counter::UnpackedBytes] = platform().memory.unpacker().map_or(0, |it| it.unpacked_bytes());
    counts[Counter::FreeMemory] = platform().memory.free_memory();
    counts[Counter::HeapCommitted] = heap::heap().committed().into();
    counts
}
