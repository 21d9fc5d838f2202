//! Reads a `Code` attribute and turns its byte offsets into instruction positions.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::bytecode;
use super::cursor::Cursor;
use super::file::Attribute;
use super::pool::Pool;
use crate::collections::FxHashMap;
use crate::error::{Error, Result, bail};
use crate::model::{Code, Handler, Local, Variable};

pub fn read<'a>(attribute: &'a [u8], pool: &mut Pool<'a>) -> Result<Code> {
    let mut header = Cursor::new(attribute);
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
        code.ops.push(bytecode::decode(&mut cursor, pool).map_err(Error::in_code)?);
    }

    code.handlers = header.list(|bytes| {
        let (start, end, target) = (bytes.u16()?.into(), bytes.u16()?.into(), bytes.u16()?.into());
        Ok(Handler { range: start..end, target, catches: pool.optional_class(bytes.u16()?)? })
    })?;
    let targets = code.ops.iter().flat_map(|op| op.targets()).chain(code.handlers.iter().map(|handler| handler.target));
    if let Some(stray) = targets.into_iter().find(|target| offsets.binary_search(target).is_err()) {
        return Err(Error::new(format!("a jump to offset {stray}, where no instruction starts")).in_code());
    }
    read_debug_tables(&pool.attributes(&mut header)?, pool, &mut code)?;

    let position = |offset: u32| offsets.partition_point(|&start| start < offset) as u32;
    code.ops.iter_mut().for_each(|op| op.retarget(position));
    code.move_tables(position);
    Ok(code)
}

fn read_debug_tables(tables: &[Attribute<'_>], pool: &mut Pool<'_>, code: &mut Code) -> Result<()> {
    let (mut lines, mut variables, mut generics) = (Vec::new(), Vec::new(), Vec::new());
    for table in tables {
        match table.name {
            b"LineNumberTable" => read_rows::<2>(table.content, &mut lines)?,
            b"LocalVariableTable" => read_rows::<5>(table.content, &mut variables)?,
            b"LocalVariableTypeTable" => read_rows::<5>(table.content, &mut generics)?,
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
