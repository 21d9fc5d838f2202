//! Class patterns: the one syntax in which a user names classes and their members.
//!
//! A pattern is a binary name such as `java.util.Map$Entry`, with dots or slashes between its parts. In it, `*` stands
//! for any characters but a dot, and `**` for any characters at all. Where an option takes members, the pattern may
//! end in a member's name, as `java.util.Map.get*` does.
//!
//! [`matches()`] and [`Pattern`] implement exactly that. Two groups of options also accept a shorter form, on which
//! existing command lines rely, and each has a function here that makes its allowance:
//!
//! | Options | Function | Allowance |
//! |---|---|---|
//! | Those that select what to show, such as `--trace-filter` | [`matches_loosely`] | A single `*` crosses dots too. |
//! | `--leave-as-dex` | [`matches_class_or_prefix`] | A pattern with no star is a prefix. |
//!
//! No function that matches allocates, so the board can try a pattern on every method that it has.

use alloc::string::String;
use core::fmt;
use core::str::FromStr;

/// A pattern that has been checked for mistakes which would keep it from matching any name.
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
    /// Whether it matches the class with the binary name `name`, or a class that this one is nested in.
    pub fn matches_class(&self, name: &str) -> bool {
        matches_class(&self.0, name)
    }

    /// Reads it as a pattern for members, and returns the pattern for the class and the one for the member's name.
    pub fn split_member(&self) -> Option<(&str, &str)> {
        self.0.rsplit_once('.')
    }
}

/// Whether `pattern` matches all of `name`, which is a binary name, a member's name, or the two joined by a dot.
pub fn matches(pattern: &str, name: &str) -> bool {
    search(pattern, name, SingleStar::StopsAtDots)
}

/// As [`matches()`], except that `*` crosses dots as `**` does. So `*.toString` matches `java.lang.Object.toString`.
pub fn matches_loosely(pattern: &str, name: &str) -> bool {
    search(pattern, name, SingleStar::CrossesDots)
}

/// As [`Pattern::matches_class`], except that a pattern with no star matches every class whose name starts with it.
pub fn matches_class_or_prefix(pattern: &str, name: &str) -> bool {
    if pattern.contains('*') {
        matches_class(pattern, name)
    } else {
        name.get(..pattern.len()).is_some_and(|start| matches(pattern, start))
    }
}

fn matches_class(pattern: &str, name: &str) -> bool {
    let enclosing = name.match_indices('$').map(|(end, _)| &name[..end]);
    enclosing.chain([name]).any(|class| matches(pattern, class))
}

/// How far a `*` that stands alone may reach.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SingleStar {
    StopsAtDots,
    CrossesDots,
}

/// What is left to match of the pattern and of the name.
#[derive(Clone, Copy)]
struct Rest<'a> {
    pattern: &'a [u8],
    name: &'a [u8],
}

impl Rest<'_> {
    /// What is left once the star before `self.pattern` has taken one more byte, if the name has one.
    fn stretched(self) -> Option<Self> {
        Some(Self { name: self.name.get(1..)?, ..self })
    }
}

