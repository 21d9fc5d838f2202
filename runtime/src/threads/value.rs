//! A Java value that survives a suspend point.

use super::{Handle, Thread};
use crate::objects::{JValue, Kind};

/// An argument or a result, whose reference is a [`Handle`]. `boolean`, `byte`, `char` and `short` travel as `Int`.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "these are Java's own names")]
pub enum Value<'s> {
    Void,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Ref(Option<Handle<'s>>),
}

macro_rules! conversions {
    ($($ty:ty => $variant:ident,)*) => {$(
        impl<'s> From<$ty> for Value<'s> {
            fn from(value: $ty) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

conversions! {
    bool => Int, i32 => Int, i64 => Long, f32 => Float, f64 => Double, Handle<'s> => Ref, Option<Handle<'s>> => Ref,
}

impl<'s> Value<'s> {
    /// Keeps `value`. A reference gets a new handle.
    #[inline]
    pub fn new(thread: &Thread<'s>, value: JValue<'_>) -> Self {
        match value.kind() {
            Kind::Reference => Self::Ref(value.object().map(|object| thread.handle(object))),
            kind => Self::primitive(kind, value.bits()),
        }
    }

    /// The primitive of `kind` that has these bits.
    #[inline]
    pub fn primitive(kind: Kind, bits: u64) -> Self {
        match kind {
            Kind::Void => Self::Void,
            Kind::Long => Self::Long(bits as i64),
            Kind::Float => Self::Float(f32::from_bits(bits as u32)),
            Kind::Double => Self::Double(f64::from_bits(bits)),
            Kind::Boolean | Kind::Byte | Kind::Char | Kind::Short | Kind::Int => Self::Int(bits as i32),
            Kind::Reference => panic!("a number is not a reference"),
        }
    }

    /// What it is now.
    #[inline]
    pub fn get<'t>(self, thread: &'t Thread<'_>) -> JValue<'t> {
        match self {
            Self::Void => JValue::zero(Kind::Void),
            Self::Int(value) => JValue::primitive(Kind::Int, (value as u32).into()),
            Self::Long(value) => JValue::primitive(Kind::Long, value as u64),
            Self::Float(value) => JValue::primitive(Kind::Float, value.to_bits().into()),
            Self::Double(value) => JValue::primitive(Kind::Double, value.to_bits()),
            Self::Ref(handle) => handle.map(|handle| handle.get(thread)).into(),
        }
    }

    /// As [`get`](Self::get), for a value that is known to be of `kind`, which may be narrower than `int`.
    pub fn get_as<'t>(self, thread: &'t Thread<'_>, kind: Kind) -> JValue<'t> {
        match self {
            Self::Void => JValue::zero(kind),
            Self::Ref(_) => self.get(thread),
            _ => JValue::primitive(kind, self.to_bits(thread)),
        }
    }

    /// Its bits. Those of a reference are the object's address at this moment.
    #[inline]
    pub fn to_bits(self, thread: &Thread<'_>) -> u64 {
        self.get(thread).bits()
    }

    /// The object, if this is a reference and not null.
    pub fn object(self) -> Option<Handle<'s>> {
        if let Self::Ref(handle) = self { handle } else { None }
    }
}
