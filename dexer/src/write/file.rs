//! Writes one DEX file. Room is left for the header and the id tables, the data follows with whatever is pointed at
//! coming before what points at it, and the tables are filled in as their offsets become known.

use alloc::vec::Vec;

use super::buffer::Buffer;
use super::code::EncodedBody;
use super::sections::{Section, Sections};
use super::symbols::{Ids, Symbols};
use super::{annotations, values};
use crate::collections::map_each;
use crate::error::Result;
use crate::model::{Body, Class, Handle, HandleKind, Method, Type, Value};

/// Version 039 is the first with every instruction the dexer can emit.
const MAGIC: &[u8] = b"dex\n039\0";
const HEADER_SIZE: usize = 0x70;
const ENDIAN_TAG: u32 = 0x1234_5678;
const NO_INDEX: u32 = u32::MAX;

struct Writer<'a> {
    classes: &'a [Class<Body>],
    ids: &'a Ids,
    out: Sections,
}

/// `symbols` are those of `classes`, which come after their supertypes.
pub fn write(classes: &[Class<Body>], symbols: Symbols) -> Result<Vec<u8>> {
    let ids = &Ids::new(symbols);
    let mut out = Sections::default();
    out.reserve(Section::Header, 1, HEADER_SIZE);
    out.reserve(Section::StringIds, ids.strings.entries.len(), 4);
    out.reserve(Section::TypeIds, ids.types.entries.len(), 4);
    out.reserve(Section::ProtoIds, ids.protos.entries.len(), 12);
    out.reserve(Section::FieldIds, ids.fields.entries.len(), 8);
    out.reserve(Section::MethodIds, ids.methods.entries.len(), 8);
    out.reserve(Section::ClassDefs, classes.len(), 32);
    out.reserve(Section::CallSiteIds, ids.call_sites.len(), 4);
    out.reserve(Section::MethodHandles, ids.handles.entries.len(), 8);
    let data_offset = out.bytes.len();

    let mut writer = Writer { classes, ids, out };
    writer.strings();
    writer.member_ids();
    writer.protos();
    writer.class_defs()?;
    Ok(writer.finish(data_offset))
}

