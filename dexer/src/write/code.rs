//! Encodes a method body as a `code_item` and a `debug_info_item`.

use alloc::vec::Vec;

use super::assemble::assemble;
use super::buffer::Buffer;
use super::symbols::Ids;
use crate::error::{Result, bail};
use crate::model::{Body, Catches, DebugEvent, DebugInfo};

const END_SEQUENCE: u8 = 0;
const ADVANCE_PC: u8 = 1;
const ADVANCE_LINE: u8 = 2;
const START_LOCAL: u8 = 3;
const START_LOCAL_EXTENDED: u8 = 4;
const END_LOCAL: u8 = 5;
const SET_FILE: u8 = 9;
/// Each opcode from here up advances both the address and the line, and records a position.
const FIRST_SPECIAL: u32 = 10;
const LINE_BASE: i32 = -4;
const LINE_RANGE: u32 = 15;

pub struct EncodedBody {
    code: Buffer,
    pub debug_info: Option<Buffer>,
}

impl EncodedBody {
    pub fn new(body: &Body, ids: &Ids) -> Result<EncodedBody> {
        let (instructions, addresses) = assemble(&body.instructions, ids);
        let (tries, handlers) = tries(body, &addresses, ids)?;
        let calls = body.instructions.iter().filter(|instruction| instruction.opcode.is_invoke());
        let mut code = Buffer::default();
        code.u16(body.registers);
        code.u16(body.ins);
        code.u16(calls.map(|call| call.registers.len() as u16).max().unwrap_or(0));
        code.u16((tries.len() / 8) as u16);
        code.u32(0);
        code.u32(instructions.len() / 2);
        code.bytes(&instructions.0);
        if tries.len() > 0 {
            code.align(4);
            code.bytes(&tries.0);
            code.bytes(&handlers.0);
        }
        Ok(EncodedBody { code, debug_info: body.debug_info.as_ref().map(|info| debug_info(info, &addresses, ids)) })
    }

    /// The `code_item`, once its debug information has a place.
    pub fn into_code_item(mut self, debug_info_offset: u32) -> Buffer {
        self.code.0[8..12].copy_from_slice(&debug_info_offset.to_le_bytes());
        self.code
    }
}

/// The try items, and the list of handlers they point into.
fn tries(body: &Body, addresses: &[u32], ids: &Ids) -> Result<(Buffer, Buffer)> {
    let mut distinct: Vec<&Catches> = body.tries.iter().map(|item| &item.catches).collect();
    distinct.sort_unstable();
    distinct.dedup();
    let (mut items, mut handlers) = (Buffer::default(), Buffer::default());
    handlers.uleb(distinct.len() as u32);
    let mut offsets = Vec::new();
    for catches in &distinct {
        let Ok(offset) = u16::try_from(handlers.len()) else { bail!("it has too many exception handlers for DEX") };
        offsets.push(offset);
        let typed = catches.iter().filter(|catch| catch.0.is_some()).count();
        handlers.sleb(if typed == catches.len() { typed as i32 } else { -(typed as i32) });
        for (ty, target) in catches.iter() {
            ty.iter().for_each(|ty| handlers.uleb(ids.types.index(ty)));
            handlers.uleb(addresses[*target as usize]);
        }
    }
    for item in &body.tries {
        // An item's length has 16 bits, so a longer range is cut between instructions.
        let mut bounds = &addresses[item.range.start as usize..=item.range.end as usize];
        while bounds.len() > 1 {
            let last = bounds.partition_point(|address| address - bounds[0] <= 0xffff) - 1;
            items.u32(bounds[0]);
            items.u16((bounds[last] - bounds[0]) as u16);
            items.u16(offsets[distinct.partition_point(|catches| **catches < item.catches)]);
            bounds = &bounds[last..];
        }
    }
    if items.len() / 8 > 0xffff {
        bail!("it has too many try blocks for DEX");
    }
    Ok((items, handlers))
}

fn debug_info(info: &DebugInfo, addresses: &[u32], ids: &Ids) -> Buffer {
    let first_line = |event: &(u32, DebugEvent)| if let DebugEvent::Line(line) = event.1 { Some(line) } else { None };
    let mut line = info.events.iter().find_map(first_line).unwrap_or(0).cast_signed();
    let mut address = 0;
    let mut out = Buffer::default();
    out.uleb(line as u32);
    out.uleb(info.parameter_names.len() as u32);
    info.parameter_names.iter().for_each(|name| out.optional_uleb(name.as_ref().map(|name| ids.strings.index(name))));
    if let Some(file) = &info.source_file {
        out.u8(SET_FILE);
        out.optional_uleb(Some(ids.strings.index(file)));
    }
    for (position, event) in &info.events {
        let mut step = addresses[*position as usize] - address;
        address += step;
        if step > if matches!(event, DebugEvent::Line(_)) { LINE_RANGE } else { 0 } {
            out.u8(ADVANCE_PC);
            out.uleb(core::mem::take(&mut step));
        }
        match event {
            DebugEvent::Line(next) => {
                let mut lines = next.cast_signed().wrapping_sub(line);
                line = next.cast_signed();
                if !(LINE_BASE..LINE_BASE + LINE_RANGE as i32).contains(&lines) {
                    out.u8(ADVANCE_LINE);
                    out.sleb(core::mem::take(&mut lines));
                }
                out.u8((FIRST_SPECIAL + (lines - LINE_BASE) as u32 + LINE_RANGE * step) as u8);
            }
            DebugEvent::StartLocal(register, variable) => {
                out.u8(if variable.signature.is_some() { START_LOCAL_EXTENDED } else { START_LOCAL });
                out.uleb((*register).into());
                out.optional_uleb(Some(ids.strings.index(&variable.name)));
                out.optional_uleb(Some(ids.types.index(&variable.ty)));
                variable.signature.iter().for_each(|signature| out.optional_uleb(Some(ids.strings.index(signature))));
            }
            DebugEvent::EndLocal(register) => {
                out.u8(END_LOCAL);
                out.uleb((*register).into());
            }
        }
    }
    out.u8(END_SEQUENCE);
    out
}
