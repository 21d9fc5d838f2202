//! Fuzzes the ELF loader.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    burin_fuzz::elf::check(bytes);
});
