//! Emits a switch as a binary search whose leaves are a few comparisons, or a jump table where the keys are dense.

use crate::a64::assembler::{Assembler, Label, Test};
use crate::a64::encode::{self, Alu};
use crate::a64::{Cond, IP0, IP1, Reg, Size};

/// No more cases than this are compared one by one.
const MAX_COMPARISONS: usize = 4;
/// A table may have this many entries for each case.
const MAX_SPARSENESS: i64 = 3;

/// Jumps to the label of the case that `key` matches, or to `default`. The cases are sorted.
pub fn emit(asm: &mut Assembler, key: Reg, cases: &[(i32, Label)], default: Label) {
    if cases.len() <= MAX_COMPARISONS {
        for &(value, label) in cases {
            compare(asm, key, value);
            asm.branch(Test::Flags(Cond::EQ), label);
        }
        return asm.jump(default);
    }
    let span = i64::from(cases[cases.len() - 1].0) - i64::from(cases[0].0) + 1;
    if span <= MAX_SPARSENESS * cases.len() as i64 {
        return table(asm, key, cases, span as i32, default);
    }
    let ((low, high), upper) = (cases.split_at(cases.len() / 2), asm.label());
    compare(asm, key, high[0].0);
    asm.branch(Test::Flags(Cond::GE), upper);
    emit(asm, key, low, default);
    asm.bind(upper);
    emit(asm, key, high, default);
}

/// The entries are branches, so the code holds no data and needs no relocation.
fn table(asm: &mut Assembler, mut key: Reg, cases: &[(i32, Label)], span: i32, default: Label) {
    let first = cases[0].0;
    if first != 0 {
        let subtract = encode::add_immediate(Size::W, IP0, key, -i64::from(first)).unwrap_or_else(|| {
            asm.constant(IP1, (first as u32).into());
            encode::alu(Alu::Sub, Size::W, IP0, key, IP1)
        });
        asm.put(subtract);
        key = IP0;
    }
    compare(asm, key, span);
    asm.branch(Test::Flags(Cond::HS), default);
    asm.put(encode::adr(IP1, 3));
    asm.put(encode::add_extended(IP1, IP1, key, 2));
    asm.put(encode::br(IP1));
    let mut cases = cases.iter().peekable();
    for offset in 0..span {
        asm.jump(cases.next_if(|case| case.0 == first + offset).map_or(default, |case| case.1));
    }
}

fn compare(asm: &mut Assembler, key: Reg, value: i32) {
    let compare = encode::compare_immediate(Size::W, key, value.into()).unwrap_or_else(|| {
        asm.constant(IP1, (value as u32).into());
        encode::compare(Size::W, key, IP1)
    });
    asm.put(compare);
}
