//! Values, without running any Java code.

use crate::image_space::is_object_start;
use crate::mirror::{Kind, string};
use crate::stack::Register;
use crate::{Obj, well_known};
use alloc::string::String;
use burin_abi::addr::Addr;
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use core::fmt::{self, Display, Write};

/// How many characters of a string are shown.
const MAX_STRING: usize = 60;

/// Text from a program, with its control characters escaped so that it stays one harmless line.
pub struct Printable<T>(pub T);

impl<T: Display> Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        struct Escaping<'a, 'b>(&'a mut fmt::Formatter<'b>);
        impl Write for Escaping<'_, '_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                text.chars().try_for_each(|c| match c.is_control() {
                    true => write!(self.0, "{}", c.escape_default()),
                    false => self.0.write_char(c),
                })
            }
        }
        write!(Escaping(f), "{}", self.0)
    }
}

/// The value of a kind that has these bits. A reference must not move while it is shown.
pub struct Shown(pub Kind, pub u64);

impl Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(kind, bits) = *self;
        match kind {
            Kind::Void => Ok(()),
            Kind::Boolean => (bits as u8 != 0).fmt(f),
            Kind::Char => match char::from_u32(bits as u16 as u32) {
                Some(c) => write!(f, "{c:?}"),
                None => write!(f, "'\\u{:04x}'", bits as u16),
            },
            Kind::Byte | Kind::Short | Kind::Int => (bits as i32).fmt(f),
            Kind::Long => (bits as i64).fmt(f),
            Kind::Float => write!(f, "{:?}", f32::from_bits(bits as u32)),
            Kind::Double => write!(f, "{:?}", f64::from_bits(bits)),
            Kind::Reference => match Obj::at(Addr(bits as u32)) {
                Some(object) => show_object(object, f),
                None => f.write_str("null"),
            },
        }
    }
}

fn show_object(object: Obj<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (class, addr) = (object.class(), object.addr().0);
    if class == well_known::string() {
        let text: String =
            char::decode_utf16(string::units(object).take(MAX_STRING)).map(|c| c.unwrap_or('?')).collect();
        write!(f, "{text:?}{}", if string::units(object).nth(MAX_STRING).is_some() { "..." } else { "" })
    } else if let Some(class) = object.as_class() {
        write!(f, "{class}.class")
    } else if let Some(element) = class.component_type() {
        write!(f, "{element}[{}]@{addr:#010x}", object.length())
    } else {
        write!(f, "{class}@{addr:#010x}")
    }
}

/// A DEX register, which knows only whether it holds a reference.
pub(crate) fn register(register: &Register) -> Shown {
    Shown(if register.is_reference() { Kind::Reference } else { Kind::Int }, register.get().into())
}

/// The immortal object that starts at `addr`, if any does. Only a host has all of that space mapped.
pub fn immortal(addr: Addr) -> Option<Obj<'static>> {
    let is_object = Space::Objects.contains(addr) && addr.0.is_multiple_of(OBJECT_ALIGNMENT) && is_object_start(addr);
    Obj::at(addr).filter(|_| is_object)
}
