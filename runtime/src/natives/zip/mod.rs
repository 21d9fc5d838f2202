//! `java.util.zip`, on the `zlib-rs` crate.
//!
//! The JDK has a native for each mix of arrays and direct buffers. All of them become a [`Region`], which is used in
//! place, so the thread stays runnable and a collection waits for the call to end.

mod streams;

use super::binding::natives;
use super::location::Location;
use crate::exception::names;
use crate::{Handle, Obj, Result, Runtime, Thread};
use alloc::boxed::Box;
use streams::{Deflater, Inflater, Progress, Stream};
use zlib_rs::adler32::adler32;
use zlib_rs::crc32::crc32;

type T = Thread;

natives! {
    "java/util/zip/CRC32" {
        Pure "update" => |_: &mut T, sum: i32, byte: i32| crc32(sum as u32, &[byte as u8]) as i32,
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
    "java/util/zip/Streams" {
        Live "newDeflater" => |_: &mut T, level, strategy, is_raw| create(|| Deflater::new(level, strategy, is_raw)),
        Live "newInflater" => |_: &mut T, is_raw| create(|| Inflater::new(is_raw)),
    }
    "java/util/zip/Deflater" {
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
        Live "getAdler" => |_: &mut T, id| with(id, |stream: &mut Deflater| stream.adler() as i32),
        Live "reset" => |_: &mut T, id| with(id, Deflater::reset),
        Live "end" => end::<Deflater>,
    }
    "java/util/zip/Inflater" {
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
        Live "getAdler" => |_: &mut T, id| with(id, |stream: &mut Inflater| stream.adler() as i32),
        Live "reset" => |_: &mut T, id| with(id, Inflater::reset),
        Live "end" => end::<Inflater>,
    }
}

/// `zlib-rs` panics if it cannot allocate a stream, so one is made only while this much memory is free.
const HEADROOM: u64 = 4 << 20;

/// Part of a `byte[]`, or of a direct buffer. The JDK has checked the bounds.
#[derive(Clone, Copy)]
struct Region {
    base: Option<Handle>,
    offset: i64,
    len: usize,
}

fn array(bytes: Handle, at: i32, len: i32) -> Region {
    Region { base: Some(bytes), offset: Obj::element_offset(0, at as u32).into(), len: len as usize }
}

fn direct(address: i64, len: i32) -> Region {
    Region { base: None, offset: address, len: len as usize }
}

impl Region {
    fn read<R>(self, thread: &Thread, body: impl FnOnce(&[u8]) -> R) -> Result<R> {
        Ok(Location::source(thread, self.base, self.offset)?.with_bytes(self.len, |bytes| body(bytes)))
    }

    /// Runs `body` on this region and on `output`.
    fn pipe<R>(self, thread: &Thread, output: Self, body: impl FnOnce(&[u8], &mut [u8]) -> R) -> Result<R> {
        let target = Location::target(thread, output.base, output.offset)?;
        self.read(thread, |input| target.with_bytes(output.len, |output| body(input, output)))
    }
}

fn checksum(thread: &Thread, update: fn(u32, &[u8]) -> u32, sum: i32, data: Region) -> Result<i32> {
    data.read(thread, |bytes| update(sum as u32, bytes) as i32)
}

/// The number by which Java knows a new stream, or zero if memory is short.
fn create<S: Stream>(make: impl FnOnce() -> S) -> i64 {
    let has_room = Runtime::current().platform.free_memory() >= HEADROOM;
    if has_room { Box::into_raw(Box::new(make())).expose_provenance() as i64 } else { 0 }
}

fn with<S: Stream, R>(id: i64, body: impl FnOnce(&mut S) -> R) -> R {
    // SAFETY: the JDK passes only what `create` gave it for this class, holds a lock meanwhile, and forgets the
    // number when it ends the stream.
    body(unsafe { &mut *core::ptr::with_exposed_provenance_mut(id as usize) })
}

fn end<S: Stream>(_: &mut Thread, id: i64) {
    // SAFETY: as in `with`.
    drop(unsafe { Box::<S>::from_raw(core::ptr::with_exposed_provenance_mut(id as usize)) });
}

fn prime<S: Stream>(thread: &mut Thread, id: i64, dictionary: Region) -> Result<()> {
    let fits = dictionary.read(thread, |bytes| with(id, |stream: &mut S| stream.set_dictionary(bytes)))?;
    if fits { Ok(()) } else { Err(thread.throw_with_cause(names::ILLEGAL_ARGUMENT, None, None)) }
}

/// Packs the outcome of a call as the JDK expects it.
fn pack(progress: Progress) -> i64 {
    let flags = u64::from(progress.is_finished) | u64::from(progress.is_waiting) << 1;
    (progress.read | progress.written << 31 | flags << 62) as i64
}

/// `change` is zero, or a set bit, two bits of strategy and a level.
fn deflate(thread: &mut Thread, id: i64, input: Region, output: Region, flush: i32, change: i32) -> Result<i64> {
    let step = |input: &[u8], output: &mut [u8]| {
        with(id, |stream: &mut Deflater| match change & 1 {
            0 => stream.deflate(input, output, flush),
            _ => stream.configure(change >> 3, change >> 1 & 3, output),
        })
    };
    input.pipe(thread, output, step).map(pack)
}

fn inflate(thread: &mut Thread, this: Handle, id: i64, input: Region, output: Region) -> Result<i64> {
    let step = |input: &[u8], output: &mut [u8]| with(id, |stream: &mut Inflater| stream.inflate(input, output));
    let (progress, error) = input.pipe(thread, output, step)?;
    let Some(message) = error else { return Ok(pack(progress)) };
    let inflater = this.get(thread);
    for (name, count) in [("inputConsumed", progress.read), ("outputConsumed", progress.written)] {
        let field = inflater.class().ancestry().filter(|class| class.loader().is_boot()).find_map(|it| it.field(name));
        field.into_iter().for_each(|field| inflater.set(field, count as u32));
    }
    Err(thread.throw(names::DATA_FORMAT, message))
}
