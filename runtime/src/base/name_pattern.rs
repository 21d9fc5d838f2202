//! How a user names classes and methods: `Foo`, `com.example.*`, `Foo.bar`, `*.toString`.

use alloc::string::String;

/// A [pattern](burin_dex::pattern) as the tools read it, where even a single `*` may cross dots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamePattern(pub String);

impl NamePattern {
    /// Whether it matches all of `name`.
    pub fn matches(&self, name: &str) -> bool {
        burin_dex::pattern::matches_loosely(&self.0, name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_anything() {
        let matches = |pattern: &str, name| NamePattern(pattern.into()).matches(name);
        for pattern in ["a.b.Cé", "*", "a.*", "*.Cé", "a*b*é", "**", "a.b.Cé*"] {
            assert!(matches(pattern, "a.b.Cé"), "{pattern}");
        }
        for pattern in ["", "a.b", "b*", "*b", "a*C*b*", "a.b.*.Cé"] {
            assert!(!matches(pattern, "a.b.Cé"), "{pattern}");
        }
    }
}
