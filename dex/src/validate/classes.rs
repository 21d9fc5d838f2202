//! Checks class definitions, their members, and the frame around each method's instructions.

use alloc::vec;
use alloc::vec::Vec;

use super::{Checked, Item, Validator};
use crate::access::{ACC_ABSTRACT, ACC_CONSTRUCTOR, ACC_INTERFACE, ACC_NATIVE, ACC_PRIVATE, ACC_STATIC};
use crate::bytes::{Cursor, u32_at};
use crate::code::CODE_HEADER_SIZE;
use crate::debug_info::Event;
use crate::header::CLASS_DEFS;
use crate::{ClassDef, ClassDefIdx, CodeItem, EncodedField, EncodedMethod, Handlers};

impl<'a> Validator<'a> {
    pub(super) fn classes(&mut self) -> Checked {
        let mut defined = vec![false; self.dex.type_count() as usize];
        self.each(CLASS_DEFS, |this, item, i| {
            let class = this.dex.class_def(ClassDefIdx(i));
            this.class_type(item, class.class)?;
            item.require(!core::mem::replace(&mut defined[class.class.index()], true), "the class is defined twice")?;
            class.superclass.map(|ty| this.class_type(item, ty)).transpose()?;
            let extends_object =
                class.superclass.is_none_or(|ty| this.dex.type_descriptor(ty) == b"Ljava/lang/Object;");
            item.require(extends_object || class.access_flags & ACC_INTERFACE == 0, "an interface extends a class")?;
            class.source_file.map(|name| this.string(item, name)).transpose()?;
            this.type_list(class.interfaces_offset)?;
            if let Some(list) = this.first_visit("interface list", class.interfaces_offset)? {
                class.interfaces().try_for_each(|ty| this.class_type(list, ty))?;
            }
            this.class_data(&class)?;
            this.static_values(item, &class)?;
            this.annotations_directory(&class)
        })
    }

    fn class_data(&mut self, class: &ClassDef<'a>) -> Checked {
        if class.class_data_offset == 0 {
            return Ok(());
        }
        let item = Item::new("class data", class.class_data_offset as usize);
        let data = class.class_data();
        self.claim_decoded(item, data.virtual_methods.following(3, 0).cursor)?;
        data.static_fields().try_for_each(|field| self.field(item, class, field, true))?;
        data.instance_fields().try_for_each(|field| self.field(item, class, field, false))?;
        data.direct_methods().try_for_each(|method| self.method(item, class, method, true))?;
        data.virtual_methods().try_for_each(|method| self.method(item, class, method, false))?;
        let distinct = all_distinct(data.fields().map(|f| f.idx.0)) && all_distinct(data.methods().map(|m| m.idx.0));
        item.require(distinct, "a member is declared twice")
    }

    fn field(&self, item: Item, class: &ClassDef<'a>, field: EncodedField, is_static: bool) -> Checked {
        item.require(field.idx.0 < self.dex.field_count(), "a field index is out of range")?;
        item.require(self.dex.field_id(field.idx).class == class.class, "a field belongs to another class")?;
        item.require(is_static || class.access_flags & ACC_INTERFACE == 0, "an interface has an instance field")?;
        item.require((field.access_flags & ACC_STATIC != 0) == is_static, "a field's flags do not fit its list")
    }

    fn method(&mut self, item: Item, class: &ClassDef<'a>, method: EncodedMethod, is_direct: bool) -> Checked {
        item.require(method.idx.0 < self.dex.method_count(), "a method index is out of range")?;
        item.require(self.dex.method_id(method.idx).class == class.class, "a method belongs to another class")?;
        let has = |flags: u32| method.access_flags & flags != 0;
        let name = self.dex.method_name(method.idx);
        let is_initializer = name.starts_with(b"<");
        let flags_fit_name = match name {
            b"<init>" => !has(ACC_STATIC) && class.access_flags & ACC_INTERFACE == 0,
            b"<clinit>" => has(ACC_STATIC),
            _ => !has(ACC_CONSTRUCTOR),
        };
        item.require(flags_fit_name, "a method's flags do not fit its name")?;
        let should_be_direct = is_initializer || has(ACC_STATIC | ACC_PRIVATE);
        item.require(should_be_direct == is_direct, "a method's flags do not fit its list")?;
        item.require(!(is_direct && has(ACC_ABSTRACT)), "a direct method is abstract")?;
        let needs_code = !has(ACC_ABSTRACT | ACC_NATIVE);
        item.require(needs_code == (method.code_offset != 0), "a method must have code unless abstract or native")?;
        self.first_visit("code", method.code_offset)?.map_or(Ok(()), |item| self.code(item))
    }

    fn code(&mut self, item: Item) -> Checked {
        let code = self.dex.code_item(item.offset as u32);
        let units = u32_at(self.dex.bytes, item.offset + 12) as usize;
        item.require(item.offset.is_multiple_of(4), "it is misaligned")?;
        item.require(code.ins <= code.registers, "it has more arguments than registers")?;
        self.claim(item, item.offset + CODE_HEADER_SIZE + 2 * units)?;
        if code.try_count > 0 {
            self.tries(&code)?;
        }
        self.debug_info(&code)
    }

    fn tries(&mut self, code: &CodeItem<'a>) -> Checked {
        let item = Item::new("try blocks", code.tries_offset());
        let mut cursor = Cursor::new(self.dex.bytes, code.handler_lists_offset());
        let start = cursor.rest().len();
        let mut list_offsets = Vec::new();
        for _ in 0..cursor.count() {
            list_offsets.push(start - cursor.rest().len());
            let mut handlers = Handlers::read(cursor);
            for handler in &mut handlers {
                handler.ty.map(|ty| self.descriptor(item, ty)).transpose()?;
                item.require(handler.pc < code.units.len(), "a handler is outside the code")?;
            }
            cursor = handlers.cursor;
        }
        self.claim_decoded(item, cursor)?;
        let mut previous_end = 0;
        for block in code.tries() {
            let is_inside = previous_end <= block.start && block.end <= code.units.len();
            item.require(is_inside, "a try block is out of order or outside the code")?;
            let has_list = list_offsets.binary_search(&block.handlers_offset.into()).is_ok();
            item.require(has_list, "a try block does not point at a handler list")?;
            previous_end = block.end;
        }
        Ok(())
    }

    fn debug_info(&mut self, code: &CodeItem<'a>) -> Checked {
        let (Some(item), Some(info)) = (self.first_visit("debug info", code.debug_info_offset())?, code.debug_info())
        else {
            return Ok(());
        };
        for name in info.parameter_names().flatten() {
            self.string(item, name)?;
        }
        let mut events = info.events();
        for event in &mut events {
            if let Event::StartLocal(local) = event {
                local.ty.map(|ty| self.descriptor(item, ty)).transpose()?;
                for string in [local.name, local.signature].into_iter().flatten() {
                    self.string(item, string)?;
                }
            }
        }
        self.claim_decoded(item, events.cursor)
    }
}

fn all_distinct(indices: impl Iterator<Item = u32>) -> bool {
    let mut indices: Vec<u32> = indices.collect();
    indices.sort_unstable();
    indices.is_sorted_by(|a, b| a < b)
}
