//! The library's methods that compiled code calls a faster twin of, in libcore's `burin.vm.Substitutes`.

use crate::objects::{ArtMethod, Loader};
use hashbrown::HashMap;

const LATIN1: &str = "Ljava/lang/StringLatin1;";
const UTF16: &str = "Ljava/lang/StringUTF16;";
const CODING: &str = "Ljava/lang/StringCoding;";
const ARRAYS: &str = "Ljdk/internal/util/ArraysSupport;";

/// A class, a method, its descriptor and its twin's name. Not every JDK has every one.
const SUBSTITUTED: [(&str, &str, &str, &str); 12] = [
    (LATIN1, "equals", "([B[B)Z", "equals"),
    (LATIN1, "compareTo", "([B[BII)I", "compareTo"),
    (LATIN1, "indexOfChar", "([BIII)I", "indexOfChar"),
    (LATIN1, "indexOf", "([BI[BII)I", "indexOf"),
    (CODING, "hasNegatives", "([BII)Z", "hasNegatives"),
    (CODING, "countPositives", "([BII)I", "countPositives"),
    (UTF16, "getChar", "([BI)C", "getChar"),
    (UTF16, "putChar", "([BII)V", "putChar"),
    (UTF16, "compareValues", "([B[BII)I", "compareValues"),
    (UTF16, "indexOfCharUnsafe", "([BIII)I", "indexOfWideChar"),
    // JDK 17's method of this name checks the bounds for the one above, but its callers have done so too.
    (UTF16, "indexOfChar", "([BIII)I", "indexOfWideChar"),
    (ARRAYS, "vectorizedMismatch", "(Ljava/lang/Object;JLjava/lang/Object;JII)I", "vectorizedMismatch"),
];

/// For each method, its twin. A shrunk image may lack either.
pub(super) fn find() -> HashMap<ArtMethod, ArtMethod, super::Hasher> {
    let class = |descriptor: &str| Loader::boot().lookup(descriptor.as_bytes());
    let twins = class("Lburin/vm/Substitutes;").filter(|twins| twins.is_initialized());
    let pair = |(owner, name, descriptor, twin): (&str, &str, &str, &str)| {
        Some((class(owner)?.method(name, descriptor)?, twins?.method(twin, descriptor)?))
    };
    SUBSTITUTED.into_iter().filter_map(pair).collect()
}
