//! The state that all threads share.

use crate::heap::Heap;
use crate::image_space::Spaces;
use crate::instrumentation::Instrumentation;
use crate::intern::InternTable;
use crate::jit::Jit;
use crate::jni::Jni;
use crate::linker::Constraints;
use crate::monitor::Monitors;
use crate::options::Options;
use crate::platform::{Platform, Stream};
use crate::stats::Stats;
use crate::sync::Mutex;
use crate::thread::ThreadList;
use alloc::boxed::Box;
use alloc::vec::Vec;
use burin_abi::console::Channel;
use burin_abi::entry_points::QuickStubs;
use core::fmt;
use core::sync::atomic::{AtomicPtr, Ordering};

/// The exit status for input that burin cannot use.
pub(crate) const BAD_INPUT: u8 = 2;
/// The exit status for a fault in burin itself.
pub(crate) const INTERNAL_FAULT: u8 = 70;

/// What the runtime is there to do.
#[derive(Clone, Copy)]
pub enum Mode {
    /// Build an image. Natives that would show the machine are refused.
    Offline,
    /// Run a program. Without stubs, as on a host, everything is interpreted.
    Live(Option<&'static QuickStubs>),
}

/// The VM. A process has one at a time.
pub struct Runtime {
    /// What it runs on.
    pub platform: &'static dyn Platform,
    /// What it is doing.
    pub mode: Mode,
    /// How it was started.
    pub options: Options,
    /// The spaces that images are made of.
    pub spaces: Spaces,
    /// The movable objects.
    pub heap: Heap,
    pub(crate) threads: ThreadList,
    pub(crate) monitors: Monitors,
    pub(crate) interned: InternTable,
    /// Held to change a class table, an IMT or a class's status.
    pub(crate) linker_lock: Mutex<Constraints>,
    pub(crate) jit: spin::Once<Jit>,
    pub(crate) jni: Jni,
    pub(crate) instrumentation: spin::Once<Instrumentation>,
    /// The loaders that have been made since the images were mapped.
    pub(crate) loaders: Mutex<Vec<crate::Loader>>,
    pub(crate) stats: Stats,
}

static CURRENT: AtomicPtr<Runtime> = AtomicPtr::new(core::ptr::null_mut());

impl Runtime {
    /// Makes a runtime with empty spaces the current one. The platform has nothing mapped.
    pub fn create(platform: &'static dyn Platform, mode: Mode, options: Options) -> &'static Self {
        let runtime = Box::leak(Box::new(Self {
            platform,
            mode,
            options,
            spaces: Spaces::default(),
            heap: Heap::default(),
            threads: ThreadList::default(),
            monitors: Monitors::default(),
            interned: InternTable::default(),
            linker_lock: Mutex::new(Constraints::default()),
            jit: spin::Once::new(),
            jni: Jni::default(),
            instrumentation: spin::Once::new(),
            loaders: Mutex::default(),
            stats: Stats::default(),
        }));
        CURRENT.store(runtime, Ordering::Release);
        runtime
    }

    /// The runtime that was created last, if any.
    #[inline(always)]
    pub fn try_current() -> Option<&'static Self> {
        // SAFETY: the pointer is null or came from `Box::leak`, before any other thread that uses it was started.
        unsafe { CURRENT.load(Ordering::Relaxed).as_ref() }
    }

    /// The runtime that was created last.
    #[inline(always)]
    pub fn current() -> &'static Self {
        Self::try_current().expect("a runtime was created")
    }

    /// The stubs, unless compiled code cannot or must not run.
    #[inline(always)]
    pub(crate) fn stubs(&self) -> Option<&'static QuickStubs> {
        match self.mode {
            Mode::Live(stubs) => stubs,
            Mode::Offline => None,
        }
    }

    /// Whether an image is being built.
    #[inline(always)]
    pub fn is_offline(&self) -> bool {
        !crate::memory::ON_BOARD && matches!(self.mode, Mode::Offline)
    }

    /// Ends the program.
    pub fn exit(&self, status: u8) -> ! {
        crate::trace::trace!(Boot, "the program ends with status {status}");
        if let Some((jit, probes)) = self.jit.get().filter(|_| self.options.profile_out).zip(self.platform.probes()) {
            probes.send(Channel::Profile, crate::profile_file::write(&jit.profiles()).as_bytes());
        }
        crate::tools::finish();
        if self.options.stats {
            say(self.platform, format_args!("stats: {}", self.stats.report(&self.threads)));
        }
        self.platform.exit(status)
    }
}

/// Writes one line of burin's own to the console.
pub(crate) fn say(platform: &dyn Platform, message: fmt::Arguments<'_>) {
    platform.write(Stream::Err, alloc::format!("burin: {message}\n").as_bytes());
}
