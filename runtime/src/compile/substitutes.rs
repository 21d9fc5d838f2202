//! The library's methods that compiled code calls a faster twin of, in libcore's `burin.vm.Substitutes`.

use crate::objects::{ArtMethod, Loader};
use hashbrown::HashMap;

/// A class, a method and its descriptor, and whether the library itself sees to it that the first argument is not null.
const SUBSTITUTED: [(&str, &str, &str, bool); 8] = [
    ("Ljava/lang/StringLatin1;", "equals", "([B[B)Z", true),
    ("Ljava/lang/StringLatin1;", "compareTo", "([B[BII)I", true),
    ("Ljava/lang/StringLatin1;", "indexOfChar", "([BIII)I", true),
    ("Ljava/lang/StringCoding;", "hasNegatives", "([BII)Z", true),
    ("Ljava/lang/StringUTF16;", "getChar", "([BI)C", true),
    ("Ljava/lang/StringUTF16;", "putChar", "([BII)V", true),
    ("Ljava/util/Arrays;", "fill", "([ZZ)V", false),
    ("Ljava/util/Arrays;", "fill", "([BB)V", false),
];

/// For each method, its twin and that flag. A shrunk image may lack either.
pub(super) fn find() -> HashMap<ArtMethod, (ArtMethod, bool), super::Hasher> {
    let class = |descriptor: &str| Loader::boot().lookup(descriptor.as_bytes());
    let twins = class("Lburin/vm/Substitutes;").filter(|twins| twins.is_initialized());
    let pair = |(owner, name, descriptor, has_object): (&str, &str, &str, bool)| {
        Some((class(owner)?.method(name, descriptor)?, (twins?.method(name, descriptor)?, has_object)))
    };
    SUBSTITUTED.into_iter().filter_map(pair).collect()
}
