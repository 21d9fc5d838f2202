//! `java.util.zip`, on the `zlib-rs` crate.
//!
//! The JDK has a native for each mix of arrays and direct buffers. All of them become a [`Region`], which is used in
//! place, so the thread stays runnable and a collection waits for the call to end.

mod streams;
mod table;

use super::binding::natives;
use super::location::Location;
use crate::base::sync::Mutex;
use crate::base::{PerRuntime, Reservation, Result, Thrown, names};
use crate::execute::exception::{throw, throw_with_cause};
use crate::heap::budget;
use crate::objects::Obj;
use crate::threads::{Full, Handle, Thread};
use alloc::boxed::Box;
use burin_platform::OutOfMemory;
use streams::{Deflater, Inflater, Progress, Stream};
use table::Table;
use zlib_rs::adler32::adler32;
use zlib_rs::crc32::crc32;

type T<'s> = Thread<'s>;

natives! {
    "java/util/zip/CRC32" {
        Pure "updateBytes0" => |t: &mut T, sum, bytes, at, len| checksum(t, crc32, sum, array(bytes, at, len)),
        Live "updateByteBuffer0" => |t: &mut T, sum, base: i64, at: i32, len| {
            checksum(t, crc32, sum, direct(base + i64::from(at), len))
        },
    }
    "java/util/zip/Adler32" {
        Pure "update" => |_: &mut T, sum: i32, byte: i32| adler32(sum as u32, &[byte as u8]) as i32,
        Pure "updateBytes" => |t: &mut T, sum, bytes, at, len| checksum(t, adler32, sum, array(bytes, at, len)),
        Live "updateByteBuffer" => |t: &mut T, sum, base: i64, at: i32, len| {
            checksum(t, adler32, sum, direct(base + i64::from(at), len))
        },
    }
    "java/util/zip/Deflater" {
        Live "init" => new_deflater,
        Live "setDictionary" => |t: &mut T, id, bytes, at, len| prime::<Deflater>(t, id, array(bytes, at, len)),
        Live "setDictionaryBuffer" => |t: &mut T, id, at, len| prime::<Deflater>(t, id, direct(at, len)),
        Live "deflateBytesBytes" => |t: &mut T, _: Handle, id, source, from, given, target, to, room, flush, change| {
            deflate(t, id, array(source, from, given), array(target, to, room), flush, change)
        },
        Live "deflateBytesBuffer" => |t: &mut T, _: Handle, id, source, from, given, to, room, flush, change| {
            deflate(t, id, array(source, from, given), direct(to, room), flush, change)
        },
        Live "deflateBufferBytes" => |t: &mut T, _: Handle, id, from, given, target, to, room, flush, change| {
            deflate(t, id, direct(from, given), array(target, to, room), flush, change)
        },
        Live "deflateBufferBuffer" => |t: &mut T, _: Handle, id, from, given, to, room, flush, change| {
            deflate(t, id, direct(from, given), direct(to, room), flush, change)
        },
        Live "getAdler" => |t: &mut T, id| with(t, id, |stream: &mut Deflater| stream.adler() as i32),
        Live "reset" => |t: &mut T, id| with(t, id, Deflater::reset),
        Live "end" => end::<Deflater>,
    }
    "java/util/zip/Inflater" {
        Live "init" => |t: &mut T, is_raw| create(t, || Inflater::new(is_raw)),
        Live "setDictionary" => |t: &mut T, id, bytes, at, len| prime::<Inflater>(t, id, array(bytes, at, len)),
        Live "setDictionaryBuffer" => |t: &mut T, id, at, len| prime::<Inflater>(t, id, direct(at, len)),
        Live "inflateBytesBytes" => |t: &mut T, this, id, source, from, given, target, to, room| {
            inflate(t, this, id, array(source, from, given), array(target, to, room))
        },
        Live "inflateBytesBuffer" => |t: &mut T, this, id, source, from, given, to, room| {
            inflate(t, this, id, array(source, from, given), direct(to, room))
        },
        Live "inflateBufferBytes" => |t: &mut T, this, id, from, given, target, to, room| {
            inflate(t, this, id, direct(from, given), array(target, to, room))
        },
        Live "inflateBufferBuffer" => |t: &mut T, this, id, from, given, to, room| {
            inflate(t, this, id, direct(from, given), direct(to, room))
        },
        Live "getAdler" => |t: &mut T, id| with(t, id, |stream: &mut Inflater| stream.adler() as i32),
        Live "reset" => |t: &mut T, id| with(t, id, Inflater::reset),
        Live "end" => end::<Inflater>,
    }
}

