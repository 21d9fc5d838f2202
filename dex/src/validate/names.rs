//! The syntax of strings, descriptors and member names.
//!
//! Names follow the JVM's rules, which are wider than those of DEX, so that any class file can be dexed.

/// The length in UTF-16 units, if `bytes` is modified UTF-8 in shortest form. Then equal strings have equal bytes.
pub(crate) fn utf16_len(mut bytes: &[u8]) -> Option<usize> {
    let mut units = 0;
    loop {
        bytes = match bytes {
            [] => return Some(units),
            [1..=0x7f, rest @ ..]
            | [0xc0, 0x80, rest @ ..]
            | [0xc2..=0xdf, 0x80..=0xbf, rest @ ..]
            | [0xe0, 0xa0..=0xbf, 0x80..=0xbf, rest @ ..]
            | [0xe1..=0xef, 0x80..=0xbf, 0x80..=0xbf, rest @ ..] => rest,
            _ => return None,
        };
        units += 1;
    }
}

pub(super) fn is_field_name(name: &[u8]) -> bool {
    !name.is_empty() && !name.iter().any(|byte| b".;[/".contains(byte))
}

pub(super) fn is_method_name(name: &[u8]) -> bool {
    matches!(name, b"<init>" | b"<clinit>") || (is_field_name(name) && !name.iter().any(|byte| b"<>".contains(byte)))
}

pub(super) fn is_descriptor(descriptor: &[u8]) -> bool {
    let dimensions = descriptor.iter().take_while(|&&byte| byte == b'[').count();
    let element_is_valid = match &descriptor[dimensions..] {
        b"V" => dimensions == 0,
        [letter] => b"ZBCSIJFD".contains(letter),
        [b'L', name @ .., b';'] => name.split(|&byte| byte == b'/').all(is_field_name),
        _ => false,
    };
    element_is_valid && dimensions <= 255
}

/// The letter that stands for a type in a shorty.
pub(super) fn shorty_letter(descriptor: &[u8]) -> u8 {
    if let &[letter] = descriptor { letter } else { b'L' }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_shortest_forms_are_modified_utf8() {
        assert_eq!(utf16_len(b"a\xc0\x80\xc3\xa9\xed\xa0\xbd\xed\xb8\x80"), Some(5));
        for bad in [&b"\0"[..], b"\xc1\x81", b"\xe0\x81\x81", b"\xf0\x9f\x98\x80", b"\x80", b"\xe2\x82"] {
            assert_eq!(utf16_len(bad), None, "{bad:x?}");
        }
    }

    #[test]
    fn descriptors_follow_the_grammar() {
        for good in ["V", "[[J", "La/b$c;", "[Lwith space;"] {
            assert!(is_descriptor(good.as_bytes()), "{good}");
        }
        for bad in ["", "[", "[V", "X", "L;", "La//b;", "La.b;", "La", "La;;", "II"] {
            assert!(!is_descriptor(bad.as_bytes()), "{bad}");
        }
        let array = |dimensions| ("[".repeat(dimensions) + "I").into_bytes();
        assert!(is_descriptor(&array(255)) && !is_descriptor(&array(256)));
    }
}
