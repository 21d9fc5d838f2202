//! How a user names classes and methods: `Foo`, `com.example.*`, `Foo.bar`, `*.toString`.

use crate::{ArtMethod, Class, describe};
use alloc::string::{String, ToString};

/// A name in which `*` stands for any characters, dots included.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamePattern(pub String);

impl NamePattern {
    /// Whether it matches all of `name`.
    pub fn matches(&self, name: &str) -> bool {
        let Some((first, rest)) = self.0.split_once('*') else { return self.0 == name };
        let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
        let inner = name.strip_prefix(first).and_then(|name| name.strip_suffix(last));
        middle.split('*').fold(inner, |left, part| Some(left?.split_once(part)?.1)).is_some()
    }

    /// Whether it names `class`.
    pub fn matches_class(&self, class: Class) -> bool {
        self.matches(&class.to_string())
    }

    /// Whether it names `method`, or its class.
    pub fn matches_method(&self, method: ArtMethod) -> bool {
        // Most classes can be ruled out by their first letter, which matters when there are thousands.
        let differs = |own: &u8| own.is_ascii_alphabetic() && method.class().descriptor().get(1) != Some(own);
        !self.0.as_bytes().first().is_some_and(differs)
            && (self.matches_class(method.class()) || self.matches(&describe::short(method).to_string()))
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
