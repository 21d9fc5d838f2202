//! The patterns of `--keep`, which the library's own rules use too.

use std::fmt;
use std::str::FromStr;

/// A binary name in which `*` stands for any characters but a dot, and `**` for any at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(String);

impl FromStr for Pattern {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.replace('/', ".");
        if text.split('.').any(str::is_empty) || text.contains(|c: char| c.is_whitespace() || "();[".contains(c)) {
            return Err("expected a name such as com.example.Model, com.example.Model.getName or com.example.**");
        }
        Ok(Self(text))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Pattern {
    /// Whether it matches the class `name`, or a class that this one is nested in.
    pub(super) fn matches_class(&self, name: &str) -> bool {
        name.match_indices('$').map(|(end, _)| &name[..end]).chain([name]).any(|name| matches(&self.0, name))
    }

    /// Read as a pattern for members: the part for the class, and the part for the member.
    pub(super) fn split(&self) -> Option<(&str, &str)> {
        self.0.rsplit_once('.')
    }
}

/// Takes time in proportion to the product of the lengths, however many stars there are.
pub(super) fn matches(pattern: &str, name: &str) -> bool {
    let Some(first_star) = pattern.find('*') else { return pattern == name };
    let Some(name) = name.strip_prefix(&pattern[..first_star]) else { return false };
    let (mut pattern, name) = (&pattern.as_bytes()[first_star..], name.as_bytes());
    // Whether the pattern so far matches each prefix of the name.
    let mut fits: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    while let Some(&next) = pattern.split_off_first() {
        if next == b'*' {
            let crosses_dots = pattern.first() == Some(&b'*');
            (0..name.len()).for_each(|at| fits[at + 1] |= fits[at] && (crosses_dots || name[at] != b'.'));
        } else {
            (0..name.len()).rev().for_each(|at| fits[at + 1] = fits[at] && name[at] == next);
            fits[0] = false;
        }
    }
    fits[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matching(pattern: &str) -> Vec<&'static str> {
        let pattern: Pattern = pattern.parse().unwrap();
        ["A", "a.B", "a.B$C", "a.Bee", "a.b.C"].into_iter().filter(|name| pattern.matches_class(name)).collect()
    }

    #[test]
    fn one_star_stays_in_a_package_and_two_do_not() {
        assert_eq!(matching("*"), ["A"]);
        assert_eq!(matching("a.*"), ["a.B", "a.B$C", "a.Bee"]);
        assert_eq!(matching("a.**"), ["a.B", "a.B$C", "a.Bee", "a.b.C"]);
        assert_eq!(matching("**C"), ["a.B$C", "a.b.C"]);
        assert_eq!(matching("*.*.*"), ["a.b.C"]);
    }

    #[test]
    fn a_class_comes_with_its_nested_classes() {
        assert_eq!(matching("a/B"), ["a.B", "a.B$C"]);
        assert_eq!(matching("a.B$C"), ["a.B$C"]);
    }

    #[test]
    fn what_no_name_can_match_is_refused() {
        for text in ["", "a.", ".a", "a..b", "a.b()", "class a"] {
            assert!(text.parse::<Pattern>().is_err(), "{text}");
        }
    }
}
