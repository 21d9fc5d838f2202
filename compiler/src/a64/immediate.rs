//! Which constants fit inside an instruction, and the shortest way to build the rest.

use super::encode::{self, Alu};
use super::{Reg, Size, ZR};
use smallvec::SmallVec;

/// The operand field of an `add` or a `sub`: twelve bits, perhaps shifted up by twelve.
pub fn arithmetic(value: u64) -> Option<u32> {
    match value {
        0..0x1000 => Some(value as u32),
        0x1000..0x100_0000 if value.is_multiple_of(0x1000) => Some((value >> 12) as u32 | 1 << 12),
        _ => None,
    }
}

/// The operand field of an `and`, an `orr` or an `eor`: a rotated run of ones, repeated to fill the register.
pub fn logical(size: Size, value: u64) -> Option<u32> {
    let value = if size == Size::W { u64::from(value as u32) * 0x1_0000_0001 } else { value };
    if value == 0 || value == u64::MAX {
        return None;
    }
    let period = [2, 4, 8, 16, 32, 64].into_iter().find(|&period| value.rotate_right(period) == value)?;
    let run_starts = value & !value.rotate_left(1);
    if run_starts.count_ones() != 64 / period {
        return None;
    }
    let ones = value.count_ones() / (64 / period);
    let rotation = (period - run_starts.trailing_zeros()) % period;
    let length = ((2 * period).wrapping_neg() & 0x3f) | (ones - 1);
    Some((period / 64) << 12 | rotation << 6 | length)
}

/// The operand field of an `fmov`: a sign, three bits of exponent and four of fraction.
pub fn float(value: f64) -> Option<u32> {
    let bits = value.to_bits();
    let fits = bits.trailing_zeros() >= 48 && (0x3fc..=0x403).contains(&(bits >> 52 & 0x7ff));
    fits.then_some((bits >> 56 & 0x80 | bits >> 48 & 0x7f) as u32)
}

/// Instructions that leave `value` in all 64 bits of `rd`.
pub fn materialize(rd: Reg, value: u64) -> SmallVec<[u32; 4]> {
    let size = if value >> 32 == 0 { Size::W } else { Size::X };
    let halves = (0..size.bits() / 16).map(|half| (half, (value >> (16 * half)) as u16));
    let differing = |fill: u16| halves.clone().filter(move |&(_, bits)| bits != fill);
    let fill = if differing(u16::MAX).count() < differing(0).count() { u16::MAX } else { 0 };
    if let Some(field) = logical(size, value).filter(|_| differing(fill).count() > 1) {
        return [encode::alu_immediate(Alu::Orr, size, rd, ZR, field)].into_iter().collect();
    }
    let mut rest = differing(fill);
    let (half, bits) = rest.next().unwrap_or((0, fill));
    let first = if fill == 0 { encode::movz(size, rd, bits, half) } else { encode::movn(size, rd, !bits, half) };
    [first].into_iter().chain(rest.map(|(half, bits)| encode::movk(size, rd, bits, half))).collect()
}
