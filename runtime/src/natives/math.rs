//! The bits of floating-point numbers, and the `StrictMath` functions for which `libm` gives the JDK's answers.
//! The rest are in libcore's `burin.math`.

use super::binding::natives;
use crate::threads::Thread;
use core::f64::consts::{FRAC_PI_2, PI};

natives! {
    "java/lang/Float" {
        Pure "floatToRawIntBits" => |_: &mut Thread, value: f32| value.to_bits() as i32,
        Pure "intBitsToFloat" => |_: &mut Thread, bits: i32| f32::from_bits(bits as u32),
    }
    "java/lang/Double" {
        Pure "doubleToRawLongBits" => |_: &mut Thread, value: f64| value.to_bits() as i64,
        Pure "longBitsToDouble" => |_: &mut Thread, bits: i64| f64::from_bits(bits as u64),
    }
    "java/lang/StrictMath" {
        Pure "sqrt" => |_: &mut Thread, x: f64| libm::sqrt(x),
        Pure "asin" => |_: &mut Thread, x: f64| libm::asin(x),
        Pure "acos" => |_: &mut Thread, x: f64| libm::acos(x),
        Pure "atan" => |_: &mut Thread, x: f64| libm::atan(x),
        Pure "atan2" => atan2,
        Pure "expm1" => |_: &mut Thread, x: f64| libm::expm1(x),
        Pure "IEEEremainder" => |_: &mut Thread, x: f64, y: f64| libm::remainder(x, y),
    }
}

/// What π has beyond its nearest `f64`.
const PI_TAIL: f64 = 1.224_646_799_147_353_2e-16;

/// `libm` and fdlibm part ways where `x` is negative and tiny beside `y`: fdlibm still measures back from π.
fn atan2(_: &mut Thread, y: f64, x: f64) -> f64 {
    let magnitude = |value: f64| (value.abs().to_bits() >> 32) as i32;
    if x < 0.0 && y.is_finite() && (magnitude(y) - magnitude(x)) >> 20 > 60 {
        return libm::copysign(PI - (FRAC_PI_2 + 0.5 * PI_TAIL - PI_TAIL), y);
    }
    libm::atan2(y, x)
}
