//! Fuzzes the image reader.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    burin_fuzz::image::check(bytes);
});
