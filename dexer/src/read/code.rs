//! Reads a `Code` attribute and turns its byte offsets into instruction positions.

use std::sync::Arc;

use noak::reader::attributes;
use rustc_hash::FxHashMap;

use super::bytecode;
use super::cursor::Cursor;
use super::pool::Pool;
use crate::error::{Result, bail};
use crate::model::{Code, Handler, Local, Variable};

/// `bytes` is the whole of the attribute that `attribute` was decoded from.
pub fn read(attribute: &attributes::Code<'_>, bytes: &[u8], pool: &mut Pool<'_>) -> Result<Code> {
    let mut header = Cursor::new(bytes);
    header.take(4)?;
    let length = header.i32()? as u32;
    if !(1..=0xffff).contains(&length) {
        bail!("damaged class file (a method has {length} bytes of code)");
    }
    let mut cursor = Cursor::new(header.take(length as usize)?);
    let mut code = Code::default();
    let mut offsets = Vec::new();
    while !cursor.is_at_end() {
        offsets.push(cursor.position() as u32);
        code.ops.push(bytecode::decode(&mut cursor, pool)?);
    }

    for handler in attribute.exception_handlers() {
        code.handlers.push(Handler {
            range: handler.start().as_u32()..handler.end().as_u32(),
            target: handler.handler().as_u32(),
            catches: handler.catch_type().map(|class| pool.class(class.as_u16())).transpose()?,
        });
    }
    let targets = code.ops.iter().flat_map(|op| op.targets()).chain(code.handlers.iter().map(|handler| handler.target));
    if let Some(stray) = targets.into_iter().find(|target| offsets.binary_search(target).is_err()) {
        bail!("a jump to offset {stray}, where no instruction starts");
    }
    read_debug_tables(attribute, pool, &mut code)?;

    let position = |offset: u32| offsets.partition_point(|&start| start < offset) as u32;
    code.ops.iter_mut().for_each(|op| op.retarget(position));
    code.move_tables(position);
    Ok(code)
}

/// These tables are read directly because `noak` 0.7 takes a line's 16-bit offset for 32 bits.
fn read_debug_tables(attribute: &attributes::Code<'_>, pool: &mut Pool<'_>, code: &mut Code) -> Result<()> {
    let (mut lines, mut variables, mut generics) = (Vec::new(), Vec::new(), Vec::new());
    for table in attribute.attributes() {
        let table = table?;
        match pool.raw().get(table.name())?.content.as_bytes() {
            b"LineNumberTable" => read_rows::<2>(table.content(), &mut lines)?,
            b"LocalVariableTable" => read_rows::<5>(table.content(), &mut variables)?,
            b"LocalVariableTypeTable" => read_rows::<5>(table.content(), &mut generics)?,
            _ => {}
        }
    }
    code.lines = lines.into_iter().map(|[start, line]| (start.into(), line)).collect();
    code.lines.sort_by_key(|run| run.0);
    let signatures: FxHashMap<(u16, u16), u16> =
        generics.into_iter().map(|[start, _, _, signature, slot]| ((start, slot), signature)).collect();
    for [start, length, name, descriptor, slot] in variables {
        let signature = signatures.get(&(start, slot)).map(|&index| pool.signature(index)).transpose()?;
        let variable = Arc::new(Variable { name: pool.text(name)?, ty: pool.value_type(descriptor)?, signature });
        code.locals.push(Local {
            range: start.into()..u32::from(start) + u32::from(length),
            slot: slot.into(),
            variable,
        });
    }
    Ok(())
}

/// Adds the rows of a counted table with `N` 16-bit columns to `rows`.
fn read_rows<const N: usize>(table: &[u8], rows: &mut Vec<[u16; N]>) -> Result<()> {
    let mut cursor = Cursor::new(table);
    for _ in 0..cursor.u16()? {
        let mut row = [0; N];
        for column in &mut row {
            *column = cursor.u16()?;
        }
        rows.push(row);
    }
    Ok(())
}
