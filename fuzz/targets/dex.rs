//! Fuzzes the DEX reader and the verifier.

#![no_main]
#![forbid(unsafe_code)]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    burin_fuzz::dex::check(bytes);
});
