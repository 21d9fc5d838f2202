//! Methods, values and objects as text, without running any Java code.

use super::{ArtMethod, Class, DexCache, JValue};
use crate::base::name_pattern::NamePattern;
use crate::base::trace::Subject;
use crate::objects::{Kind, Obj, string, well_known};
use alloc::string::{String, ToString};
use burin_abi::addr::Addr;
use burin_abi::member::Trampoline;
use burin_dex::Mutf8;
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

impl Display for JValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = self.bits();
        match self.kind() {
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
            Kind::Reference => match self.object() {
                Some(object) => object.fmt(f),
                None => f.write_str("null"),
            },
        }
    }
}

impl Display for Obj<'_> {
    /// A string's text, a class's name, or else the object's class and address.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let object = *self;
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
}

/// An exception's class and message.
pub(crate) fn summary(exception: Obj<'_>) -> String {
    match exception.get_ref(well_known::throwable_message()) {
        Some(message) => alloc::format!("{}: {}", exception.class(), string::excerpt(message)),
        None => exception.class().to_string(),
    }
}

/// As in `Foo.bar`.
pub fn short_name(method: ArtMethod) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{}.{}", method.class(), Mutf8::new(method.name())))
}

/// The stub that the trampoline at `addr` leads to.
pub fn trampoline_name(addr: Addr) -> Option<&'static str> {
    let found = Trampoline::ALL.into_iter().find(|it| it.addr() == addr)?;
    Some(found.stub().map_or("the entry point of the method in x0", |stub| stub.name()))
}

/// What lies at `addr`, where calls of `method` go.
pub fn entry_point_name(method: ArtMethod, addr: Addr) -> impl Display {
    fmt::from_fn(move |f| match trampoline_name(addr) {
        Some(name) => f.write_str(name),
        None if addr == method.layout().compiled_code.get() => write!(f, "AOT code at {:#010x}", addr.0),
        None => write!(f, "JIT code at {:#010x}", addr.0),
    })
}

/// As in `the DexCache at 0x08400000`.
pub fn dex_cache_name(cache: DexCache) -> impl Display {
    fmt::from_fn(move |f| write!(f, "the DexCache at {:#010x}", cache.addr().0))
}

impl From<Class> for Subject {
    fn from(class: Class) -> Self {
        Self::Class(class.addr())
    }
}

impl From<ArtMethod> for Subject {
    fn from(method: ArtMethod) -> Self {
        Self::Method(method.addr())
    }
}

impl NamePattern {
    /// Whether it names `class`.
    pub fn matches_class(&self, class: Class) -> bool {
        self.matches(&class.to_string())
    }

    /// Whether it names `method`, or its class.
    pub fn matches_method(&self, method: ArtMethod) -> bool {
        // Most classes can be ruled out by their first letter, which matters when there are thousands.
        let differs = |own: &u8| own.is_ascii_alphabetic() && method.class().descriptor().get(1) != Some(own);
        !self.0.as_bytes().first().is_some_and(differs)
            && (self.matches_class(method.class()) || self.matches(&short_name(method).to_string()))
    }
}
