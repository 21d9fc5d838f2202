//! The commands about threads, their groups and their frames.
//!
//! A frame's id is its distance from the bottom of the stack, which stays the same for as long as the frame lives.

use super::types::register_of;
use super::wire::{Answer, Error, Reader, Writer};
use crate::objects::{JValue, Kind, Obj, string, well_known};
use crate::stack::{self, Frame, Position, Register, ShadowFrame};
use crate::threads::{Thread, ThreadData, status, thread_list};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::ControlFlow;

fn java_threads() -> impl Iterator<Item = Arc<ThreadData>> {
    thread_list().all().into_iter().filter(|thread| !thread.layout.peer.get().is_null())
}

pub(super) fn hold_all(thread: &mut Thread) {
    java_threads().for_each(|target| thread.hold(&target));
}

pub(super) fn release_all(times: u32) {
    java_threads().for_each(|target| target.hold.release(times));
}

fn peer<'t>(thread: &'t Thread, input: &mut Reader<'_>) -> Answer<Obj<'t>> {
    Some(input.object(thread)?.get(thread))
        .filter(|it| it.is_instance_of(well_known::thread()))
        .ok_or(Error::INVALID_THREAD)
}

/// A thread that is alive.
pub(super) fn read(thread: &Thread, input: &mut Reader<'_>) -> Answer<Arc<ThreadData>> {
    thread_list().of(peer(thread, input)?).ok_or(Error::INVALID_THREAD)
}

fn read_held(thread: &Thread, input: &mut Reader<'_>) -> Answer<Arc<ThreadData>> {
    Some(read(thread, input)?).filter(|target| target.hold.count() > 0).ok_or(Error::THREAD_NOT_SUSPENDED)
}

/// The frames that a stack trace would show, newest first.
pub(super) fn visible_frames(thread: &ThreadData) -> Vec<Position> {
    stack::frames(thread).into_iter().map(|(at, _)| at).filter(|at| !at.is_hidden()).collect()
}

pub(super) fn command(thread: &mut Thread, command: [u8; 2], input: &mut Reader<'_>, out: &mut Writer) -> Answer {
    let name =
        |object: Obj<'_>| object.named_ref("name").filter(|it| it.class() == well_known::string()).map(string::to_rust);
    let holds = |peer| thread_list().of(peer).map_or(0, |target| target.hold.count());
    match command {
        [11 | 12, 1] => _ = out.string(name(input.object(thread)?.get(thread)).unwrap_or_default()),
        [11, 2] => read(thread, input).map(|target| thread.hold(&target))?,
        [11, 3] => read(thread, input)?.hold.release(1),
        // Status
        [11, 4] => {
            let peer = peer(thread, input)?;
            let state = match peer.get(well_known::thread_status()) {
                0 | status::TERMINATED => 0,
                status::RUNNABLE => 1,
                status::SLEEPING => 2,
                status::BLOCKED => 3,
                _ => 4,
            };
            out.int(state).int((holds(peer) > 0).into());
        }
        [11, 5] => _ = out.object(thread, peer(thread, input)?.named_ref("group")),
        // Frames, and FrameCount
        [11, number @ (6 | 7)] => {
            let frames = read_held(thread, input).map(|target| thread.checkpoint(&target, visible_frames))?;
            if number == 7 {
                out.int(frames.len() as u32);
                return Ok(());
            }
            let (first, count) = (input.int()? as usize, input.int()? as usize);
            let wanted = (1..=frames.len() as u64).rev().zip(frames).skip(first).take(count);
            out.list(wanted, |out, (id, at)| out.long(id).location(at));
        }
        // Interrupt
        [11, 11] => peer(thread, input).map(|peer| {
            peer.set(well_known::thread_interrupted(), true);
            Thread::unpark(peer);
        })?,
        [11, 12] => _ = out.int(holds(peer(thread, input)?)),
        [12, 2] => _ = out.object(thread, input.object(thread)?.get(thread).named_ref("parent")),
        // Children
        [12, 3] => {
            let group = input.object(thread)?.get(thread);
            let peers = thread.all_peers().into_iter().map(|peer| peer.get(thread));
            out.list(peers.filter(|peer| peer.named_ref("group") == Some(group)), |out, it| {
                out.object(thread, Some(it))
            });
            let listed = |name| {
                let all = group.named_ref(name).into_iter();
                all.flat_map(|all| (0..all.length()).filter_map(move |n| all.element_ref(n)))
            };
            // From JDK 21 on, most are held weakly.
            let groups = listed("groups").chain(listed("weaks").filter_map(|weak| weak.named_ref("referent")));
            out.list(groups, |out, group| out.object(thread, Some(group)));
        }
        [16, number @ 1..=3] => frame_command(thread, number, input, out)?,
        _ => return Err(Error::NOT_IMPLEMENTED),
    }
    Ok(())
}

