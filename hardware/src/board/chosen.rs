//! `/chosen`, the node of the device tree in which whatever starts an image leaves word for it.
//!
//! The `fdt` crate only reads, and setting a property needs none of a parser's structure: the tree is a flat list of
//! tokens, into which new ones are spliced.

use alloc::vec::Vec;

use super::TreeError;
use super::node::number;

/// The boot line, as a string.
pub const BOOT_LINE: &str = "bootargs";
/// Random bytes.
pub const RNG_SEED: &str = "rng-seed";
/// Seconds since 1970 at boot, in eight bytes, for a board with no clock.
pub const EPOCH: &str = "burin,epoch";
/// Present if the serial loader started the image. The end of the run then restarts the board.
pub const LOADED: &str = "burin,loaded";

/// The words of the header.
const HEADER_WORDS: usize = 10;
const TOTAL_SIZE: usize = 1;
const TOKENS_AT: usize = 2;
const NAMES_AT: usize = 3;
const RESERVED_AT: usize = 4;
const NAMES_SIZE: usize = 8;
const TOKENS_SIZE: usize = 9;

const BEGIN_NODE: u32 = 1;
const END_NODE: u32 = 2;
const PROPERTY: u32 = 3;
const NOTHING: u32 = 4;

/// A copy of `tree` in which `/chosen` has these properties, in place of any with their names.
pub fn with_properties(tree: &[u8], properties: &[(&str, &[u8])]) -> Result<Vec<u8>, TreeError> {
    super::Tree::length(tree)?;
    let mut header = (0..HEADER_WORDS).map(|index| word(tree, 4 * index)).collect::<Result<Vec<_>, _>>()?;
    let part = |at: usize, size: usize| tree.get(header[at]..header[at] + header[size]).ok_or(TreeError);
    let (tokens, mut names) = (part(TOKENS_AT, TOKENS_SIZE)?, part(NAMES_AT, NAMES_SIZE)?.to_vec());
    let reserved = tree.get(header[RESERVED_AT]..).ok_or(TreeError)?;
    let reserved_count = reserved.chunks_exact(16).position(|entry| entry == [0; 16]).ok_or(TreeError)? + 1;

    let mut added = Vec::new();
    for (name, value) in properties {
        added.extend([PROPERTY, value.len() as u32, names.len() as u32].into_iter().flat_map(u32::to_be_bytes));
        added.extend(*value);
        added.resize(added.len().next_multiple_of(4), 0);
        names.extend(name.bytes().chain([0]));
    }
    let is_replaced = |at: usize| {
        let name = names.get(at..).and_then(|rest| rest.split(|&byte| byte == 0).next());
        properties.iter().any(|property| Some(property.0.as_bytes()) == name)
    };
    let tokens = splice(tokens, &added, is_replaced)?;

    header[RESERVED_AT] = 4 * HEADER_WORDS;
    (header[TOKENS_AT], header[TOKENS_SIZE]) = (header[RESERVED_AT] + 16 * reserved_count, tokens.len());
    (header[NAMES_AT], header[NAMES_SIZE]) = (header[TOKENS_AT] + tokens.len(), names.len());
    names.resize(names.len().next_multiple_of(4), 0);
    header[TOTAL_SIZE] = header[NAMES_AT] + names.len();
    let header: Vec<u8> = header.iter().flat_map(|&value| (value as u32).to_be_bytes()).collect();
    Ok([&header, &reserved[..16 * reserved_count], &tokens, &names].concat())
}

/// Copies `tokens`, with `added` at the start of `/chosen`, which is made if need be.
fn splice(tokens: &[u8], added: &[u8], is_replaced: impl Fn(usize) -> bool) -> Result<Vec<u8>, TreeError> {
    let (mut out, mut at, mut depth) = (Vec::new(), 0, 0);
    let (mut is_inside, mut was_found) = (false, false);
    loop {
        let kind = word(tokens, at)? as u32;
        let length = match kind {
            BEGIN_NODE => 4 + tokens[at + 4..].iter().position(|&byte| byte == 0).ok_or(TreeError)? + 1,
            PROPERTY => 12 + word(tokens, at + 4)?,
            END_NODE | NOTHING => 4,
            _ => return Err(TreeError),
        };
        let token = tokens.get(at..at + length.next_multiple_of(4)).ok_or(TreeError)?;
        match kind {
            BEGIN_NODE => {
                (depth, is_inside) = (depth + 1, depth == 1 && &token[4..length] == b"chosen\0");
                was_found |= is_inside;
                out.extend(token.iter().chain(if is_inside { added } else { &[] }));
            }
            END_NODE if depth <= 1 => {
                if !was_found {
                    out.extend([&BEGIN_NODE.to_be_bytes(), &b"chosen\0\0"[..], added, token].concat());
                }
                return Ok([&out, &tokens[at..]].concat());
            }
            END_NODE => {
                (depth, is_inside) = (depth - 1, false);
                out.extend(token);
            }
            PROPERTY if is_inside && is_replaced(word(token, 8)?) => {}
            _ => out.extend(token),
        }
        at += token.len();
    }
}

fn word(bytes: &[u8], at: usize) -> Result<usize, TreeError> {
    bytes.get(at..at + 4).map(number).ok_or(TreeError)
}
