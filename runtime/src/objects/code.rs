//! Compiled code, from an image or from the JIT, as the rest of the runtime sees it.

use super::memory;
use crate::base::PerRuntime;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::code_info::CodeInfo;
use burin_abi::layout::Space;
use burin_abi::member::CodeHeader;
use core::mem::offset_of;

/// A method's machine code and what describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CompiledCode {
    /// The first instruction.
    pub start: Addr,
}

impl CompiledCode {
    fn header_word(self, offset: usize) -> u32 {
        code_word(Addr(self.start.0 - (size_of::<CodeHeader>() - offset) as u32))
    }

    /// The size of the code in bytes.
    pub fn size(self) -> u32 {
        self.header_word(offset_of!(CodeHeader, code_len))
    }

    pub(super) fn returns_to(self, pc: Addr) -> bool {
        self.start < pc && pc.0 - self.start.0 <= self.size()
    }

    /// Its instructions.
    pub fn instructions(self) -> impl Iterator<Item = u32> {
        (0..self.size() / 4).map(move |index| code_word(self.start.offset(4 * index)))
    }

    /// Where its frame and stack maps are.
    pub(crate) fn info_range(self) -> core::ops::Range<u32> {
        let start = self.header_word(offset_of!(CodeHeader, code_info));
        start..start + self.header_word(offset_of!(CodeHeader, code_info_len))
    }

    /// Its frame and stack maps.
    #[inline]
    pub fn info(self) -> CodeInfo<'static> {
        let start = Addr(self.header_word(offset_of!(CodeHeader, code_info)));
        // SAFETY: an image's stack maps are constants. The JIT's are written before the code is published, and their
        // room is used again only once no frame runs that code.
        CodeInfo::new(unsafe { memory::bytes(start, self.header_word(offset_of!(CodeHeader, code_info_len))) })
    }
}

/// Where each piece of the JIT's code starts, for stack walks and the fault handler, which cannot sleep on a lock. They never wait for
/// this one, since it is written only while the world is stopped.
#[derive(Default)]
pub(crate) struct CodeIndex(spin::RwLock<Vec<CompiledCode>>);

impl CodeIndex {
    /// The last body that starts before `pc`.
    pub fn before(&self, pc: Addr) -> Option<CompiledCode> {
        let all = self.0.read();
        all[..all.partition_point(|code| code.start < pc)].last().copied()
    }

    /// Replaces the whole index by `all`, which is in address order. The world is stopped.
    pub fn replace(&self, all: Vec<CompiledCode>) {
        debug_assert!(all.is_sorted_by_key(|code| code.start));
        *self.0.write() = all;
    }
}

static JIT_CODE: PerRuntime<CodeIndex> = PerRuntime::new();

pub(super) fn start() {
    JIT_CODE.start_with(CodeIndex::default());
}

/// The code that the JIT has installed.
#[inline]
pub(crate) fn jit_code() -> &'static CodeIndex {
    JIT_CODE.get()
}

/// The word at `addr` in the code space.
#[inline]
pub(crate) fn code_word(addr: Addr) -> u32 {
    assert!(Space::Code.contains(addr) && addr.0.is_multiple_of(4), "the address is of no code");
    // SAFETY: it is aligned, and is only read.
    unsafe { memory::load(addr) }
}
