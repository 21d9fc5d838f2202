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

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::format;
    use alloc::string::{String, ToString};
    use yaxpeax_arch::{Decoder, U8Reader};

    fn disassemble(word: u32) -> String {
        let decoder = yaxpeax_arm::armv8::a64::InstDecoder::default();
        decoder.decode(&mut U8Reader::new(&word.to_le_bytes())).unwrap().to_string()
    }

    #[test]
    fn every_logical_immediate_disassembles_to_its_value() {
        for period in [2u32, 4, 8, 16, 32, 64] {
            for (ones, rotation) in (1..period).flat_map(|ones| (0..period).map(move |rotation| (ones, rotation))) {
                let run = (0..64).filter(|bit| bit % period < ones).fold(0u64, |value, bit| value | 1 << bit);
                let value = run.rotate_right(rotation);
                let word = encode::alu_immediate(Alu::Eor, Size::X, 1, 2, logical(Size::X, value).unwrap());
                assert_eq!(disassemble(word), format!("eor x1, x2, #{value:#x}"));
                if period < 64 {
                    let word = encode::alu_immediate(Alu::And, Size::W, 1, 2, logical(Size::W, value).unwrap());
                    assert_eq!(disassemble(word), format!("and w1, w2, #{:#x}", value as u32));
                }
            }
        }
        assert_eq!([0, u64::MAX, 0b101, 0x00ff_00fe_00ff_00ff].map(|value| logical(Size::X, value)), [None; 4]);
    }

    #[test]
    fn every_float_immediate_disassembles_to_its_value() {
        for (sixteenths, scale) in
            (16..32).flat_map(|n| [0.125, 0.25, 0.5, -1.0, 2.0, 4.0, -8.0, 16.0].map(|by| (n, by)))
        {
            let value = f64::from(sixteenths) / 16.0 * scale;
            let text = disassemble(encode::fmov_immediate(Size::X, float(value).unwrap()));
            assert_eq!(text.strip_prefix("fmov d0, #").unwrap().parse(), Ok(value));
        }
        assert_eq!([0.0, 0.1, 0.0625, 32.0, f64::NAN].map(float), [None; 5]);
    }

    #[test]
    fn constants_take_the_fewest_instructions() {
        let text = |value: u64| materialize(3, value).into_iter().map(disassemble).collect::<alloc::vec::Vec<_>>();
        assert_eq!(text(0), ["mov w3, #0x0"]);
        assert_eq!(text(0xffff_fffe), ["mov w3, #0xfffffffe"]);
        assert_eq!(text(u64::MAX), ["mov x3, #0xffffffffffffffff"]);
        assert_eq!(text(0x0f0f_0f0f), ["mov w3, #0xf0f0f0f"]);
        assert_eq!(text(0x0001_0000_0000_0002), ["mov x3, #0x2", "movk x3, #0x1, lsl #48"]);
    }
}
