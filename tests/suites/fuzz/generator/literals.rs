//! Constants, drawn mostly from the edges where encodings, identities and overflow change, and fresh objects.

use super::Generator;
use super::classes::NODE_CLASSES;
use super::types::Type;

/// No array is shorter than this unless the program dares, so smaller indices are safe.
pub const SHORTEST_ARRAY: usize = 4;

const FRACTIONS: [&str; 12] =
    ["0.0", "-0.0", "1.0", "-1.0", "0.5", "-2.5", "2.0", "0.1", "3.0", "1e10", "2147483648.0", "-9.3e18"];
const FLOATING_EDGES: [&str; 5] = ["NaN", "POSITIVE_INFINITY", "NEGATIVE_INFINITY", "MIN_VALUE", "MAX_VALUE"];
/// `Aa` and `BB` have one hash code. The last three need a byte's top bit, or two bytes for a character.
pub const STRINGS: [&str; 11] = [
    r#""""#,
    r#""a""#,
    r#""Aa""#,
    r#""BB""#,
    r#""-17""#,
    r#""abcabcab""#,
    r#""0123456789abcdef0""#,
    r#""0123456789abcdef0123456789abcdeg012""#,
    r#""caf\u00e9""#,
    r#""a\u20acb""#,
    r#""0123456789\u0100bcdef0a""#,
];

impl Generator {
    /// An integer that is interesting when it is cut to `bits` bits.
    pub(super) fn integer(&mut self, bits: u32) -> i64 {
        let power = 1i64 << self.rng.u32(..bits);
        let value = match self.rng.u32(..12) {
            0..=2 => self.rng.i64(-1..=2),
            3..=5 => self.rng.i64(-9..=40),
            6 => power,
            7 => power.wrapping_add(self.pick(&[-1, 1])),
            8 => power.wrapping_mul(self.pick(&[-1, 3, 0xff, 0xfff])),
            9 => (1i64 << (bits - 1)).wrapping_add(self.rng.i64(-2..=1)),
            10 => self.pick(&[127, 128, -128, -129, 255, 4095, 4096, 0xffff, 1_000_000_007, 0x5555_5555_5555_5555]),
            _ => self.rng.i64(..),
        };
        value << (64 - bits) >> (64 - bits)
    }

    /// A constant other than zero, of `bits` bits.
    pub(super) fn divisor(&mut self, bits: u32) -> i64 {
        let usual = self.pick(&[-1, 2, -2, 3, -3, 5, 6, 7, -7, 10, 14, 19, 100, 641, 1000]);
        let any = self.integer(bits);
        if any == 0 || self.chance(50) { usual } else { any }
    }

    /// A value of type `ty` that needs no variable and cannot throw.
    pub(super) fn literal(&mut self, ty: Type) -> String {
        match ty {
            Type::Boolean => self.rng.bool().to_string(),
            Type::Byte => format!("((byte) {})", self.integer(8)),
            Type::Short => format!("((short) {})", self.integer(16)),
            Type::Char => format!("((char) {})", self.integer(16) as u16),
            Type::Int => signed(self.integer(32).to_string()),
            Type::Long => signed(format!("{}L", self.integer(64))),
            Type::Float if self.chance(20) => format!("Float.{}", self.pick(&FLOATING_EDGES)),
            Type::Double if self.chance(20) => format!("Double.{}", self.pick(&FLOATING_EDGES)),
            Type::Float => signed(format!("{}f", self.pick(&FRACTIONS))),
            Type::Double => signed(self.pick(&FRACTIONS).into()),
            Type::String => self.pick(&STRINGS).into(),
            Type::Integer => format!("Integer.valueOf({})", self.literal(Type::Int)),
            Type::Node => format!("((Node) new {}({}))", self.pick(&NODE_CLASSES), self.literal(Type::Int)),
            Type::Shape => format!("((Shape) {})", self.literal(Type::Node)),
            Type::Object => {
                let content = self.pick(&[Type::Node, Type::Integer, Type::String]);
                format!("((Object) {})", self.literal(content))
            }
            Type::Function(function) => self.lambda_expression(function),
            Type::Array(&element) => {
                let spare = if element.is_primitive() { 6 } else { 1 };
                let length = SHORTEST_ARRAY + self.rng.usize(..=spare);
                let elements: Vec<String> = (0..length).map(|_| self.literal(element)).collect();
                format!("(new {ty} {{{}}})", elements.join(", "))
            }
        }
    }
}

fn signed(number: String) -> String {
    if number.starts_with('-') { format!("({number})") } else { number }
}
