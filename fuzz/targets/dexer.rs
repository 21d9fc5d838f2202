//! Fuzzes the dexer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    burin_fuzz::dexer::check(bytes);
});
