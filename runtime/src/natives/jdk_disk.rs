//! `burin.vm.JdkDisk`: the bytes of the JDK's `lib/modules`.

use super::binding::natives;
use crate::base::{Result, names, platform};
use crate::execute::exception::throw;
use crate::heap::budget;
use crate::threads::{Full, Handle, Thread};
use alloc::vec;
use burin_platform::{DiskError, OutOfMemory};

natives! {
    "burin/vm/JdkDisk" {
        Live "read" => read,
    }
}

/// The most that is on its way to the heap at once.
const CHUNK: usize = 60 << 10;

fn read(thread: &mut Thread, position: i64, array: Handle, offset: i32, length: i32) -> Result<()> {
    let _room = budget::reserve(thread, CHUNK)?;
    for done in (0..length as usize).step_by(CHUNK) {
        let mut chunk = vec![0; CHUNK.min(length as usize - done)];
        let outcome = budget::demand(thread, Full::Native, |thread| {
            let disk = platform().jdk_disk.ok_or(DiskError::Missing);
            match thread.blocked(|| disk?.read(position as u64 + done as u64, &mut chunk)) {
                Err(DiskError::OutOfMemory) => Err(OutOfMemory),
                outcome => Ok(outcome),
            }
        })?;
        if let Err(error) = outcome {
            let fault = if error == DiskError::Missing { "is not attached" } else { "cannot be read" };
            return Err(throw(thread, names::INTERNAL_ERROR, format_args!("the disk that has the JDK {fault}")));
        }
        array.get(thread).write_bytes(offset as u32 + done as u32, &chunk);
    }
    Ok(())
}