/// `zlib-rs` panics if it cannot allocate a stream, so this much is reserved first. A deflater is the larger kind, at
/// under 400 KiB.
const STREAM_BYTES: usize = 512 << 10;

/// Part of a `byte[]`, or of a direct buffer. The JDK has checked the bounds.
#[derive(Clone, Copy)]
struct Region<'s> {
    base: Option<Handle<'s>>,
    offset: i64,
    len: usize,
}

fn array(bytes: Handle<'_>, at: i32, len: i32) -> Region<'_> {
    Region { base: Some(bytes), offset: Obj::element_offset(0, at as u32).into(), len: len as usize }
}

fn direct(address: i64, len: i32) -> Region<'static> {
    Region { base: None, offset: address, len: len as usize }
}

impl Region<'_> {
    fn source<'t>(self, thread: &'t Thread) -> Result<Location<'t>> {
        // SAFETY: the JDK has checked the bounds.
        unsafe { Location::source(thread, self.base, self.offset) }
    }

    fn read<R>(self, thread: &Thread, body: impl FnOnce(&[u8]) -> R) -> Result<R> {
        // SAFETY: `body` writes only to a stream, and a program that writes to these bytes meanwhile has a data race.
        Ok(body(unsafe { self.source(thread)?.bytes(self.len) }))
    }

    /// Runs `body` on this region and on `output`. If the two overlap, it gets a copy of this one.
    fn pipe<R>(self, thread: &mut Thread, output: Region, body: impl FnOnce(&[u8], &mut [u8]) -> R) -> Result<R> {
        let overlap = self.source(thread)?.overlaps(self.len, output.source(thread)?, output.len);
        let _room = budget::reserve(thread, if overlap { self.len } else { 0 })?;
        let copy = overlap.then(|| self.read(thread, <[u8]>::to_vec)).transpose()?;
        // SAFETY: the JDK has checked the bounds, the input is elsewhere, and other threads are as in `read`.
        let output = unsafe { Location::target(thread, output.base, output.offset)?.bytes_mut(output.len) };
        match copy {
            Some(copy) => Ok(body(&copy, output)),
            None => self.read(thread, |input| body(input, output)),
        }
    }
}

fn checksum(thread: &Thread, update: fn(u32, &[u8]) -> u32, sum: i32, data: Region) -> Result<i32> {
    data.read(thread, |bytes| update(sum as u32, bytes) as i32)
}

#[derive(Default)]
struct Tables {
    deflaters: Mutex<Table<Deflater>>,
    inflaters: Mutex<Table<Inflater>>,
}

static TABLES: PerRuntime<Tables> = PerRuntime::new();

/// Gives the natives the state of a new runtime.
pub(crate) fn start() {
    TABLES.start_with(Tables::default());
}

/// A kind of stream, with the table of those that are open.
trait Listed: Stream + Sized + 'static {
    fn table() -> &'static Mutex<Table<Self>>;
}

impl Listed for Deflater {
    fn table() -> &'static Mutex<Table<Self>> {
        &TABLES.get().deflaters
    }
}

impl Listed for Inflater {
    fn table() -> &'static Mutex<Table<Self>> {
        &TABLES.get().inflaters
    }
}

