//! The offline image builder.
