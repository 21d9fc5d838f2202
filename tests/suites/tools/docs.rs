//! What the pages say of each other and of the tree.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use burin_tests::root;
use regex_lite::Regex;

fn pages() -> Vec<PathBuf> {
    let paths = walkdir::WalkDir::new(root().join("docs")).into_iter().map(|entry| entry.unwrap().into_path());
    paths.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([root().join("README.md")]).collect()
}

fn has_anchor(page: &Path, anchor: &str) -> bool {
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    let slug = |title: &str| title.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-");
    text.lines().any(|line| line.starts_with('#') && slug(line.trim_start_matches(['#', ' '])) == anchor)
}

#[test]
fn every_link_and_every_named_source_file_exists() {
    let link = Regex::new(r"\]\(([^)#:]*)(?:#([^)]*))?\)").unwrap();
    let source = Regex::new(r"`([a-z0-9-]+/(?:src|tests|examples|suites)/[\w./-]*)`").unwrap();
    let (mut broken, mut count) = (Vec::new(), 0);
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for found in link.captures_iter(&text) {
            let target = if found[1].is_empty() { page.clone() } else { page.with_file_name(&found[1]) };
            let is_sound = target.exists() && found.get(2).is_none_or(|anchor| has_anchor(&target, anchor.as_str()));
            broken.extend((!is_sound).then(|| format!("{}: {}", page.display(), &found[0])));
            count += 1;
        }
        let named = source.captures_iter(&text).filter(|found| !found[1].contains("NAME"));
        let absent = named.filter(|found| !root().join(&found[1]).exists());
        broken.extend(absent.map(|found| format!("{}: {}", page.display(), &found[0])));
    }
    assert!(broken.is_empty() && count > 100, "{broken:#?} of {count}");
}

#[test]
fn each_crate_uses_what_the_architecture_page_says() {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let section = page.split("\n## ").find(|section| section.starts_with("The crates")).unwrap();
    let mut earlier = BTreeSet::new();
    for row in section.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.split('|').collect();
        let (name, listed) = (cells[1].trim_matches([' ', '`']), cells[3].split('`').skip(1).step_by(2).collect());
        let manifest = fs::read_to_string(root().join(name).join("Cargo.toml")).unwrap();
        let tables = manifest.split("\n[").filter(|table| table.starts_with("dependencies]"));
        let used = tables.flat_map(str::lines).filter_map(|line| line.strip_prefix("burin-")?.split(['.', ' ']).next());
        assert_eq!(used.collect::<BTreeSet<_>>(), listed, "{name}");
        assert!(earlier.is_superset(&listed), "{name} uses a crate further down");
        earlier.insert(name);
    }
    assert!(earlier.contains("cli"));
}