/// Matches from left to right. Each star takes nothing at first, and after a mismatch one of them takes a byte more.
///
/// Only two stars are ever stretched, so the search needs no stack and is never exponential. One is the latest *wide*
/// star, which crosses dots: it can take whatever any star before it could have. The other is the latest *narrow* star
/// after that: an earlier narrow star either is in the same part of the name, so that this one can take its bytes, or
/// is held in place by a dot between them.
fn search(pattern: &str, name: &str, single_star: SingleStar) -> bool {
    let mut rest = Rest { pattern: pattern.as_bytes(), name: name.as_bytes() };
    let mut after_wide: Option<Rest<'_>> = None;
    let mut after_narrow: Option<Rest<'_>> = None;
    loop {
        match (rest.pattern, rest.name) {
            ([], []) => return true,
            ([b'*', ..], _) => {
                let stars = rest.pattern.iter().take_while(|&&byte| byte == b'*').count();
                rest.pattern = &rest.pattern[stars..];
                if stars == 1 && single_star == SingleStar::StopsAtDots {
                    after_narrow = Some(rest);
                } else {
                    after_wide = Some(rest);
                    after_narrow = None;
                }
            }
            ([wanted, pattern @ ..], [found, name @ ..]) if wanted == found || (*wanted == b'/' && *found == b'.') => {
                rest = Rest { pattern, name };
            }
            _ => {
                after_narrow = after_narrow.filter(|it| !it.name.starts_with(b".")).and_then(Rest::stretched);
                if after_narrow.is_none() {
                    after_wide = after_wide.and_then(Rest::stretched);
                }
                let Some(retry) = after_narrow.or(after_wide) else { return false };
                rest = retry;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;
    use alloc::{format, vec};

    use super::*;

    fn classes_where(is_wanted: impl Fn(&str) -> bool) -> Vec<&'static str> {
        ["A", "a.B", "a.B$C", "a.Bee", "a.b.C"].into_iter().filter(|name| is_wanted(name)).collect()
    }

    fn matching(pattern: &str) -> Vec<&'static str> {
        let pattern: Pattern = pattern.parse().unwrap();
        classes_where(|name| pattern.matches_class(name))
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
    fn the_last_part_may_name_a_member() {
        assert_eq!("a/B.get*".parse::<Pattern>().unwrap().split_member(), Some(("a.B", "get*")));
        assert_eq!("A".parse::<Pattern>().unwrap().split_member(), None);
    }

    #[test]
    fn what_no_name_can_match_is_refused() {
        for text in ["", "a.", ".a", "a..b", "a.b()", "class a"] {
            assert!(text.parse::<Pattern>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_loose_star_stands_for_anything() {
        for pattern in ["a.b.Cé", "*", "a.*", "*.Cé", "a*b*é", "**", "a.b.Cé*", "a/b/Cé", "a/**"] {
            assert!(matches_loosely(pattern, "a.b.Cé"), "{pattern}");
        }
        for pattern in ["", "a.b", "b*", "*b", "a*C*b*", "a.b.*.Cé"] {
            assert!(!matches_loosely(pattern, "a.b.Cé"), "{pattern}");
        }
        assert_eq!(classes_where(|name| matches_loosely("a.B", name)), ["a.B"]);
    }

    #[test]
    fn only_a_pattern_with_no_star_is_a_prefix() {
        let left = |pattern| classes_where(|name| matches_class_or_prefix(pattern, name));
        assert_eq!(left("a.B"), ["a.B", "a.B$C", "a.Bee"]);
        assert_eq!(left("a.B$"), ["a.B$C"]);
        assert_eq!(left("a/b/"), ["a.b.C"]);
        assert_eq!(left(""), ["A", "a.B", "a.B$C", "a.Bee", "a.b.C"]);
        assert_eq!(left("a.*"), ["a.B", "a.B$C", "a.Bee"]);
        assert_eq!(left("**.B"), ["a.B", "a.B$C"]);
        assert!(!matches_class_or_prefix("e", "é"));
    }

    /// The syntax as it is defined, which tries every length for every star.
    fn by_definition(pattern: &[u8], name: &[u8]) -> bool {
        let after_any = |rest, most| (0..=most).any(|taken| by_definition(rest, &name[taken..]));
        match pattern {
            [] => name.is_empty(),
            [b'*', b'*', rest @ ..] => after_any(rest, name.len()),
            [b'*', rest @ ..] => after_any(rest, name.iter().take_while(|&&byte| byte != b'.').count()),
            [first, rest @ ..] => name.first() == Some(first) && by_definition(rest, &name[1..]),
        }
    }

    /// Every string of up to `most` of the `pieces`.
    fn strings(pieces: &[&str], most: usize) -> Vec<String> {
        let mut all = vec![String::new()];
        if most > 0 {
            let shorter = strings(pieces, most - 1);
            all.extend(shorter.iter().flat_map(|start| pieces.iter().map(move |piece| format!("{start}{piece}"))));
        }
        all
    }

    #[test]
    fn every_short_pattern_matches_what_the_definition_says() {
        let names = strings(&["a", "b", "."], 4);
        for pattern in strings(&["a", "b", ".", "*", "**"], 5) {
            let widened = pattern.split('*').collect::<Vec<_>>().join("**").replace("****", "**");
            for name in &names {
                let strict = by_definition(pattern.as_bytes(), name.as_bytes());
                assert_eq!(matches(&pattern, name), strict, "{pattern} {name}");
                let loose = by_definition(widened.as_bytes(), name.as_bytes());
                assert_eq!(matches_loosely(&pattern, name), loose, "{pattern} {name}");
            }
        }
    }

    /// Trying every length for every star would never finish this.
    #[test]
    fn many_stars_do_not_make_the_search_explode() {
        let name = "a".repeat(200);
        for stars in ["*a", "**a", "**a*a"] {
            assert!(matches(&stars.repeat(50), &name), "{stars}");
            assert!(!matches(&(stars.repeat(50) + "b"), &name), "{stars}");
        }
    }
}
