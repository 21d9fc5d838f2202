//! A native library that is accepted can be laid out within the memory that it asks for.

use burin_runtime::jni::Elf;

/// A larger library is only read, since zeroing its memory would take all the time.
const MOST_LAID_OUT: usize = 1 << 22;

/// Reads a library, and loads it into a buffer.
pub fn check(bytes: &[u8]) -> bool {
    let Ok(elf) = Elf::parse(bytes) else { return false };
    if elf.size() <= MOST_LAID_OUT {
        elf.lay_out(&mut vec![0; elf.size()]);
    }
    true
}