/// The number by which Java knows a new stream. Streams that a program forgets take little heap, so it may well be the
/// want of RAM here that prompts the collection which frees them.
fn create<S: Listed>(thread: &mut Thread, make: impl Fn() -> S) -> Result<i64> {
    budget::demand(thread, Full::Native, |_| {
        let _room = Reservation::new(STREAM_BYTES)?;
        let stream = Box::new(make());
        S::table().lock().add(stream).ok_or(OutOfMemory)
    })
}

fn new_deflater(thread: &mut Thread, level: i32, strategy: i32, is_raw: bool) -> Result<i64> {
    if !(-1..=9).contains(&level) {
        return Err(throw_with_cause(thread, names::ILLEGAL_ARGUMENT, None, None));
    }
    create(thread, || Deflater::new(level, strategy, is_raw))
}

#[cold]
fn throw_unknown(thread: &mut Thread) -> Thrown {
    throw(thread, names::ILLEGAL_ARGUMENT, "no such zlib stream is open")
}

/// Lends `body` a stream. The JDK holds a lock meanwhile, so no other thread asks for that one.
fn using<S: Listed, R>(thread: &mut Thread, id: i64, body: impl FnOnce(&mut Thread, &mut S) -> Result<R>) -> Result<R> {
    let stream = S::table().lock().take(id);
    let Some(mut stream) = stream else { return Err(throw_unknown(thread)) };
    let result = body(thread, &mut stream);
    S::table().lock().put_back(id, stream);
    result
}

fn with<S: Listed, R>(thread: &mut Thread, id: i64, body: impl FnOnce(&mut S) -> R) -> Result<R> {
    using(thread, id, |_, stream| Ok(body(stream)))
}

fn end<S: Listed>(thread: &mut Thread, id: i64) -> Result<()> {
    let stream = S::table().lock().remove(id);
    stream.map(drop).ok_or_else(|| throw_unknown(thread))
}

fn prime<S: Listed>(thread: &mut Thread, id: i64, dictionary: Region) -> Result<()> {
    let fits =
        using(thread, id, |thread, stream: &mut S| dictionary.read(thread, |bytes| stream.set_dictionary(bytes)))?;
    if fits { Ok(()) } else { Err(throw_with_cause(thread, names::ILLEGAL_ARGUMENT, None, None)) }
}

/// Packs the outcome of a call as the JDK expects it.
fn pack(progress: Progress) -> i64 {
    let flags = u64::from(progress.is_finished) | u64::from(progress.is_waiting) << 1;
    (progress.read | progress.written << 31 | flags << 62) as i64
}

/// `change` is zero, or a set bit, two bits of strategy and a level.
fn deflate(thread: &mut Thread, id: i64, input: Region, output: Region, flush: i32, change: i32) -> Result<i64> {
    using(thread, id, |thread, stream: &mut Deflater| {
        let step = |input: &[u8], output: &mut [u8]| match change & 1 {
            0 => stream.deflate(input, output, flush),
            _ => stream.configure(change >> 3, (change >> 1) & 3, output),
        };
        input.pipe(thread, output, step).map(pack)
    })
}

fn inflate(thread: &mut Thread, this: Handle, id: i64, input: Region, output: Region) -> Result<i64> {
    let (progress, error) = using(thread, id, |thread, stream: &mut Inflater| {
        input.pipe(thread, output, |input, output| stream.inflate(input, output))
    })?;
    let Some(message) = error else { return Ok(pack(progress)) };
    let inflater = this.get(thread);
    for (name, count) in [("inputConsumed", progress.read), ("outputConsumed", progress.written)] {
        let field = inflater.class().ancestry().filter(|class| class.loader().is_boot()).find_map(|it| it.field(name));
        field.into_iter().for_each(|field| inflater.set(field, count as u32));
    }
    Err(throw(thread, names::DATA_FORMAT, message))
}
