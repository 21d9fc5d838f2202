//! Names as a Java programmer writes them, for messages: `java.lang.String[]`, `void Foo.bar(int)`.

use core::fmt::{self, Display, Write};

use crate::{DexFile, FieldIdx, MethodIdx, Mutf8, ProtoIdx, TypeIdx};

/// A descriptor in Java's notation: `[Ljava/lang/String;` gives `java.lang.String[]`.
pub fn descriptor(descriptor: &[u8]) -> impl Display {
    fmt::from_fn(move |f| {
        let dimensions = descriptor.iter().take_while(|&&byte| byte == b'[').count();
        let name: &[u8] = match &descriptor[dimensions..] {
            b"V" => b"void",
            b"Z" => b"boolean",
            b"B" => b"byte",
            b"C" => b"char",
            b"S" => b"short",
            b"I" => b"int",
            b"J" => b"long",
            b"F" => b"float",
            b"D" => b"double",
            [b'L', name @ .., b';'] => name,
            other => other,
        };
        for (i, part) in name.split(|&byte| byte == b'/').enumerate() {
            write!(f, "{}{}", if i == 0 { "" } else { "." }, Mutf8::new(part))?;
        }
        (0..dimensions).try_for_each(|_| f.write_str("[]"))
    })
}

impl<'a> DexFile<'a> {
    /// A type, as in `java.lang.String`.
    pub fn pretty_type(&self, idx: TypeIdx) -> impl Display + use<'a> {
        descriptor(self.type_descriptor(idx))
    }

    /// A field, as in `int Foo.count`.
    pub fn pretty_field(&self, idx: FieldIdx) -> impl Display + use<'a> {
        let (dex, id) = (*self, self.field_id(idx));
        fmt::from_fn(move |f| {
            write!(f, "{} {}.{}", dex.pretty_type(id.ty), dex.pretty_type(id.class), dex.string(id.name))
        })
    }

    /// A method, as in `void Foo.bar(int, java.lang.String)`.
    pub fn pretty_method(&self, idx: MethodIdx) -> impl Display + use<'a> {
        let (dex, id) = (*self, self.method_id(idx));
        fmt::from_fn(move |f| {
            let result = dex.pretty_type(dex.proto_id(id.proto).return_type);
            write!(f, "{result} {}.{}(", dex.pretty_type(id.class), dex.string(id.name))?;
            for (i, parameter) in dex.parameters(id.proto).enumerate() {
                write!(f, "{}{}", if i == 0 { "" } else { ", " }, dex.pretty_type(parameter))?;
            }
            f.write_char(')')
        })
    }

    /// A prototype as a JVM method descriptor, as in `(ILjava/lang/String;)V`.
    pub fn proto_descriptor(&self, idx: ProtoIdx) -> impl Display + use<'a> {
        let dex = *self;
        fmt::from_fn(move |f| {
            f.write_char('(')?;
            dex.parameters(idx).try_for_each(|parameter| dex.string(dex.type_id(parameter)).fmt(f))?;
            write!(f, "){}", dex.string(dex.type_id(dex.proto_id(idx).return_type)))
        })
    }
}
