//! Translates class files to DEX.