impl Writer<'_> {
    /// Fills one of the reserved tables.
    fn table<T>(&mut self, section: Section, entries: &[T], mut entry: impl FnMut(&mut Self, &T, &mut Buffer)) {
        let mut table = Buffer::default();
        entries.iter().for_each(|each| entry(self, each, &mut table));
        self.out.fill(section, &table);
    }

    fn strings(&mut self) {
        self.table(Section::StringIds, &self.ids.strings.entries, |this, text, table| {
            let mut item = Buffer::default();
            item.uleb(text.utf16_len() as u32);
            item.bytes(text.bytes());
            item.u8(0);
            table.u32(this.out.add(Section::StringData, &item));
        });
    }

    fn member_ids(&mut self) {
        let ids = self.ids;
        self.table(Section::TypeIds, &ids.types.entries, |_, ty, table| table.u32(ids.strings.index(ty.descriptor())));
        self.table(Section::FieldIds, &ids.fields.entries, |_, field, table| {
            table.u16(ids.types.index(&field.owner) as u16);
            table.u16(ids.types.index(&field.ty) as u16);
            table.u32(ids.strings.index(&field.name));
        });
        self.table(Section::MethodIds, &ids.methods.entries, |_, method, table| {
            table.u16(ids.types.index(&method.owner) as u16);
            table.u16(ids.protos.index(&method.proto) as u16);
            table.u32(ids.strings.index(&method.name));
        });
        self.table(Section::MethodHandles, &ids.handles.entries, |_, handle, table| {
            let (kind, member) = match handle {
                Handle::Field(kind, field) => (kind, ids.fields.index(field)),
                Handle::Method(kind, method) => (kind, ids.methods.index(method)),
            };
            table.u32(handle_type(*kind));
            table.u32(member);
        });
    }

    fn type_list(&mut self, types: &[Type]) -> u32 {
        if types.is_empty() {
            return 0;
        }
        let mut item = Buffer::default();
        item.u32(types.len() as u32);
        types.iter().for_each(|ty| item.u16(self.ids.types.index(ty) as u16));
        self.out.share(Section::TypeLists, item)
    }

    fn protos(&mut self) {
        let ids = self.ids;
        self.table(Section::ProtoIds, &ids.protos.entries, |this, proto, table| {
            table.u32(ids.strings.index(&proto.shorty()));
            table.u32(ids.types.index(&proto.returns));
            table.u32(this.type_list(&proto.parameters));
        });
    }

    fn class_defs(&mut self) -> Result<()> {
        let (classes, ids) = (self.classes, self.ids);
        let interfaces: Vec<u32> = classes.iter().map(|class| self.type_list(&class.interfaces)).collect();
        let directories = annotations::write(classes, ids, &mut self.out);
        self.table(Section::CallSiteIds, &ids.call_sites, |this, site, table| table.u32(this.array(&site.values())));
        let static_values: Vec<u32> = classes.iter().map(|class| self.static_values(class)).collect();
        let mut code = self.code()?.into_iter();
        let mut table = Buffer::default();
        for (index, class) in classes.iter().enumerate() {
            table.u32(ids.types.index(&class.name));
            table.u32(class.flags);
            table.u32(class.superclass.as_ref().map_or(NO_INDEX, |superclass| ids.types.index(superclass)));
            table.u32(interfaces[index]);
            table.u32(class.source_file.as_ref().map_or(NO_INDEX, |name| ids.strings.index(name)));
            table.u32(directories[index]);
            table.u32(self.class_data(class, &mut code));
            table.u32(static_values[index]);
        }
        self.out.fill(Section::ClassDefs, &table);
        Ok(())
    }

    fn array(&mut self, elements: &[Value]) -> u32 {
        let mut item = Buffer::default();
        values::array(elements, self.ids, &mut item);
        self.out.add(Section::EncodedArrays, &item)
    }

    /// The values of the static fields, which come first, up to the last that has one.
    fn static_values(&mut self, class: &Class<Body>) -> u32 {
        let Some(last) = class.fields.iter().rposition(|field| field.value.is_some()) else { return 0 };
        let fields = class.fields[..=last].iter();
        self.array(
            &fields.map(|field| field.value.clone().unwrap_or_else(|| Value::zero(&field.id.ty))).collect::<Vec<_>>(),
        )
    }

    /// Writes all debug information and code. Returns the offset of every method's code, or zero.
    fn code(&mut self) -> Result<Vec<u32>> {
        let methods: Vec<&Method<Body>> = self.classes.iter().flat_map(|class| &class.methods).collect();
        let encode = |method: &Method<Body>| {
            let body = method.body.as_ref().map(|body| EncodedBody::new(body, self.ids));
            body.transpose().map_err(|error| error.within(&method.id))
        };
        let bodies: Vec<Result<Option<EncodedBody>>> = map_each(methods, encode);
        let mut items = Vec::new();
        for body in bodies {
            items.push(body?.map(|mut body| {
                let debug_info = body.debug_info.take().map_or(0, |item| self.out.share(Section::DebugInfo, item));
                body.into_code_item(debug_info)
            }));
        }
        Ok(items.into_iter().map(|item| item.map_or(0, |item| self.out.add(Section::Code, &item))).collect())
    }

    /// Takes an offset from `code` for each method.
    fn class_data(&mut self, class: &Class<Body>, code: &mut impl Iterator<Item = u32>) -> u32 {
        if class.fields.is_empty() && class.methods.is_empty() {
            return 0;
        }
        let fields = class.fields.split_at(class.fields.partition_point(|field| field.is_static()));
        let methods = class.methods.split_at(class.methods.partition_point(|method| method.is_direct()));
        let mut item = Buffer::default();
        [fields.0.len(), fields.1.len(), methods.0.len(), methods.1.len()]
            .iter()
            .for_each(|&count| item.uleb(count as u32));
        for list in [fields.0, fields.1] {
            let mut previous = 0;
            for field in list {
                let index = self.ids.fields.index(&field.id);
                item.uleb(index - core::mem::replace(&mut previous, index));
                item.uleb(field.flags);
            }
        }
        for list in [methods.0, methods.1] {
            let mut previous = 0;
            for (method, code) in list.iter().zip(&mut *code) {
                let index = self.ids.methods.index(&method.id);
                item.uleb(index - core::mem::replace(&mut previous, index));
                item.uleb(method.flags);
                item.uleb(code);
            }
        }
        self.out.add(Section::ClassData, &item)
    }

    /// Adds the map and the header, with its two digests.
    fn finish(mut self, data_offset: u32) -> Vec<u8> {
        use Section::{ClassDefs, FieldIds, MethodIds, ProtoIds, StringIds, TypeIds};
        let map_offset = self.out.add_map();
        let size = self.out.bytes.len();
        let mut header = Buffer(MAGIC.to_vec());
        header.bytes(&[0; 24]);
        let tables = [StringIds, TypeIds, ProtoIds, FieldIds, MethodIds, ClassDefs].map(|table| self.out.find(table));
        let words = [size, HEADER_SIZE as u32, ENDIAN_TAG, 0, 0, map_offset].into_iter();
        let words = words.chain(tables.into_iter().flat_map(<[u32; 2]>::from)).chain([size - data_offset, data_offset]);
        words.for_each(|word| header.u32(word));
        self.out.fill(Section::Header, &header);

        let mut file = self.out.bytes.0;
        let signature = sha1_smol::Sha1::from(&file[32..]).digest().bytes();
        file[12..32].copy_from_slice(&signature);
        let checksum = adler2::adler32_slice(&file[12..]);
        file[8..12].copy_from_slice(&checksum.to_le_bytes());
        file
    }
}

fn handle_type(kind: HandleKind) -> u32 {
    match kind {
        HandleKind::PutStatic => 0,
        HandleKind::GetStatic => 1,
        HandleKind::PutField => 2,
        HandleKind::GetField => 3,
        HandleKind::InvokeStatic => 4,
        HandleKind::InvokeVirtual => 5,
        HandleKind::NewInvokeSpecial => 6,
        HandleKind::InvokeSpecial => 7,
        HandleKind::InvokeInterface => 8,
    }
}
