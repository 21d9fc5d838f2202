//! The table that names the kernel's functions in a fault report.
//!
//! Each function is a record: its offset in the kernel and its size as little-endian `u32`s, then its name after a
//! length byte. There is no index, because the table is searched only when the machine is about to stop.

use alloc::vec::Vec;

/// Appends a function to `table`, cutting a long name short.
pub fn push(table: &mut Vec<u8>, offset: u32, size: u32, name: &str) {
    let name = &name[..name.floor_char_boundary(u8::MAX.into())];
    table.extend(offset.to_le_bytes());
    table.extend(size.to_le_bytes());
    table.push(name.len() as u8);
    table.extend(name.as_bytes());
}

/// The name and the start of the function that holds `offset`.
pub fn find(mut table: &[u8], offset: u32) -> Option<(&str, u32)> {
    loop {
        let (start, rest) = table.split_first_chunk()?;
        let (size, rest) = rest.split_first_chunk()?;
        let (&length, rest) = rest.split_first()?;
        let (name, rest) = rest.split_at_checked(length.into())?;
        let start = u32::from_le_bytes(*start);
        if offset.wrapping_sub(start) < u32::from_le_bytes(*size) {
            return Some((core::str::from_utf8(name).ok()?, start));
        }
        table = rest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_only_offsets_inside_a_function() {
        let mut table = Vec::new();
        push(&mut table, 16, 8, &"é".repeat(200));
        push(&mut table, 32, 8, "second");
        assert_eq!(find(&table, 16), Some(("é".repeat(127).as_str(), 16)));
        assert_eq!(find(&table, 39), Some(("second", 32)));
        assert_eq!([15, 24, 40].map(|offset| find(&table, offset)), [None; 3]);
    }
}
