//! Emits the taking and freeing of a lock, as far as compiled code does that itself.
//!
//! All code deals with a thin lock that is held once. Code that has a profile is known to be hot, so it spends a few
//! more instructions, out of line, on a fat lock that is free. The stubs do the same, and all the rest.

use super::Emitter;
use super::sequences::{Action, FIRST, is_null};
use crate::a64::assembler::Label;
use crate::a64::encode::{self, Alu, Memory};
use crate::a64::{IP0, IP1, LR, Reg, Size, THREAD, ZR};
use burin_abi::entry_points::EntryPoint;
use burin_abi::object::ObjectHeader;
use burin_abi::thread::{FatLockLayout, KNOWN_FAT_LOCKS, KnownFatLock, ThreadLayout};
use core::mem::offset_of;

const LOCK_WORD: usize = offset_of!(ObjectHeader, lock);
const OWN_ID: usize = offset_of!(ThreadLayout, thin_lock_id);
const OWNER: usize = offset_of!(FatLockLayout, owner);
const COUNT: usize = offset_of!(FatLockLayout, count);

impl Emitter<'_> {
    /// Anything but the common case, a failed exclusive store too, goes out of line.
    pub(super) fn thin_lock(&mut self, entry: EntryPoint, done: Label) {
        let action = if self.graph.is_profiled { Action::FatLock(entry) } else { Action::Stub(entry, [FIRST, None]) };
        let (takes, slow) = (entry == EntryPoint::Lock, self.slow(action, Some(done)));
        self.asm.put(encode::alu_immediate(Alu::Add, Size::X, IP0, self.reg(0), LOCK_WORD as u32));
        self.load(LR, THREAD, OWN_ID);
        if takes {
            self.asm.put(encode::ldaxr(Size::W, IP1, IP0));
        } else {
            self.asm.put(encode::ldxr(Size::W, IP1, IP0));
            self.asm.put(encode::alu(Alu::Eor, Size::W, IP1, IP1, LR));
        }
        self.unless_zero(IP1, slow);
        self.asm.put(if takes { encode::stxr(Size::W, IP1, LR, IP0) } else { encode::stlxr(Size::W, IP1, ZR, IP0) });
        self.unless_zero(IP1, slow);
    }

    pub(super) fn fat_lock(&mut self, entry: EntryPoint, done: Label) {
        let (stub, store) = (self.asm.label(), Memory::store(2));
        self.find_fat_lock(stub);
        if entry == EntryPoint::Lock {
            self.asm.put(encode::ldaxr(Size::W, IP1, IP0));
            self.unless_zero(IP1, stub);
            self.asm.constant(LR, 1);
            self.asm.put(encode::stxr(Size::W, IP1, LR, IP0));
            self.unless_zero(IP1, stub);
            self.load(LR, THREAD, OWN_ID);
            self.asm.put(store.field(LR, IP0, OWNER));
            self.asm.put(store.field(ZR, IP0, COUNT));
            self.asm.jump(done);
        } else {
            let keep = self.asm.label();
            self.load(IP1, IP0, COUNT);
            self.unless_zero(IP1, stub);
            self.load(IP1, IP0, OWNER);
            self.load(LR, THREAD, OWN_ID);
            self.asm.put(encode::alu(Alu::Eor, Size::W, IP1, IP1, LR));
            self.unless_zero(IP1, stub);
            self.asm.put(store.field(ZR, IP0, OWNER));
            // Any state but one means that somebody may have to be woken.
            self.asm.put(encode::ldxr(Size::W, IP1, IP0));
            self.asm.put(encode::alu_immediate(Alu::Sub, Size::W, IP1, IP1, 1));
            self.unless_zero(IP1, keep);
            self.asm.put(encode::stlxr(Size::W, IP1, ZR, IP0));
            self.asm.branch(is_null(IP1), done);
            self.asm.bind(keep);
            self.asm.put(store.field(LR, IP0, OWNER));
        }
        self.asm.bind(stub);
        self.stub(entry, [FIRST, None]);
    }

    /// Points x16 at the object's fat lock, if it has one that the thread knows.
    fn find_fat_lock(&mut self, unknown: Label) {
        let known = offset_of!(ThreadLayout, fat_locks);
        self.load(IP1, self.reg(0), LOCK_WORD);
        self.asm.branch(is_null(IP1), unknown);
        self.asm.put(encode::extend(false, Size::W, IP0, IP1, KNOWN_FAT_LOCKS.ilog2()));
        let scaled = encode::shifted(Alu::Lsl, size_of::<KnownFatLock>().ilog2());
        self.asm.put(encode::alu(Alu::Add, Size::X, IP0, THREAD, IP0) | scaled);
        self.load(LR, IP0, known + offset_of!(KnownFatLock, word));
        self.asm.put(encode::alu(Alu::Eor, Size::W, IP1, IP1, LR));
        self.unless_zero(IP1, unknown);
        self.asm.put(Memory::LOAD_X.field(IP0, IP0, known + offset_of!(KnownFatLock, address)));
    }

    fn unless_zero(&mut self, register: Reg, target: Label) {
        self.asm.branch(is_null(register).inverted(), target);
    }
}
