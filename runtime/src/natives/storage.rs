//! `burin.fs.Storage`: the library's way to the [`Storage`].
//!
//! A call that fails returns the negative of its error's number. Each lets collections go on while it lasts. So content
//! passes through a buffer: an array could move meanwhile, and a mapping could fault while the page cache is locked.

use super::binding::natives;
use super::location::Location;
use crate::base::{Result, platform};
use crate::execute::bad_access;
use crate::execute::new;
use crate::heap::budget;
use crate::threads::{self, Full, Handle, Thread};
use alloc::string::String;
use alloc::vec::Vec;
use burin_platform::storage::{Change, Facts, File, FileError, FileResult, New, Open, Place, Sharing, Time};
use burin_platform::{OutOfMemory, Storage};
use spin::mutex::SpinMutex;

natives! {
    "burin/fs/Storage" {
        Live "mounts" => mounts,
        Live "facts" => facts,
        Live "text" => text,
        Live "create" => create,
        Live "delete" => |thread: &mut Thread, it: i32, path: String| act(thread, |all| all.delete(place(it, &path))),
        Live "rename" => rename,
        Live "change" => change,
        Live "space" => space,
        Live "open" => open,
        Live "openAnonymous" => |thread: &mut Thread| count(thread, |all| Ok(all.open_anonymous()?.0.into())),
        Live "close" => |thread: &mut Thread, it: i32| thread.blocked(|| storage().close(file(it))),
        Live "read" => read,
        Live "write" => write,
        Live "size" => |thread: &mut Thread, it: i32| count(thread, |all| all.size(file(it))),
        Live "resize" => |thread: &mut Thread, it: i32, size: i64| act(thread, |all| all.resize(file(it), size as u64)),
        Live "sync" => |thread: &mut Thread, it: i32, times: bool| act(thread, |all| all.sync(file(it), times)),
        Live "map" => map,
        Live "unmap" => |thread: &mut Thread, at: i64| thread.blocked(|| storage().unmap(at as usize)),
        Live "syncMapping" => |thread: &mut Thread, at: i64| act(thread, |all| all.sync_mapping(at as usize)),
        Live "isLoaded" => is_loaded,
    }
}

/// The most content that one call moves.
const LONGEST: usize = 128 << 10;

/// Buffers of that size which no call is using. Making one is slow, since it takes pages of its own.
static SPARE: [SpinMutex<Vec<u8>>; 4] = [const { SpinMutex::new(Vec::new()) }; _];

fn storage() -> &'static dyn Storage {
    platform().storage.expect("the library asks whether there is any")
}

fn file(number: i32) -> File {
    File(number as u32)
}

fn place(volume: i32, path: &str) -> Place<'_> {
    Place { volume: volume as usize, path: path.as_bytes() }
}

/// Makes a call. If it lacks RAM, it is made again once some has been freed.
fn call<T>(thread: &mut Thread, mut work: impl FnMut(&dyn Storage) -> FileResult<T>) -> Result<FileResult<T>> {
    budget::demand(thread, Full::Native, |thread| match thread.blocked(|| work(storage())) {
        Err(FileError::OutOfMemory) => Err(OutOfMemory),
        // Another thread has ended the program, and this one would only complain of that.
        Err(_) if storage().is_finished() => thread.blocked(|| {
            loop {
                threads::nap(u32::MAX.into());
            }
        }),
        outcome => Ok(outcome),
    })
}

fn code(outcome: FileResult<u64>) -> i64 {
    outcome.map_or_else(|error| -(error as i64), |number| number as i64)
}

fn count(thread: &mut Thread, work: impl FnMut(&dyn Storage) -> FileResult<u64>) -> Result<i64> {
    call(thread, work).map(code)
}

fn act(thread: &mut Thread, mut work: impl FnMut(&dyn Storage) -> FileResult<()>) -> Result<i64> {
    count(thread, |storage| work(storage).map(|()| 0))
}

fn fill(thread: &Thread, array: Handle, numbers: impl IntoIterator<Item = i64>) {
    (0..).zip(numbers).for_each(|(index, number)| array.get(thread).set_element(index, number));
}

/// Four strings for each: its path, its type, the letters `r` if it is read-only and `s` if it is shared, and why it
/// has been refused, if it has.
fn mounts<'s>(thread: &mut Thread<'s>) -> Result<Handle<'s>> {
    storage().on_bad_access(bad_access::note);
    let mounts = thread.blocked(|| storage().mounts());
    let words = mounts.into_iter().flat_map(|mount| {
        let flags = [(mount.is_read_only, 'r'), (mount.is_shared, 's')].into_iter().filter(|it| it.0).map(|it| it.1);
        [mount.path, mount.kind.into(), flags.collect(), mount.refusal.unwrap_or_default()]
    });
    new::string_array(thread, &Vec::from_iter(words))
}

fn write_facts(thread: &Thread, array: Handle, facts: Facts) {
    let Facts { id, mode, links, owner: [user, group], size, created, modified, accessed } = facts;
    let times = [created, modified, accessed].into_iter().flat_map(|time| [time.seconds, time.nanos.into()]);
    fill(
        thread,
        array,
        [id as i64, mode.into(), links.into(), user.into(), group.into(), size as i64].into_iter().chain(times),
    );
}

fn facts(thread: &mut Thread, volume: i32, path: String, array: Handle) -> Result<i64> {
    let facts = call(thread, |storage| storage.facts(place(volume, &path)))?;
    Ok(code(facts.map(|facts| write_facts(thread, array, facts)).map(|()| 0)))
}

