//! Threads: their state, their handles, how they stop for each other, and how they sleep.

mod handle;
mod hold;
mod java;
mod list;
mod sleep;
mod stack_limit;
mod suspend;

pub use handle::Handle;
pub use java::status;
use list::Seat;
pub(crate) use list::ThreadList;
pub(crate) use suspend::Aside;

use crate::heap::barrier;
use crate::interpreter::InterpreterCache;
use crate::jni::EnvData;
use crate::mirror::string;
use crate::offline::Sandbox;
use crate::platform::OutOfMemory;
use crate::stack::{Fragment, ShadowFrame};
use crate::sync::OnPlatform;
use crate::{Loader, Obj, Result, Runtime, well_known};
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::entry_points::EntryPoint;
use burin_abi::site_cache::SiteCache;
use burin_abi::thread::ThreadLayout;
use burin_abi::word::Word;
use burin_sync::Handshake;
use core::cell::{Cell, RefCell};
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicPtr, AtomicU32, AtomicU64, AtomicUsize};

/// Everything about one thread. x19 points here.
#[repr(C)]
pub(crate) struct ThreadData {
    pub layout: ThreadLayout,
    /// Whether the thread may touch objects, and whether another wants it to stop.
    handshake: Handshake<OnPlatform>,
    /// The closure that a checkpoint runs.
    checkpoint: AtomicPtr<()>,
    pub seat: &'static Seat,
    pub hold: hold::Hold,
    /// What it is called if it has no `java.lang.Thread`.
    role: spin::Once<&'static str>,
    pub own: Own,
}

/// The state that only the thread itself touches, or another thread while this one is suspended.
pub(crate) struct Own {
    handles: RefCell<Vec<Addr>>,
    /// The newest interpreted frame since compiled code was last entered.
    pub top_shadow_frame: Cell<*const ShadowFrame<'static>>,
    /// The frames from before that.
    pub fragment: Cell<*const Fragment>,
    /// The interpreter may not go below this address without asking.
    stack_limit: Cell<usize>,
    /// The classes whose supertypes are being loaded.
    pub defining: RefCell<Vec<(Loader, &'static [u8])>>,
    pub sandbox: Sandbox,
    pub interpreter_cache: InterpreterCache,
    /// The DEX registers of the frame that was last replaced by compiled code.
    pub osr_registers: RefCell<Vec<u64>>,
    pub jni: EnvData,
    /// The object whose lock it wants, or on which it waits.
    pub awaited: Cell<Option<Handle>>,
    /// The exception that the listeners last heard of.
    pub last_exception: Cell<Addr>,
    /// How many of the calls that it is in are traced.
    pub traced_calls: Cell<u32>,
}

// SAFETY: a thread hands this state over by leaving the runnable state, which is a release, and whoever suspended it
// has seen that with an acquire. So no two threads use it at once.
unsafe impl Sync for Own {}
// SAFETY: as above; the pointers are followed only while their frames are live.
unsafe impl Send for Own {}

impl ThreadData {
    fn new(id: u32, seat: &'static Seat) -> Arc<Self> {
        let mut layout = ThreadLayout {
            suspend_trigger: AtomicUsize::new(0),
            top_quick_frame: AtomicUsize::new(0),
            compiled_calls: AtomicU64::new(0),
            tlab_pos: Word::default(),
            tlab_end: Word::default(),
            exception: Word::default(),
            peer: Word::default(),
            thin_lock_id: Word::default(),
            is_marking: Word::default(),
            entry_points: Runtime::current().stubs().map_or([0; EntryPoint::ALL.len()], |stubs| stubs.entry_points),
            overwritten: core::array::from_fn(|_| Word::default()),
            overwritten_len: Word::default(),
            nterp_calls: AtomicU64::new(0),
            site_cache: SiteCache::default(),
        };
        if Runtime::current().options.no_nterp {
            layout.entry_points[EntryPoint::ExecuteNterp as usize] =
                layout.entry_points[EntryPoint::ToInterpreterBridge as usize];
        }
        layout.thin_lock_id.set(id);
        let data = Arc::new(Self {
            layout,
            handshake: Handshake::default(),
            checkpoint: AtomicPtr::default(),
            seat,
            hold: hold::Hold::default(),
            role: spin::Once::new(),
            own: Own {
                handles: RefCell::default(),
                top_shadow_frame: Cell::new(ptr::null()),
                fragment: Cell::new(ptr::null()),
                stack_limit: Cell::new(usize::MAX),
                defining: RefCell::default(),
                sandbox: Sandbox::default(),
                interpreter_cache: InterpreterCache::default(),
                osr_registers: RefCell::default(),
                jni: EnvData::default(),
                awaited: Cell::new(None),
                last_exception: Cell::default(),
                traced_calls: Cell::new(0),
            },
        });
        data.disarm_trigger();
        data
    }

