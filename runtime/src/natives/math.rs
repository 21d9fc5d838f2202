//! The bits of floating-point numbers, and the `StrictMath` functions for which `libm` gives the JDK's answers.
//! The rest are in libcore's `burin.math`.

use super::binding::natives;
use crate::Thread;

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
        Pure "atan2" => |_: &mut Thread, y: f64, x: f64| libm::atan2(y, x),
        Pure "log1p" => |_: &mut Thread, x: f64| libm::log1p(x),
        Pure "expm1" => |_: &mut Thread, x: f64| libm::expm1(x),
        Pure "IEEEremainder" => |_: &mut Thread, x: f64, y: f64| libm::remainder(x, y),
    }
}
