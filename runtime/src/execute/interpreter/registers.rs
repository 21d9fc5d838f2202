//! Typed access to a frame's DEX registers.

use crate::objects::{JValue, Kind, Obj};
use crate::stack::Register;
use crate::threads::Thread;
use burin_abi::addr::Addr;

#[derive(Clone, Copy)]
pub(super) struct Registers<'r>(pub &'r [Register]);

/// A type that one register, or a pair, holds.
pub(super) trait Operand: Copy {
    fn read(registers: &[Register], n: usize) -> Self;
    fn write(self, registers: &[Register], n: usize);
}

impl Operand for u32 {
    #[inline(always)]
    fn read(registers: &[Register], n: usize) -> Self {
        registers[n].get()
    }
    #[inline(always)]
    fn write(self, registers: &[Register], n: usize) {
        registers[n].set(self);
    }
}

impl Operand for u64 {
    #[inline(always)]
    fn read(registers: &[Register], n: usize) -> Self {
        u64::from(registers[n + 1].get()) << 32 | u64::from(registers[n].get())
    }
    #[inline(always)]
    fn write(self, registers: &[Register], n: usize) {
        registers[n + 1].set((self >> 32) as u32);
        registers[n].set(self as u32);
    }
}

macro_rules! reinterpreted {
    ($($ty:ty: $from_bits:expr, $to_bits:expr;)*) => {$(
        impl Operand for $ty {
            #[inline(always)]
            fn read(registers: &[Register], n: usize) -> Self {
                $from_bits(Operand::read(registers, n))
            }
            #[inline(always)]
            fn write(self, registers: &[Register], n: usize) {
                $to_bits(self).write(registers, n);
            }
        }
    )*};
}

reinterpreted! {
    i32: u32::cast_signed, i32::cast_unsigned;
    i64: u64::cast_signed, i64::cast_unsigned;
    f32: f32::from_bits, f32::to_bits;
    f64: f64::from_bits, f64::to_bits;
}

impl Registers<'_> {
    #[inline(always)]
    pub fn get<T: Operand>(self, n: u32) -> T {
        T::read(self.0, n as usize)
    }

    #[inline(always)]
    pub fn set<T: Operand>(self, n: u32, value: T) {
        value.write(self.0, n as usize);
    }

    /// The object in a register.
    #[inline(always)]
    pub fn object<'t>(self, thread: &'t Thread, n: u32) -> Option<Obj<'t>> {
        self.0[n as usize].object(thread)
    }

    #[inline(always)]
    pub fn set_object(self, n: u32, object: Option<Obj<'_>>) {
        self.0[n as usize].set_object(object);
    }

    /// `move-object`.
    #[inline(always)]
    pub fn move_object(self, thread: &Thread, to: u32, from: u32) {
        self.set_object(to, self.object(thread, from));
    }

    /// The value of `kind` in a register, or in a pair.
    #[inline(always)]
    pub fn value<'t>(self, thread: &'t Thread, kind: Kind, n: u32) -> JValue<'t> {
        match kind {
            Kind::Reference => self.object(thread, n).into(),
            Kind::Long | Kind::Double => JValue::primitive(kind, self.get(n)),
            _ => JValue::primitive(kind, self.get::<u32>(n).into()),
        }
    }

    #[inline(always)]
    pub fn set_value(self, n: u32, value: JValue<'_>) {
        match value.kind() {
            Kind::Reference => self.set_object(n, value.object()),
            Kind::Long | Kind::Double => self.set(n, value.bits()),
            _ => self.set(n, value.bits() as u32),
        }
    }

    /// Fills the registers with arguments of these kinds.
    ///
    /// # Safety
    /// The words have those kinds, and the thread has reached no suspend point since they were read.
    pub unsafe fn set_arguments(self, thread: &Thread, kinds: impl Iterator<Item = Kind>, words: &[u32]) {
        self.0.iter().zip(words).for_each(|(register, &word)| register.set(word));
        let mut n = 0;
        for kind in kinds {
            if kind == Kind::Reference {
                // SAFETY: the caller's promise.
                self.set_object(n, unsafe { Obj::from_addr(thread, Addr(self.get(n))) });
            }
            n += 1 + u32::from(kind.is_wide());
        }
    }
}
