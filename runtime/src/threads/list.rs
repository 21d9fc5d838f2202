//! The list of all threads, and their ids.

use super::ThreadData;
use super::usage::Census;
use crate::base::PerRuntime;
use crate::base::segments::Segments;
use crate::base::stats::Counter;
use crate::base::sync::{Mutex, OnPlatform, RawLock};
use crate::objects::{Obj, well_known};
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::object::LockWord;
use burin_platform::{CpuMeter, OutOfMemory};
use burin_sync::{Parker, Signal};
use core::sync::atomic::{AtomicU32, Ordering};

/// `Thread.NORM_PRIORITY`.
const NORMAL_PRIORITY: u32 = 5;

/// What goes with an id. It outlives each thread that has the id, so others reach it without a lock. A permit that
/// comes too late may go to the next thread, which is harmless: `park` may return for no reason.
#[derive(Default)]
pub(crate) struct Seat {
    pub parker: Parker<OnPlatform>,
    /// The scheduler reads this, and runs the next.
    pub priority: AtomicU32,
    pub cpu: CpuMeter,
}

#[derive(Default)]
pub(super) struct Members {
    /// The thread with id `n` is at `n - 1`.
    by_id: Vec<Option<Arc<ThreadData>>>,
    free_ids: Vec<u32>,
    /// Whether a new thread must start out suspended.
    pub stopping: bool,
}

impl Members {
    pub fn iter(&self) -> impl Iterator<Item = &Arc<ThreadData>> {
        self.by_id.iter().flatten()
    }

    fn of(&self, peer: Obj<'_>) -> Option<&Arc<ThreadData>> {
        let data = self.by_id.get((id_of(peer) as usize).checked_sub(1)?)?.as_ref();
        data.filter(|data| data.layout.peer.get() == peer.addr())
    }
}

/// The id of the thread that a `java.lang.Thread` stands for, or zero unless that is alive.
pub(super) fn id_of(peer: Obj<'_>) -> u32 {
    peer.get::<i64>(well_known::thread_id()) as u32
}

#[derive(Default)]
pub(crate) struct ThreadList {
    pub(super) members: Mutex<Members>,
    seats: Segments<Seat>,
    pub census: Census,
    /// Held by the one thread that may suspend others or ask them for checkpoints.
    pub(super) requester: RawLock,
}

static LIST: PerRuntime<ThreadList> = PerRuntime::new();

pub(super) fn start() {
    LIST.start_with(ThreadList::default());
}

pub(crate) fn thread_list() -> &'static ThreadList {
    LIST.get()
}

impl ThreadList {
    /// Adds a thread that is not running yet.
    pub(super) fn register(&'static self) -> Result<Arc<ThreadData>, OutOfMemory> {
        let mut members = self.members.lock();
        let id = match members.free_ids.pop() {
            Some(id) => id,
            None if members.by_id.len() < LockWord::OWNER_MASK as usize => {
                members.by_id.push(None);
                members.by_id.len() as u32
            }
            None => return Err(OutOfMemory),
        };
        let seat = self.seats.make(id);
        seat.parker.look(Some(Signal::Permit));
        seat.priority.store(NORMAL_PRIORITY, Ordering::Relaxed);
        seat.cpu.reset();
        let data = ThreadData::new(id, seat);
        if members.stopping {
            data.handshake.request_suspension();
        }
        members.by_id[id as usize - 1] = Some(data.clone());
        Ok(data)
    }

    pub(super) fn unregister(&self, data: &ThreadData) {
        Counter::NterpCalls.add(data.layout.nterp_calls.load(Ordering::Relaxed));
        Counter::CompiledCalls.add(data.layout.compiled_calls.load(Ordering::Relaxed));
        self.census.leave(data);
        let mut members = self.members.lock();
        // The collector no longer updates this, and others may still hold the thread's data.
        data.layout.peer.set(Addr::NULL);
        debug_assert!(members.by_id[data.id() as usize - 1].is_some(), "a thread leaves the list once");
        members.by_id[data.id() as usize - 1] = None;
        members.free_ids.push(data.id());
    }

    /// The live thread that a `java.lang.Thread` stands for.
    pub fn of(&self, peer: Obj<'_>) -> Option<Arc<ThreadData>> {
        self.members.lock().of(peer).cloned()
    }

    pub(super) fn with_id(&self, id: u32) -> Option<Arc<ThreadData>> {
        self.members.lock().by_id.get((id as usize).checked_sub(1)?)?.clone()
    }

    /// Whether a thread has stopped the world.
    pub fn is_world_stopped(&self) -> bool {
        self.members.lock().stopping
    }

    pub fn count(&self) -> u32 {
        let members = self.members.lock();
        (members.by_id.len() - members.free_ids.len()) as u32
    }

    pub fn all(&self) -> Vec<Arc<ThreadData>> {
        self.members.lock().iter().cloned().collect()
    }

    /// Signals the thread with this id. The id zero is nobody's.
    pub fn signal(&self, id: u32, signal: Signal) {
        if let Some(seat) = self.seats.get(id) {
            seat.parker.signal(signal);
        }
    }

    pub(super) fn set_priority(&self, peer: Obj<'_>, priority: u32) {
        if let Some(data) = self.members.lock().of(peer) {
            data.seat.priority.store(priority, Ordering::Relaxed);
        }
    }
}
