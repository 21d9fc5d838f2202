//! A method's body: its frame sizes, instructions and try blocks. A dex pc counts 16-bit code units.

use crate::bytes::{Cursor, records, tail, u16_at, u32_at};
use crate::file::search;
use crate::{CodeUnits, DebugInfo, DexFile, Instruction, Instructions, TypeIdx};
use core::cmp::Ordering;

pub(crate) const CODE_HEADER_SIZE: usize = 16;
const TRY_SIZE: usize = 8;

/// A method's body. The arguments arrive in the last `ins` registers.
#[derive(Clone, Copy, Debug)]
pub struct CodeItem<'a> {
    dex: DexFile<'a>,
    offset: u32,
    /// The number of 32-bit virtual registers.
    pub registers: u16,
    /// The number of registers that hold arguments, `this` included.
    pub ins: u16,
    /// The most argument registers that any call passes. A call with five or fewer may exceed it.
    pub outs: u16,
    /// The number of try blocks.
    pub try_count: u16,
    /// The instructions.
    pub units: CodeUnits<'a>,
}

impl<'a> DexFile<'a> {
    /// The body at a method's non-zero code offset.
    #[inline]
    pub fn code_item(&self, offset: u32) -> CodeItem<'a> {
        let item = tail(self.bytes, offset as usize);
        CodeItem {
            dex: *self,
            offset,
            registers: u16_at(item, 0),
            ins: u16_at(item, 2),
            outs: u16_at(item, 4),
            try_count: u16_at(item, 6),
            units: CodeUnits(records(item, CODE_HEADER_SIZE, u32_at(item, 12)).unwrap_or(&[])),
        }
    }
}

/// A range of instructions that share their handlers. Ranges are sorted and do not overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TryItem {
    /// The first pc covered.
    pub start: u32,
    /// The first pc not covered.
    pub end: u32,
    /// Identifies the handler list within the method; try blocks may share one.
    pub handlers_offset: u16,
}

/// A catch clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler {
    /// The class caught; `None` catches everything.
    pub ty: Option<TypeIdx>,
    /// Where it starts.
    pub pc: u32,
}

impl<'a> CodeItem<'a> {
    /// The instruction at `pc`.
    #[inline(always)]
    pub fn instruction(&self, pc: u32) -> Instruction<'a> {
        self.units.at(pc)
    }

    /// Every instruction in order, without the payloads.
    pub fn instructions(&self) -> Instructions<'a> {
        self.units.instructions()
    }

    pub(crate) fn tries_offset(&self) -> usize {
        self.offset as usize + CODE_HEADER_SIZE + 2 * (self.units.len() as usize).next_multiple_of(2)
    }

    pub(crate) fn handler_lists_offset(&self) -> usize {
        self.tries_offset() + TRY_SIZE * usize::from(self.try_count)
    }

    fn try_item(&self, index: u32) -> TryItem {
        let item = tail(self.dex.bytes, self.tries_offset() + TRY_SIZE * index as usize);
        let start = u32_at(item, 0);
        TryItem { start, end: start.saturating_add(u16_at(item, 4).into()), handlers_offset: u16_at(item, 6) }
    }

    /// The try blocks.
    pub fn tries(&self) -> impl ExactSizeIterator<Item = TryItem> + Clone + use<'a> {
        let code = *self;
        (0..u32::from(code.try_count)).map(move |i| code.try_item(i))
    }

    /// The try block that covers `pc`.
    pub fn try_at(&self, pc: u32) -> Option<TryItem> {
        let compare = |i| match self.try_item(i) {
            item if item.end <= pc => Ordering::Less,
            item if item.start > pc => Ordering::Greater,
            _ => Ordering::Equal,
        };
        search(self.try_count.into(), compare).map(|i| self.try_item(i))
    }

    /// A try block's handlers, in the order they are tried.
    pub fn handlers(&self, item: TryItem) -> Handlers<'a> {
        Handlers::read(Cursor::new(self.dex.bytes, self.handler_lists_offset() + usize::from(item.handlers_offset)))
    }

    /// The handlers for an exception thrown at `pc`, in the order they are tried.
    pub fn handlers_at(&self, pc: u32) -> Handlers<'a> {
        self.try_at(pc).map(|item| self.handlers(item)).unwrap_or_default()
    }

    pub(crate) fn debug_info_offset(&self) -> u32 {
        u32_at(self.dex.bytes, self.offset as usize + 8)
    }

    /// The line numbers and local names, if they were kept.
    pub fn debug_info(&self) -> Option<DebugInfo<'a>> {
        let offset = self.debug_info_offset();
        (offset != 0).then(|| DebugInfo::new(self.dex, *self, offset))
    }

    /// The source line of the instruction at `pc`.
    pub fn line_at(&self, pc: u32) -> Option<u32> {
        self.debug_info()?.line_at(pc)
    }
}

/// An iterator over a try block's handlers.
#[derive(Clone, Debug, Default)]
pub struct Handlers<'a> {
    pub(crate) cursor: Cursor<'a>,
    typed: u32,
    catch_all: bool,
}

impl<'a> Handlers<'a> {
    pub(crate) fn read(mut cursor: Cursor<'a>) -> Self {
        let size = cursor.sleb();
        Self { typed: cursor.bounded(size.unsigned_abs()), catch_all: size <= 0, cursor }
    }
}

impl Iterator for Handlers<'_> {
    type Item = Handler;

    fn next(&mut self) -> Option<Handler> {
        if self.typed > 0 {
            self.typed -= 1;
            return Some(Handler { ty: Some(TypeIdx(self.cursor.uleb())), pc: self.cursor.uleb() });
        }
        core::mem::take(&mut self.catch_all).then(|| Handler { ty: None, pc: self.cursor.uleb() })
    }
}