/// A listing, or the target of a link. A failure gives null, and its code in `failure`.
fn text<'s>(
    thread: &mut Thread<'s>,
    volume: i32,
    path: String,
    is_link: bool,
    failure: Handle,
) -> Result<Option<Handle<'s>>> {
    let place = place(volume, &path);
    let text = call(thread, |storage| if is_link { storage.read_link(place) } else { storage.list(place) })?;
    let text = text.inspect_err(|&error| fill(thread, failure, [code(Err(error))]));
    text.ok().map(|bytes| new::byte_array(thread, &bytes)).transpose()
}

/// With no `other` this makes a directory. Otherwise it makes a link to that, which is symbolic if `mode` says so.
fn create(thread: &mut Thread, volume: i32, path: String, mode: i32, other: Option<String>) -> Result<i64> {
    let new = match &other {
        None => New::Directory(mode as u32),
        Some(target) if mode as u32 == Facts::LINK => New::SymbolicLink(target.as_bytes()),
        Some(existing) => New::HardLink(existing.as_bytes()),
    };
    act(thread, |storage| storage.create(place(volume, &path), new))
}

fn rename(thread: &mut Thread, volume: i32, from: String, to: String) -> Result<i64> {
    act(thread, |storage| storage.rename(place(volume, &from), to.as_bytes()))
}

/// `times` has the seconds and nanoseconds of the last change, and then of the last access. Negative permissions or
/// nanoseconds leave things as they are.
fn change(thread: &mut Thread, volume: i32, path: String, permissions: i32, times: Handle) -> Result<i64> {
    let number = |index| times.get(thread).element::<i64>(index);
    let [modified, accessed] =
        [0, 2].map(|at| Some(Time { seconds: number(at), nanos: number(at + 1).try_into().ok()? }));
    let change = Change { permissions: permissions.try_into().ok(), modified, accessed };
    act(thread, |storage| storage.change(place(volume, &path), change))
}

fn space(thread: &mut Thread, volume: i32, array: Handle) -> Result<i64> {
    let space = call(thread, |storage| storage.space(volume as usize))?;
    Ok(code(space.map(|it| fill(thread, array, [it.total as i64, it.free as i64, it.block.into()])).map(|()| 0)))
}

/// `access` has the bits of `burin.fs.Access`.
fn open(thread: &mut Thread, volume: i32, path: String, access: i32, permissions: i32, array: Handle) -> Result<i64> {
    let [reads, writes, _appends, creates, is_exclusive] = core::array::from_fn(|bit| (access >> bit) & 1 != 0);
    let how = Open { reads, writes, create: creates.then_some(permissions as u32), is_exclusive };
    let opened = call(thread, |storage| storage.open(place(volume, &path), how))?;
    Ok(code(opened.inspect(|it| write_facts(thread, array, it.1)).map(|(file, _)| file.0.into())))
}

/// Lends `work` a buffer for `wanted` bytes, or for as many as one call moves.
pub(super) fn with_buffer<'s, T>(
    thread: &mut Thread<'s>,
    wanted: i32,
    work: impl FnOnce(&mut Thread<'s>, &mut [u8]) -> Result<T>,
) -> Result<T> {
    let length = LONGEST.min(wanted as usize);
    let (mut spare, mut own) = (SPARE.iter().find_map(SpinMutex::try_lock), Vec::new());
    let (size, buffer) = spare.as_deref_mut().map_or((length, &mut own), |buffer| (length.next_power_of_two(), buffer));
    if buffer.len() < length {
        let _room = budget::reserve(thread, size)?;
        *buffer = alloc::vec![0; size];
    }
    work(thread, &mut buffer[..length])
}

fn read(
    thread: &mut Thread,
    number: i32,
    position: i64,
    base: Option<Handle>,
    offset: i64,
    length: i32,
) -> Result<i64> {
    with_buffer(thread, length, |thread, buffer| {
        let outcome = call(thread, |storage| storage.read(file(number), position as u64, buffer))?;
        let bytes = &buffer[..outcome.unwrap_or(0)];
        // SAFETY: the library passes a range of an array, or of a direct buffer that it keeps alive.
        unsafe { Location::target(thread, base, offset)?.bytes_mut(bytes.len()) }.copy_from_slice(bytes);
        Ok(code(outcome.map(|count| count as u64)))
    })
}

/// A negative position is the end of the file.
fn write(
    thread: &mut Thread,
    number: i32,
    position: i64,
    base: Option<Handle>,
    offset: i64,
    length: i32,
) -> Result<i64> {
    with_buffer(thread, length, |thread, buffer| {
        // SAFETY: as in `read`.
        buffer.copy_from_slice(unsafe { Location::source(thread, base, offset)?.bytes(buffer.len()) });
        bad_access::check(thread)?;
        count(thread, |storage| Ok(storage.write(file(number), position.try_into().ok(), buffer)? as u64))
    })
}

fn map(
    thread: &mut Thread,
    number: i32,
    position: i64,
    length: i32,
    is_writable: bool,
    is_private: bool,
) -> Result<i64> {
    let shared = if is_writable { Sharing::ReadWrite } else { Sharing::ReadOnly };
    let sharing = if is_private { Sharing::Private } else { shared };
    count(thread, |storage| Ok(storage.map(file(number), position as u64, length as usize, sharing)? as u64))
}

fn is_loaded(thread: &mut Thread, address: i64, length: i64) -> bool {
    thread.blocked(|| storage().is_loaded(address as usize, length as usize))
}
