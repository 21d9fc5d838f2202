//! Public paths that programs written against earlier releases use. New code names the items where they are defined.

pub use burin_dex::pattern::Pattern;
