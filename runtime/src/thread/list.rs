//! The list of all threads, and stopping them all.

use super::{Thread, ThreadData};
use crate::Runtime;
use crate::platform::OutOfMemory;
use crate::stats::Counter;
use crate::sync::{Mutex, RawLock};
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::object::LockWord;
use core::sync::atomic::Ordering;

#[derive(Default)]
struct Members {
    /// The thread with id `n` is at `n - 1`.
    by_id: Vec<Option<Arc<ThreadData>>>,
    /// Whether a new thread must start out suspended.
    stopping: bool,
}

#[derive(Default)]
pub(crate) struct ThreadList {
    members: Mutex<Members>,
    /// Held by the thread that has stopped the others.
    world: RawLock,
}

impl ThreadList {
    /// Adds a thread that is not running yet.
    pub(super) fn register(&self) -> Result<Arc<ThreadData>, OutOfMemory> {
        let mut members = self.members.lock();
        let index = members.by_id.iter().position(Option::is_none).unwrap_or(members.by_id.len());
        if index >= LockWord::OWNER_MASK as usize {
            return Err(OutOfMemory);
        }
        let data = ThreadData::new(index as u32 + 1);
        if members.stopping {
            data.request_suspension();
        }
        if index == members.by_id.len() {
            members.by_id.push(None);
        }
        members.by_id[index] = Some(data.clone());
        Ok(data)
    }

    pub(super) fn unregister(&self, data: &ThreadData) {
        Counter::CompiledCalls.add(data.layout.compiled_calls.load(Ordering::Relaxed));
        self.members.lock().by_id[data.id() as usize - 1] = None;
    }

    pub fn find(&self, id: u32) -> Option<Arc<ThreadData>> {
        self.members.lock().by_id.get((id as usize).checked_sub(1)?)?.clone()
    }

    pub fn all(&self) -> Vec<Arc<ThreadData>> {
        self.members.lock().by_id.iter().flatten().cloned().collect()
    }

    /// Sets whether threads must stop, and returns all but `except`.
    fn set_stopping(&self, stopping: bool, except: u32) -> Vec<Arc<ThreadData>> {
        let mut members = self.members.lock();
        members.stopping = stopping;
        members.by_id.iter().flatten().filter(|thread| thread.id() != except).cloned().collect()
    }
}

impl Thread {
    /// Runs `body` while no other thread is runnable.
    pub(crate) fn stop_the_world<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let list = &Runtime::current().threads;
        self.blocked(|| list.world.lock());
        let others = list.set_stopping(true, self.id());
        others.iter().for_each(|thread| thread.request_suspension());
        others.iter().for_each(|thread| thread.await_suspension());
        let result = body(self);
        list.set_stopping(false, self.id()).iter().for_each(|thread| thread.resume());
        list.world.unlock();
        result
    }
}