/// Runs `body` on the frame with this id, if the switch interpreter is running that.
fn with_frame<T>(target: &ThreadData, id: u64, body: impl FnOnce(&ShadowFrame<'_>) -> Answer<T>) -> Answer<T> {
    let mut left = visible_frames(target).len().checked_sub(id as usize).ok_or(Error::INVALID_FRAME)?;
    let mut body = Some(body);
    let found = stack::walk(target, |frame| {
        let count = frame.positions().iter().filter(|(at, _)| !at.is_hidden()).count();
        match (left.checked_sub(count), frame, body.take_if(|_| left < count)) {
            (_, Frame::Shadow(frame), Some(body)) if frame.method().has_code() => {
                return ControlFlow::Break(body(frame));
            }
            (Some(rest), ..) => left = rest,
            (None, ..) => return ControlFlow::Break(Err(Error::OPAQUE_FRAME)),
        }
        ControlFlow::Continue(())
    });
    found.break_value().unwrap_or(Err(Error::INVALID_FRAME))
}

/// The value of `kind` that starts at the first of `registers`. A number reads as null where a reference is wanted.
pub(super) fn value<'t>(thread: &'t Thread, registers: &[Register], kind: Kind) -> Option<JValue<'t>> {
    let low = registers.first()?;
    let high = if kind.is_wide() { registers.get(1)?.get() } else { 0 };
    Some(match kind {
        Kind::Reference => low.value(thread).object().into(),
        _ => JValue::primitive(kind, (u64::from(high) << 32) | u64::from(low.get())),
    })
}

/// The frame's `this`, or null.
pub(super) fn receiver<'t>(thread: &'t Thread, frame: &ShadowFrame<'_>) -> Option<Obj<'t>> {
    let code = frame.method().code_item().filter(|_| !frame.method().is_static())?;
    frame.registers.get(usize::from(code.registers - code.ins))?.value(thread).object()
}

/// The world is stopped for these, so that nothing moves between the frame and the packet.
fn frame_command(thread: &mut Thread, number: u8, input: &mut Reader<'_>, out: &mut Writer) -> Answer {
    let (target, id) = (read_held(thread, input)?, input.long()?);
    let outcome = thread.stop_the_world(|thread| {
        with_frame(&target, id, |frame| {
            let code = frame.method().code_item().ok_or(Error::OPAQUE_FRAME)?;
            let at =
                |slot| register_of(&code, slot).map(|register| &frame.registers[register..]).ok_or(Error::INVALID_SLOT);
            match number {
                // GetValues
                1 => {
                    let values = input.list(|input| {
                        let (registers, kind) = (at(input.int()?)?, Kind::of(input.byte()?));
                        value(thread, registers, kind).ok_or(Error::INVALID_SLOT)
                    })?;
                    out.list(values, |out, value| out.value(thread, value));
                }
                // SetValues
                2 => {
                    for _ in 0..input.int()? {
                        let (registers, (kind, value)) = (at(input.int()?)?, input.value(thread)?);
                        let bits = value.to_bits(thread);
                        if kind.is_wide() {
                            registers.get(1).ok_or(Error::INVALID_SLOT)?.set((bits >> 32) as u32);
                        }
                        if kind == Kind::Reference {
                            registers[0].set_object(value.get(thread).object())
                        } else {
                            registers[0].set(bits as u32)
                        }
                    }
                }
                _ => _ = out.value(thread, receiver(thread, frame).into()),
            }
            Ok(())
        })
    });
    // Debuggers ask every frame for its `this`, and null is an answer that they can use.
    if number == 3 && outcome.is_err() {
        out.value(thread, JValue::zero(Kind::Reference));
        return Ok(());
    }
    outcome
}
