//! Tests of the reader, the validator and the verifier. Their DEX files come from `smali`, an independent assembler.

#![forbid(unsafe_code)]

mod corpus;
mod generated;
mod reader;
mod validation;
mod verifier;
