//! Checks the id tables. Each one refers only to those before it, so they are checked in the file's order.

use super::{Checked, Item, Validator, names};
use crate::bytes::{Cursor, u32_at};
use crate::header::{self, FIELDS, METHODS, PROTOS, STRINGS, TYPES, Table};
use crate::{FieldIdx, MethodHandleIdx, MethodHandleKind, MethodIdx, ProtoIdx, StringIdx, TypeIdx};

const UNSORTED: &str = "the table is not sorted, or has a duplicate";
/// A call passes at most this many registers.
const MAX_PARAMETERS: usize = 255;

impl Validator<'_> {
    pub(super) fn tables(&mut self) -> Checked {
        self.each(STRINGS, Self::string_id)?;
        self.each(TYPES, Self::type_id)?;
        self.each(PROTOS, Self::proto_id)?;
        self.each(FIELDS, Self::field_id)?;
        self.each(METHODS, Self::method_id)?;
        (0..self.dex.method_handle_count()).try_for_each(|i| self.method_handle(MethodHandleIdx(i)))
    }

    pub(super) fn each(&mut self, table: Table, mut check: impl FnMut(&mut Self, Item, u32) -> Checked) -> Checked {
        let bytes = self.dex.bytes;
        (0..table.count(bytes)).try_for_each(|i| check(self, Item::new(table.name, table.entry(bytes, i)), i))
    }

    fn string_id(&mut self, id: Item, i: u32) -> Checked {
        let item = Item::new("string", u32_at(self.dex.bytes, id.offset) as usize);
        let mut data = Cursor::new(self.dex.bytes, item.offset);
        data.uleb();
        item.require(!data.failed(), "it is outside the file")?;
        let string = self.dex.string(StringIdx(i));
        self.claim(item, self.dex.bytes.len() - data.rest().len() + string.as_bytes().len() + 1)?;
        let is_valid = names::utf16_len(string.as_bytes()) == Some(string.utf16_len() as usize);
        item.require(is_valid, "it is not modified UTF-8 of the stated length")?;
        id.require(i == 0 || self.dex.string(StringIdx(i - 1)).utf16().lt(string.utf16()), UNSORTED)
    }

    fn type_id(&mut self, item: Item, i: u32) -> Checked {
        let string = self.dex.type_id(TypeIdx(i));
        item.require(i <= u16::MAX.into(), "there are more than 65,536 types")?;
        item.require(names::is_descriptor(self.string(item, string)?), "it is not a type descriptor")?;
        item.require(i == 0 || self.dex.type_id(TypeIdx(i - 1)) < string, UNSORTED)
    }

    /// Checks a list's bounds. Its types are for the user to check, since parameters and interfaces can share one.
    pub(super) fn type_list(&mut self, offset: u32) -> Checked {
        self.first_visit("type list", offset)?.map_or(Ok(()), |list| self.list::<2>(list).map(drop))
    }

    fn proto_id(&mut self, item: Item, i: u32) -> Checked {
        let dex = self.dex;
        let id = dex.proto_id(ProtoIdx(i));
        self.type_list(id.parameters_offset)?;
        let parameters = dex.parameters(ProtoIdx(i));
        item.require(parameters.len() <= MAX_PARAMETERS, "it has more than 255 parameters")?;
        let mut shorty = self.string(item, id.shorty)?.iter().copied();
        for (position, ty) in [id.return_type].into_iter().chain(parameters).enumerate() {
            let letter = names::shorty_letter(self.descriptor(item, ty)?);
            item.require(position == 0 || letter != b'V', "a parameter is void")?;
            item.require(shorty.next() == Some(letter), "the shorty does not match the types")?;
        }
        item.require(shorty.next().is_none(), "the shorty does not match the types")?;
        let key = |i| [dex.proto_id(ProtoIdx(i)).return_type].into_iter().chain(dex.parameters(ProtoIdx(i)));
        item.require(i == 0 || key(i - 1).lt(key(i)), UNSORTED)
    }

    fn field_id(&mut self, item: Item, i: u32) -> Checked {
        let id = self.dex.field_id(FieldIdx(i));
        self.class_type(item, id.class)?;
        item.require(self.descriptor(item, id.ty)? != b"V", "the field is void")?;
        item.require(names::is_field_name(self.string(item, id.name)?), "the name is not a field name")?;
        item.require(i == 0 || self.dex.field_id(FieldIdx(i - 1)) < id, UNSORTED)
    }

    fn method_id(&mut self, item: Item, i: u32) -> Checked {
        let id = self.dex.method_id(MethodIdx(i));
        item.require(self.descriptor(item, id.class)?.len() > 1, "a primitive type has no methods")?;
        item.require(id.proto.0 < self.dex.proto_count(), "the prototype index is out of range")?;
        let (name, shorty) = (self.string(item, id.name)?, self.dex.shorty(id.proto));
        item.require(names::is_method_name(name), "the name is not a method name")?;
        item.require(name != b"<init>" || shorty.starts_with(b"V"), "a constructor returns a value")?;
        item.require(name != b"<clinit>" || shorty == b"V", "a static initialiser takes or returns a value")?;
        item.require(i == 0 || self.dex.method_id(MethodIdx(i - 1)) < id, UNSORTED)
    }

    fn method_handle(&self, idx: MethodHandleIdx) -> Checked {
        let table = header::section(self.dex.bytes, header::MAP_METHOD_HANDLES);
        let item = Item::new("method handle", table.offset as usize + 8 * idx.index());
        let handle = self.dex.method_handle(idx).ok_or(item.error("its kind is unknown"))?;
        if handle.kind.is_field() {
            return item.require(handle.member < self.dex.field_count(), "the field index is out of range");
        }
        item.require(handle.member < self.dex.method_count(), "the method index is out of range")?;
        let name = self.dex.method_name(MethodIdx(handle.member));
        let fits = match handle.kind {
            MethodHandleKind::InvokeConstructor => name == b"<init>",
            _ => !name.starts_with(b"<"),
        };
        item.require(fits, "its kind does not fit its method")
    }
}
