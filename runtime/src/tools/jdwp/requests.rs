//! What the debugger has asked to be told of, and whether an event answers to it.

use super::wire::{Answer, Error, Reader, Writer, current_form, id_of};
use super::{debugger, threads};
use crate::base::name_pattern::NamePattern;
use crate::execute::instrumentation;
use crate::objects::{ACC_BREAKPOINT, ACC_OBSERVED, ArtField, Class};
use crate::stack::{self, Frame, Position, ShadowFrame};
use crate::threads::{Thread, ThreadData};
use alloc::string::ToString;
use alloc::vec::Vec;
use core::ops::ControlFlow;
use core::sync::atomic::Ordering;

/// The kinds of event.
pub(super) mod kind {
    pub const STEP: u8 = 1;
    pub const BREAKPOINT: u8 = 2;
    pub const EXCEPTION: u8 = 4;
    pub const THREAD_START: u8 = 6;
    pub const THREAD_DEATH: u8 = 7;
    pub const CLASS_PREPARE: u8 = 8;
    pub const CLASS_UNLOAD: u8 = 9;
    pub const FIELD_ACCESS: u8 = 20;
    pub const FIELD_MODIFICATION: u8 = 21;
    pub const METHOD_ENTRY: u8 = 40;
    pub const METHOD_EXIT: u8 = 41;
    pub const METHOD_EXIT_WITH_VALUE: u8 = 42;
    pub const VM_START: u8 = 90;
    pub const VM_DEATH: u8 = 99;
}

/// What filters can ask of an event.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts<'a> {
    pub class: Option<Class>,
    pub at: Option<Position>,
    pub frame: Option<&'a ShadowFrame<'a>>,
    /// The class of an exception, and whether anything catches it.
    pub exception: Option<(Class, bool)>,
    pub field: Option<ArtField>,
}

enum Filter {
    /// How many more events have to come.
    Count(u32),
    Thread(u64),
    Class(Class),
    ClassName {
        pattern: NamePattern,
        is_wanted: bool,
    },
    Location(Position),
    Exception {
        class: Option<Class>,
        caught: bool,
        uncaught: bool,
    },
    Field(ArtField),
    Step(Step),
    Instance(u64),
    SourceName(NamePattern),
}

/// A step from a place in a frame. A callee's frame lies at a lower address.
struct Step {
    thread: u64,
    is_by_line: bool,
    /// Into, over or out.
    depth: u32,
    frame: usize,
    line: Option<u32>,
    /// Whether that frame has ended, so that another may be at its address.
    has_left: bool,
}

impl Step {
    const INTO: u32 = 0;
    const OUT: u32 = 2;

    fn start_from(&mut self, frame: &ShadowFrame<'_>) {
        (self.frame, self.line) = (core::ptr::from_ref(frame).addr(), frame.position().line());
        self.has_left = frame.position().instruction().opcode().is_return();
    }

    fn has_arrived(&mut self, frame: &ShadowFrame<'_>) -> bool {
        let (address, at) = (core::ptr::from_ref(frame).addr(), frame.position());
        self.has_left |= address > self.frame;
        let has_arrived = match self.has_left {
            false if address == self.frame => {
                self.has_left = at.instruction().opcode().is_return();
                self.depth != Self::OUT && (!self.is_by_line || at.line() != self.line)
            }
            false => self.depth == Self::INTO,
            true => true,
        };
        has_arrived && !at.is_hidden() && (!self.is_by_line || at.line().is_some())
    }
}

pub(super) struct Request {
    pub id: u32,
    pub kind: u8,
    /// Whom the event stops: nobody, its thread, or all.
    pub policy: u8,
    filters: Vec<Filter>,
}

impl Request {
    /// Counts an event of the request's kind against it.
    pub fn accepts(&mut self, thread: &Thread, facts: &Facts<'_>) -> bool {
        let is_thread = |id: u64| id == id_of(thread, thread.peer());
        let is_accepted = self.filters.iter_mut().all(|filter| match filter {
            Filter::Count(left) => core::mem::replace(left, left.saturating_sub(1)) == 1,
            Filter::Thread(id) => is_thread(*id),
            Filter::Class(class) => facts.class.is_some_and(|own| class.is_assignable_from(own)),
            Filter::ClassName { pattern, is_wanted } => {
                facts.class.is_none_or(|it| pattern.matches_class(it) == *is_wanted)
            }
            Filter::Location(place) => {
                facts.at.is_some_and(|at| at.dex_pc == place.dex_pc && current_form(at.method) == Some(place.method))
            }
            Filter::Exception { class, caught, uncaught } => facts.exception.is_some_and(|(own, is_caught)| {
                class.is_none_or(|class| class.is_assignable_from(own)) && if is_caught { *caught } else { *uncaught }
            }),
            Filter::Field(field) => facts.field == Some(*field),
            Filter::Step(step) => is_thread(step.thread) && facts.frame.is_some_and(|frame| step.has_arrived(frame)),
            Filter::Instance(id) => {
                facts.frame.is_some_and(|frame| *id == id_of(thread, threads::receiver(thread, frame)))
            }
            Filter::SourceName(pattern) => {
                let file = facts.class.and_then(Class::source_file);
                file.is_some_and(|file| pattern.matches(&file.to_string()))
            }
        });
        for filter in self.filters.iter_mut().filter(|_| is_accepted) {
            if let (Filter::Step(step), Some(frame)) = (filter, facts.frame) {
                step.start_from(frame);
            }
        }
        is_accepted
    }
}

