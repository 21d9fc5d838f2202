//! A class file gives an error that names it, or DEX that the reader opens.

use burin_dex::DexFile;
use burin_dexer::{ClassFile, Options};

/// Translates one class file.
pub fn check(bytes: &[u8]) -> bool {
    let file = ClassFile { origin: "Given.class".into(), bytes: bytes.into() };
    match burin_dexer::dex(&[file], &Options::default()) {
        // Flags and names pass through unchecked, so validation may still refuse the file.
        Ok(files) => files.iter().all(|bytes| DexFile::parse(bytes).expect("the dexer writes DEX").validate().is_ok()),
        Err(error) => {
            assert!(error.to_string().starts_with("Given.class: "), "{error}");
            false
        }
    }
}
