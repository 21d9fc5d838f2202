//! The commands about the VM as a whole.

use super::wire::{Answer, Error, Reader, Writer, attempt};
use super::{debugger, threads, types};
use crate::base::exit;
use crate::execute::new;
use crate::objects::{Class, Loader};
use crate::threads::Thread;
use core::sync::atomic::Ordering;

/// Which of the 32 capabilities there are: field watches, synthetic members, redefinition, instance filters, the
/// death event and source name filters.
const CAPABILITIES: u32 = 1 << 0 | 1 << 1 | 1 << 3 | 1 << 7 | 1 << 11 | 1 << 13 | 1 << 18;

const EXIT: [u8; 2] = [1, 10];

pub(super) fn all_classes() -> impl Iterator<Item = Class> {
    let with_arrays =
        |class| core::iter::successors(Some(class), |it: &Class| Class::at(it.layout().array_class.acquire()));
    let primitives = crate::objects::Kind::PRIMITIVES.into_iter().filter_map(crate::objects::well_known::primitive);
    let defined = Loader::all().into_iter().flat_map(Loader::classes).filter(|it| !it.is_array() && !it.is_primitive());
    defined.chain(primitives).flat_map(with_arrays).filter(|class| !class.is_primitive())
}

pub(super) fn command(thread: &mut Thread, number: u8, input: &mut Reader<'_>, out: &mut Writer) -> Answer {
    match number {
        // Version. Later ones have modules, which burin does not show.
        1 => out
            .string("burin, a Java runtime with no operating system")
            .int(1)
            .int(8)
            .string(crate::objects::well_known::release())
            .string("burin"),
        // ClassesBySignature
        2 => {
            let descriptor = input.bytes()?;
            let found = all_classes().filter(|class| class.descriptor() == descriptor);
            out.list(found, |out, class| out.class(class).int(types::status(class)))
        }
        // AllClasses, and with generics
        3 | 20 => out.list(all_classes(), |out, class| {
            types::no_generics(out.class(class).name(class.descriptor()), number == 20).int(types::status(class))
        }),
        // AllThreads
        4 => out.list(thread.all_peers(), |out, peer| out.object(thread, Some(peer.get(thread)))),
        // TopLevelThreadGroups
        5 => {
            let group = thread.all_peers().into_iter().find_map(|peer| peer.get(thread).named_ref("group"));
            let top = core::iter::successors(group, |group| group.named_ref("parent")).last();
            out.list(top, |out, group| out.object(thread, Some(group)))
        }
        // Dispose
        6 => {
            debugger().has_left.store(true, Ordering::Relaxed);
            super::requests::change(|requests| requests.clear());
            debugger().objects.lock().drain(..).for_each(|root| root.set(None));
            threads::release_all(u32::MAX);
            out
        }
        // IDSizes
        7 => (0..5).fold(out, |out, _| out.int(8)),
        // Suspend, Resume
        8 => {
            threads::hold_all(thread);
            out
        }
        9 => {
            threads::release_all(1);
            out
        }
        // CreateString
        11 => {
            let text = input.string()?;
            let string = attempt(thread, Error::OUT_OF_MEMORY, |thread| new::string(thread, &text))?;
            out.object(thread, Some(string.get(thread)))
        }
        // Capabilities, and the new ones
        12 | 17 => (0..if number == 12 { 7 } else { 32 }).fold(out, |out, n| out.byte(CAPABILITIES >> n & 1 != 0)),
        // ClassPaths: an image has none.
        13 => out.string("/").int(0).int(0),
        // Exit comes after the reply. DisposeObjects and HoldEvents are hints.
        10 | 14..=16 => out,
        _ => return Err(Error::NOT_IMPLEMENTED),
    };
    Ok(())
}

pub(super) fn after_reply(command: [u8; 2], input: &mut Reader<'_>) {
    if command == EXIT {
        exit(input.int().unwrap_or(0) as u8);
    }
}
