//! Indices into a DEX file's tables, and the tables' entries. Each table has its own index type.

use crate::bytes::{records, u32_at};

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The index as a `usize`, for tables that run parallel to the file's.
            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// An index into the string table.
    StringIdx,
    /// An index into the type table.
    TypeIdx,
    /// An index into the prototype table.
    ProtoIdx,
    /// An index into the field table.
    FieldIdx,
    /// An index into the method table.
    MethodIdx,
    /// An index into the class definitions.
    ClassDefIdx,
    /// An index into the call sites.
    CallSiteIdx,
    /// An index into the method handles.
    MethodHandleIdx,
}

/// A reference to a field. The order is the table's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FieldId {
    /// The class named by the reference, which may inherit the field.
    pub class: TypeIdx,
    /// The field's name.
    pub name: StringIdx,
    /// The field's type.
    pub ty: TypeIdx,
}

/// A reference to a method. The order is the table's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MethodId {
    /// The class named by the reference, which may inherit the method.
    pub class: TypeIdx,
    /// The method's name.
    pub name: StringIdx,
    /// The parameter and return types.
    pub proto: ProtoIdx,
}

/// A method prototype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProtoId {
    /// One letter for the return type and then one for each parameter, with `L` for any reference.
    pub shorty: StringIdx,
    /// The return type.
    pub return_type: TypeIdx,
    /// The file offset of the parameter list, or zero.
    pub parameters_offset: u32,
}

/// A list of parameter types or interfaces, and an iterator over it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TypeList<'a>(&'a [[u8; 2]]);

impl<'a> TypeList<'a> {
    #[inline]
    pub(crate) fn at(bytes: &'a [u8], offset: u32) -> Self {
        let offset = offset as usize;
        let count = if offset == 0 { 0 } else { u32_at(bytes, offset) };
        Self(records(bytes, offset + 4, count).unwrap_or(&[]))
    }

    /// Whether no types are left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The type at `position`.
    #[inline]
    pub fn get(&self, position: usize) -> Option<TypeIdx> {
        self.0.get(position).map(|&entry| TypeIdx(u16::from_le_bytes(entry).into()))
    }
}

impl Iterator for TypeList<'_> {
    type Item = TypeIdx;

    #[inline]
    fn next(&mut self) -> Option<TypeIdx> {
        let first = self.get(0)?;
        self.0 = &self.0[1..];
        Some(first)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl ExactSizeIterator for TypeList<'_> {}

/// What a method handle does with its member. The values are the file's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MethodHandleKind {
    /// Writes a static field.
    StaticPut,
    /// Reads a static field.
    StaticGet,
    /// Writes an instance field.
    InstancePut,
    /// Reads an instance field.
    InstanceGet,
    /// Calls a static method.
    InvokeStatic,
    /// Calls a virtual method.
    InvokeInstance,
    /// Allocates an object and calls its constructor.
    InvokeConstructor,
    /// Calls a method without dispatch.
    InvokeDirect,
    /// Calls an interface method.
    InvokeInterface,
}

impl MethodHandleKind {
    pub(crate) fn from_u16(value: u16) -> Option<Self> {
        use MethodHandleKind::*;
        let fields = [StaticPut, StaticGet, InstancePut, InstanceGet];
        let methods = [InvokeStatic, InvokeInstance, InvokeConstructor, InvokeDirect, InvokeInterface];
        fields.into_iter().chain(methods).nth(value.into())
    }

    /// Whether the member is a field, not a method.
    pub fn is_field(self) -> bool {
        matches!(self, Self::StaticPut | Self::StaticGet | Self::InstancePut | Self::InstanceGet)
    }
}

/// A constant method handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MethodHandle {
    /// What it does.
    pub kind: MethodHandleKind,
    /// A [`FieldIdx`] or a [`MethodIdx`], as the kind says.
    pub member: u32,
}
