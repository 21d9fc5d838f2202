//! Who runs, who is next and who sleeps: round robin, without a periodic tick.
//!
//! Every thread is owned by exactly one place here, so it cannot be in two states. The timer is set only for a
//! sleeper's deadline, or for the end of a slice while another thread waits for the core. A thread that runs alone is
//! never interrupted.

use alloc::boxed::Box;
use alloc::collections::{BTreeMap, BTreeSet, VecDeque};

use burin_arch_aarch64::trap::TrapFrame;
use burin_arch_aarch64::{cpu, timer};

use super::CORES;
use crate::clock::{self, SECOND};
use crate::memory::Region;

const SLICE: u64 = SECOND / 200;
/// A far deadline is approached in steps, so that the timer's arithmetic cannot overflow.
const LONGEST_ALARM: u64 = 3600 * SECOND;
const NEVER: u64 = u64::MAX;

pub struct Thread {
    /// The registers, while the thread is not running.
    pub frame: TrapFrame,
    pub stack: Region,
}

/// A sleeper's place in line: the word that it waits on, then its order of arrival.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket {
    word: usize,
    number: u64,
}

struct Sleeper {
    thread: Box<Thread>,
    deadline: Option<u64>,
}

struct Core {
    running: Option<Box<Thread>>,
    slice_end: u64,
    /// The time that the core's timer is set for.
    alarm: u64,
}

pub struct Scheduler {
    cores: [Core; CORES],
    ready: VecDeque<Box<Thread>>,
    sleepers: BTreeMap<Ticket, Sleeper>,
    deadlines: BTreeSet<(u64, Ticket)>,
    tickets_issued: u64,
}

impl Scheduler {
    pub const fn new() -> Self {
        Self {
            cores: [const { Core { running: None, slice_end: NEVER, alarm: NEVER } }; CORES],
            ready: VecDeque::new(),
            sleepers: BTreeMap::new(),
            deadlines: BTreeSet::new(),
            tickets_issued: 0,
        }
    }

    fn core(&mut self) -> &mut Core {
        &mut self.cores[cpu::index()]
    }

    pub fn running(&mut self) -> &Thread {
        self.core().running.as_ref().expect("only a thread asks about itself")
    }

    /// Makes a thread ready. The running thread's slice starts only now that it has a rival.
    pub fn add(&mut self, thread: Box<Thread>) {
        self.ready.push_back(thread);
        if self.ready.len() == 1 && self.core().running.is_some() {
            let now = clock::nanos();
            self.core().slice_end = now + SLICE;
            self.set_alarm(now);
        }
    }

    fn suspend(&mut self, frame: &TrapFrame) -> Box<Thread> {
        let mut thread = self.core().running.take().expect("a trap comes from a running thread");
        thread.frame.clone_from(frame);
        thread
    }

    /// Sends the running thread to the back of the line.
    pub fn requeue(&mut self, frame: &TrapFrame) {
        let thread = self.suspend(frame);
        self.ready.push_back(thread);
    }

    /// Puts the running thread to sleep on the word at address `word`.
    pub fn sleep(&mut self, frame: &TrapFrame, word: usize, deadline: Option<u64>) {
        let thread = self.suspend(frame);
        self.tickets_issued += 1;
        let ticket = Ticket { word, number: self.tickets_issued };
        self.sleepers.insert(ticket, Sleeper { thread, deadline });
        if let Some(deadline) = deadline {
            self.deadlines.insert((deadline, ticket));
        }
    }

    /// Ends the running thread, and frees its stack.
    pub fn retire(&mut self) {
        self.core().running = None;
    }

    pub fn wake(&mut self, word: usize, count: u32) {
        for _ in 0..count {
            match self.sleepers.range(Ticket { word, number: 0 }..).next() {
                Some((&ticket, _)) if ticket.word == word => self.rouse(ticket),
                _ => break,
            }
        }
    }

    fn rouse(&mut self, ticket: Ticket) {
        let Sleeper { thread, deadline } = self.sleepers.remove(&ticket).expect("every ticket has a sleeper");
        if let Some(deadline) = deadline {
            self.deadlines.remove(&(deadline, ticket));
        }
        self.add(thread);
    }

    /// Wakes the sleepers whose deadline has come, and says whether there were any.
    fn rouse_due(&mut self, now: u64) -> bool {
        let before = self.deadlines.len();
        while let Some(&(deadline, ticket)) = self.deadlines.first()
            && deadline <= now
        {
            self.rouse(ticket);
        }
        self.deadlines.len() < before
    }

    /// Whether the running thread's turn is over. A deadline ends it early, so that sleepers wake on time.
    pub fn should_preempt(&mut self) -> bool {
        let now = clock::nanos();
        let over = self.rouse_due(now) || (!self.ready.is_empty() && now >= self.core().slice_end);
        if !over {
            self.set_alarm(now);
        }
        over
    }

    /// Gives this core to the next ready thread by loading it into `frame`. Returns false if none is ready.
    pub fn dispatch(&mut self, frame: &mut TrapFrame) -> bool {
        let now = clock::nanos();
        self.rouse_due(now);
        let next = self.ready.pop_front().inspect(|thread| frame.clone_from(&thread.frame));
        let core = self.core();
        (core.running, core.slice_end) = (next, now + SLICE);
        self.set_alarm(now);
        self.core().running.is_some()
    }

    /// Stops the timer after its interrupt. The scheduler's next decision sets it again.
    pub fn silence_alarm(&mut self) {
        timer::cancel_alarm();
        self.core().alarm = NEVER;
    }

    /// Makes sure of an interrupt by the next moment that needs one. An alarm that is too early is left as it is:
    /// one needless interrupt costs less than setting the timer at every switch.
    fn set_alarm(&mut self, now: u64) {
        let deadline = self.deadlines.first().map_or(NEVER, |&(deadline, _)| deadline.min(now + LONGEST_ALARM));
        let wanted = if self.ready.is_empty() { deadline } else { deadline.min(self.core().slice_end) };
        let core = self.core();
        if wanted < core.alarm {
            core.alarm = wanted;
            clock::set_alarm(wanted);
        }
    }
}
