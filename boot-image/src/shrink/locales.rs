//! Which of the JDK's locale bundles a program may load. All of them together are larger than the rest of the library.

use burin_runtime::objects::{ArtField, Obj, string};
use burin_runtime::threads::Thread;
use rustc_hash::FxHashSet;

const PACKAGES: &[&str] = &["sun.text.resources.", "sun.util.resources."];

/// The codes that the JDK takes for one language.
const SYNONYMS: &[&[&str]] = &[&["no", "nb", "nn"], &["he", "iw"], &["id", "in"], &["yi", "ji"], &["fil", "tl"]];

/// The languages that a program names, and English, which is the default.
pub struct Languages(FxHashSet<String>);

impl Languages {
    /// Any of `texts` may be a language, or a tag or a locale's name that starts with one.
    pub fn among<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        let starts = texts.filter_map(|text| text.split(['-', '_']).next()).filter(|start| start.len() <= 3);
        let mut codes: FxHashSet<String> = starts.chain(["en"]).map(str::to_lowercase).collect();
        for group in SYNONYMS {
            if group.iter().any(|&code| codes.contains(code)) {
                codes.extend(group.iter().map(|&code| code.into()));
            }
        }
        Self(codes)
    }

    /// Whether the bundle with this binary name is for one of them, or for the root locale.
    pub fn need(&self, bundle: &str) -> bool {
        bundle.split('_').nth(1).is_none_or(|language| self.0.contains(language))
    }
}

/// Whether the class with this binary name is locale data.
pub fn is_bundle(name: &str) -> bool {
    PACKAGES.iter().any(|package| name.starts_with(package))
}

/// The language of a constant such as `Locale.GERMANY`, if `field` is one.
pub fn language_in(thread: &Thread, field: ArtField) -> Option<Vec<u8>> {
    fn follow<'t>(object: Obj<'t>, name: &str) -> Option<Obj<'t>> {
        object.get_ref(object.class().field(name)?)
    }
    let is_constant = field.is_static() && field.type_descriptor() == b"Ljava/util/Locale;";
    let locale = is_constant.then(|| field.class().object(thread).get_ref(field))??;
    Some(string::to_mutf8(follow(follow(locale, "baseLocale")?, "language")?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_brings_its_regions_and_its_other_codes() {
        let languages = Languages::among(["de-CH", "NB", "french"].into_iter());
        let needed = ["Data", "Data_en_GB", "Data_de_AT", "Data_no", "Data_fr"].map(|bundle| languages.need(bundle));
        assert_eq!(needed, [true, true, true, true, false]);
    }
}
