//! Fuzzes the image reader.

#![no_main]
#![forbid(unsafe_code)]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    burin_fuzz::image::check(bytes);
});
