//! Typed access to a frame's DEX registers.

use crate::Obj;
use crate::mirror::Kind;
use crate::stack::Register;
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

impl Operand for Addr {
    #[inline(always)]
    fn read(registers: &[Register], n: usize) -> Self {
        Self(registers[n].get())
    }
    #[inline(always)]
    fn write(self, registers: &[Register], n: usize) {
        registers[n].set_reference(self);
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

    /// The object in a register. After a suspend point it must be read again.
    #[inline(always)]
    pub fn object(self, _: &crate::Thread, n: u32) -> Option<Obj<'_>> {
        Obj::at(self.get(n))
    }

    /// The bits of a value of `kind`.
    #[inline(always)]
    pub fn bits(self, kind: Kind, n: u32) -> u64 {
        if kind.is_wide() { self.get(n) } else { self.get::<u32>(n).into() }
    }

    /// Sets a value of `kind` from its bits.
    #[inline(always)]
    pub fn set_bits(self, kind: Kind, n: u32, bits: u64) {
        match kind {
            Kind::Reference => self.set(n, Addr(bits as u32)),
            Kind::Long | Kind::Double => self.set(n, bits),
            _ => self.set(n, bits as u32),
        }
    }

    /// Fills the registers with arguments of these kinds.
    pub fn set_arguments(self, kinds: impl Iterator<Item = Kind>, words: &[u32]) {
        self.0.iter().zip(words).for_each(|(register, &word)| register.set(word));
        let mut n = 0;
        for kind in kinds {
            if kind == Kind::Reference {
                self.set(n, self.get::<Addr>(n));
            }
            n += 1 + u32::from(kind.is_wide());
        }
    }
}