    /// The number that stands for the thread in a thin lock.
    pub fn id(&self) -> u32 {
        self.layout.thin_lock_id.get()
    }

    /// What the thread is called. The caller is runnable.
    pub fn name(&self) -> String {
        let name = Obj::at(self.layout.peer.get()).and_then(|peer| peer.get_ref(well_known::thread_name()));
        name.map_or_else(|| self.role.get().copied().unwrap_or_default().into(), string::excerpt)
    }

    /// Replaces every reference that the thread holds, null included, by `update` of it.
    pub fn update_roots(&self, update: &mut impl FnMut(Addr) -> Addr) {
        for word in [&self.layout.exception, &self.layout.peer] {
            word.set(update(word.get()));
        }
        self.own.handles.borrow_mut().iter_mut().for_each(|handle| *handle = update(*handle));
        self.own.jni.update_roots(update);
        self.own.last_exception.set(update(self.own.last_exception.get()));
        crate::stack::update_roots(self, update);
    }
}

/// The running thread, and its right to touch objects.
///
/// While it exists and is not [blocked](Self::blocked), the thread is *runnable*: nothing moves until it reaches a
/// suspend point, and every function that may reach one takes `&mut Thread`.
#[repr(transparent)]
pub struct Thread(NonNull<ThreadData>);

impl Thread {
    /// Runs `body` with the calling thread known to the runtime.
    pub fn attach<T>(body: impl FnOnce(&mut Self) -> T) -> Result<T, OutOfMemory> {
        Ok(Self::run(&Runtime::current().threads.register()?, body))
    }

    /// The same for one of the runtime's own threads, which waits while every thread id is taken.
    pub(crate) fn attach_patiently(role: &'static str, body: impl Fn(&mut Self)) {
        const RETRY_NANOS: u64 = 10_000_000;
        let platform = Runtime::current().platform;
        let body = |thread: &mut Self| {
            thread.introduce(role);
            body(thread);
        };
        while Self::attach(body).is_err() {
            platform.wait(&AtomicU32::new(0), 0, Some(platform.nanos() + RETRY_NANOS));
        }
    }

    /// Says what a thread that is starting is called, until it has a `java.lang.Thread`.
    pub(crate) fn introduce(&self, role: &'static str) {
        self.data().role.call_once(|| role);
        if let Some(sink) = crate::trace::SINK.get() {
            sink.name_thread(&self.data().name());
        }
    }

    /// Becomes the registered thread `data` for as long as `body` runs.
    fn run<T>(data: &Arc<ThreadData>, body: impl FnOnce(&mut Self) -> T) -> T {
        let runtime = Runtime::current();
        data.handshake.become_runnable();
        runtime.platform.follow_priority(&data.seat.priority);
        barrier::thread_started(data);
        runtime.platform.set_thread_word(Arc::as_ptr(data).expose_provenance());
        let result = body(&mut Self(NonNull::from(&**data)));
        barrier::flush(data);
        runtime.platform.set_thread_word(0);
        runtime.threads.unregister(data);
        data.become_blocked();
        result
    }

    /// The thread `data`, as native code hands it back.
    ///
    /// # Safety
    /// It is the calling thread, it is runnable, and every other `Thread` for it waits for that native code.
    pub(crate) unsafe fn reenter(data: &ThreadData) -> Self {
        Self(NonNull::from(data))
    }

    #[inline(always)]
    pub(crate) fn data(&self) -> &ThreadData {
        // SAFETY: `run` keeps the data alive for as long as there is a `Thread` for it.
        unsafe { self.0.as_ref() }
    }

    /// The number that stands for this thread in a lock. Another thread may have it once this one has ended.
    pub fn id(&self) -> u32 {
        self.data().id()
    }

    /// Its `java.lang.Thread`.
    pub fn peer(&self) -> Option<Obj<'_>> {
        Obj::at(self.data().layout.peer.get())
    }
}
