//! The burin command.