#[derive(Default)]
pub(super) struct Requests {
    pub all: Vec<Request>,
    last_id: u32,
    /// The threads whose last instruction was a branch to the first of its method, which is no entry.
    pub looping: alloc::collections::BTreeSet<u32>,
}

/// Whether any instruction may cause an event of this kind.
fn needs_instructions(kind: u8) -> bool {
    use kind::*;
    matches!(kind, STEP | FIELD_ACCESS | FIELD_MODIFICATION | METHOD_ENTRY..=METHOD_EXIT_WITH_VALUE)
}

pub(super) fn change(body: impl FnOnce(&mut Vec<Request>)) {
    let mut requests = debugger().requests.lock();
    body(&mut requests.all);
    let is_watching = requests.all.iter().any(|request| needs_instructions(request.kind));
    debugger().is_watching.store(is_watching, Ordering::Relaxed);
}

pub(super) fn command(thread: &mut Thread, number: u8, input: &mut Reader<'_>, out: &mut Writer) -> Answer {
    use kind::*;
    match number {
        // Set
        1 => {
            let (kind, policy) = (input.byte()?, input.byte()?);
            let is_rare = matches!(kind, BREAKPOINT | EXCEPTION | THREAD_START..=CLASS_UNLOAD | VM_DEATH);
            if !is_rare && !needs_instructions(kind) {
                return Err(Error::INVALID_EVENT_TYPE);
            }
            let filters = input.list(|input| filter(thread, input))?;
            let mut requests = debugger().requests.lock();
            requests.last_id += 1;
            let id = requests.last_id;
            drop(requests);
            change(|all| all.push(Request { id, kind, policy, filters }));
            out.int(id);
        }
        // Clear, and ClearAllBreakpoints
        2 => input.byte().and_then(|_| input.int()).map(|id| change(|all| all.retain(|it| it.id != id)))?,
        3 => change(|all| all.retain(|it| it.kind != BREAKPOINT)),
        _ => return Err(Error::NOT_IMPLEMENTED),
    }
    Ok(())
}

fn filter(thread: &mut Thread, input: &mut Reader<'_>) -> Answer<Filter> {
    let id = |input: &mut Reader<'_>| Ok(id_of(thread, input.optional(thread)?.map(|it| it.get(thread))));
    Ok(match input.byte()? {
        1 => Filter::Count(input.int()?),
        3 => Filter::Thread(id(input)?),
        4 => Filter::Class(input.class(thread)?),
        modifier @ (5 | 6) => Filter::ClassName { pattern: NamePattern(input.string()?), is_wanted: modifier == 5 },
        7 => {
            let at = input.location(thread)?;
            at.method.add_flags(ACC_BREAKPOINT);
            thread.stop_the_world(|_| instrumentation::deoptimize(at.method));
            Filter::Location(at)
        }
        8 => {
            let class = input.optional(thread)?.and_then(|class| class.get(thread).as_class());
            Filter::Exception { class, caught: input.byte()? != 0, uncaught: input.byte()? != 0 }
        }
        9 => Filter::Field(input.class(thread).and_then(|class| input.field(class))?),
        10 => {
            let (id, target) = (Reader(input.0).long()?, threads::read(thread, input)?);
            let (is_by_line, depth) = (input.int()? == 1, input.int()?);
            let mut step = Step { thread: id, is_by_line, depth, frame: 0, line: None, has_left: true };
            thread.checkpoint(&target, |data| start_step(data, &mut step));
            Filter::Step(step)
        }
        11 => Filter::Instance(id(input)?),
        12 => Filter::SourceName(NamePattern(input.string()?)),
        _ => return Err(Error::NOT_IMPLEMENTED),
    })
}

/// Starts from the newest frame whose instructions are seen.
fn start_step(thread: &ThreadData, step: &mut Step) {
    _ = stack::walk(thread, |frame| match frame {
        Frame::Shadow(frame) if frame.method().has_flag(ACC_OBSERVED) => {
            step.start_from(frame);
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    });
}
