//! Files that `parse` or `validate` must refuse, and the reason given.

use burin_dex::{DexError, DexFile};

use crate::corpus::{self, BYTES, patched};

fn refusal(bytes: &[u8]) -> String {
    DexFile::parse(bytes).and_then(|dex| dex.validate()).map_or_else(|error| error.to_string(), |()| "valid".into())
}

fn word(offset: usize) -> usize {
    u32::from_le_bytes(BYTES[offset..][..4].try_into().unwrap()) as usize
}

#[test]
fn smali_output_is_valid() {
    assert_eq!(corpus::dex().validate(), Ok(()));
}

#[test]
fn other_containers_are_refused_by_name() {
    for (magic, expected) in [
        (&b"cdex001\0"[..], "CompactDex files"),
        (b"vdex027\0", "VDEX files"),
        (b"\x7fELF", "OAT (ELF) files"),
        (b"dex\n041\0", "DEX version 041"),
        (b"\xca\xfe\xba\xbe", "not a DEX file"),
    ] {
        let error = refusal(&patched(0, magic));
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn every_truncation_is_refused_and_padding_is_ignored() {
    for size in 8..BYTES.len() {
        assert!(matches!(DexFile::parse(&BYTES[..size]), Err(DexError::Truncated { actual, .. }) if actual == size));
    }
    assert_eq!(refusal(&[&BYTES[..], &[0xff; 100]].concat()), "valid");
}

#[test]
fn damage_fails_the_checksum() {
    let mut bytes = BYTES.clone();
    bytes[20] ^= 1;
    assert!(refusal(&bytes).contains("checksum"));
}

#[test]
fn each_kind_of_item_is_checked() {
    let dex = corpus::dex();
    let [strings, types, protos, fields, methods, classes] = [0x3c, 0x44, 0x4c, 0x54, 0x5c, 0x64].map(word);
    let sample = classes + 32 * dex.find_class_def(b"Lzoo/Sample;").unwrap().idx.index();
    let pet = classes + 32 * dex.find_class_def(b"LPet;").unwrap().idx.index();
    let animal = dex.find_type(b"LAnimal;").unwrap().0.to_le_bytes();
    let code = corpus::method(&dex, "divide").code_offset as usize;
    let tries = code + 16 + 2 * 6;
    let static_values = word(sample + 28);
    let far: &[u8] = &[0xf0, 0xff, 0xff, 0x7f];
    let cases: [(usize, &[u8], &str); 22] = [
        (0x38, far, "table is misaligned or outside"),
        (0x34, far, "map is missing"),
        (strings, far, "outside the file"),
        (strings + 8, &BYTES[strings + 4..][..4], "not sorted"),
        (word(strings + 4) + 1, &[0xff], "not modified UTF-8"),
        (types, &[0; 4], "not a type descriptor"),
        (protos, &[0; 4], "shorty does not match"),
        (fields + 4, far, "string index is out of range"),
        (methods + 2, &[0xff; 2], "prototype index is out of range"),
        (classes + 32, &BYTES[classes..][..4], "defined twice"),
        (pet + 8, &animal, "an interface extends a class"),
        (sample + 8, &[0; 4], "stands for a class"),
        (pet + 24, &BYTES[sample + 24..][..4], "belongs to another class"),
        (word(sample + 20) + 4, far, "runs past the end"),
        (static_values + 1, &[0x17], "does not have its field's type"),
        (static_values + 1, &[0x05], "badly encoded"),
        (static_values, &[0x01, 0x1c].into_iter().cycle().take(100).collect::<Vec<u8>>(), "badly encoded"),
        (code + 2, &[7], "more arguments than registers"),
        (code + 8, far, "outside the file"),
        (code + 12, far, "runs past the end"),
        (tries + 4, &[6], "outside the code"),
        (tries + 6, &[2], "does not point at a handler list"),
    ];
    for (offset, new, expected) in cases {
        let error = refusal(&patched(offset, new));
        assert!(error.contains(expected), "wanted {expected}, got {error}");
    }
}
