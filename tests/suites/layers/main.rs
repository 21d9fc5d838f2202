//! The shape of the source: layers, cycles, and where certain things may be. It builds and runs nothing.

#![forbid(unsafe_code)]

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use burin_tests::root;
use imports::{cycles, graph, has_word, module_of, sources};
use regex_lite::Regex;

/// The module that keeps the old paths. It stands above every layer.
const COMPAT: &str = "compat";

/// The rows of the table in the doc comments of `file` that starts with the column `heading`, cell by cell.
fn table(file: &str, heading: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(root().join(file)).unwrap();
    let lines = text.lines().map(|line| line.trim_start_matches(['/', '!', ' ']));
    let rows = lines.skip_while(|line| !line.starts_with(&format!("| {heading} |"))).skip(2);
    let cells = |row: &str| row.split('|').skip(1).map(|cell| cell.trim().to_owned()).collect();
    let rows: Vec<Vec<String>> = rows.take_while(|line| line.starts_with('|')).map(cells).collect();
    assert!(!rows.is_empty(), "{file} has no table of {heading}");
    rows
}

/// The words in backquotes.
fn quoted(cell: &str) -> impl Iterator<Item = String> {
    cell.split('`').skip(1).step_by(2).map(str::to_owned)
}

fn layers_in(file: &str) -> BTreeMap<String, u32> {
    let rows = table(file, "Layer");
    rows.iter().flat_map(|row| quoted(&row[1]).map(|module| (module, row[0].parse().unwrap()))).collect()
}

fn layers() -> BTreeMap<String, u32> {
    layers_in("runtime/src/lib.rs")
}

#[test]
fn the_runtime_has_at_most_sixteen_modules_and_each_has_a_layer() {
    let modules: BTreeSet<String> = graph(&root().join("runtime/src")).into_keys().collect();
    assert!(modules.len() <= 16, "{modules:?}");
    assert_eq!(modules, layers().into_keys().chain([COMPAT.into()]).collect());
    assert_eq!(layers_in("docs/architecture.md"), layers());
}

#[test]
fn no_module_of_the_runtime_imports_from_a_higher_layer() {
    let (layers, mut upward) = (layers(), Vec::new());
    for (module, used) in graph(&root().join("runtime/src")).into_iter().filter(|it| it.0 != COMPAT) {
        // A name that has no layer is one of the old paths.
        let higher = used.iter().filter(|(name, _)| layers.get(*name).is_none_or(|layer| *layer > layers[&module]));
        upward.extend(higher.map(|(name, file)| format!("{} uses crate::{name}", file.display())));
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn a_cycle_in_the_runtime_has_at_most_four_modules() {
    let graph = graph(&root().join("runtime/src"));
    assert!(cycles(&graph).iter().all(|cycle| cycle.len() <= 4), "{:?}", cycles(&graph));
}

#[test]
fn the_kernel_and_the_command_have_no_cycle() {
    for src in ["kernel/src", "cli/src"] {
        let graph = graph(&root().join(src));
        assert_eq!(cycles(&graph), BTreeSet::new(), "{src}");
        // An item at the crate's top could hide a cycle.
        let hidden: Vec<_> = graph.values().flatten().filter(|(name, _)| !graph.contains_key(*name)).collect();
        assert!(hidden.is_empty() && graph.len() > 10, "{hidden:#?}");
    }
}

#[test]
fn at_most_five_files_of_the_kernel_name_the_runtime() {
    let files = sources(&root().join("kernel")).into_iter();
    let naming: Vec<_> = files.filter(|(_, text)| has_word(text, "burin_runtime")).map(|(file, _)| file).collect();
    assert!((1..=5).contains(&naming.len()), "{naming:#?}");
}

#[test]
fn the_upcalls_are_those_that_are_listed_and_each_goes_up() {
    let (src, layers) = (root().join("runtime/src"), layers());
    let files = sources(&src);
    let modules_with = |pattern: String| -> BTreeSet<String> {
        let pattern = Regex::new(&pattern).unwrap();
        files
            .iter()
            .filter(|(_, text)| pattern.is_match(text))
            .map(|(file, _)| module_of(&src, file).remove(0))
            .collect()
    };
    let mut listed = BTreeSet::new();
    for row in table("runtime/src/lib.rs", "Trait") {
        let [name, lower] = [0, 1].map(|column| quoted(&row[column]).next().unwrap());
        assert_eq!(modules_with(format!(r"trait {name}\b")), [lower.clone()].into(), "{name}");
        let implementers: BTreeSet<String> = quoted(&row[2]).collect();
        assert_eq!(modules_with(format!(r"impl (\w+::)?{name} for")), implementers, "{name}");
        assert!(implementers.iter().all(|higher| layers[&lower] < layers[higher]), "{name}");
        listed.insert(name);
    }
    let declared = Regex::new(r"Upcall<dyn (\w+)>").unwrap();
    for found in files.iter().flat_map(|(_, text)| declared.captures_iter(text)) {
        assert!(listed.contains(&found[1]), "{} is not listed", &found[1]);
    }
}

#[test]
fn the_methods_of_a_thread_are_in_the_files_that_its_page_lists() {
    let src = root().join("runtime/src");
    let block = Regex::new(r"(?m)^impl(<[^>]*>)? ([\w:]+::)?Thread\b[^ ]* \{").unwrap();
    let found: BTreeSet<_> = sources(&src).into_iter().filter(|it| block.is_match(&it.1)).map(|it| it.0).collect();
    let rows = table("runtime/src/threads/thread.rs", "File");
    let listed = rows.iter().flat_map(|row| quoted(&row[0])).map(|file| src.join("threads").join(file));
    assert_eq!(found, listed.chain([src.join(COMPAT).with_extension("rs")]).collect());
}

#[test]
fn only_a_linear_alloc_takes_room_for_metadata() {
    let src = root().join("runtime/src");
    let taking = sources(&src).into_iter().filter(|(_, text)| text.contains("reserve(Space::Metadata"));
    assert_eq!(Vec::from_iter(taking.map(|it| it.0)), [src.join("objects/linear_alloc.rs")]);
}

#[test]
fn a_crate_with_no_unsafe_code_forbids_it() {
    let mut forbidding = 0;
    for src in fs::read_dir(root()).unwrap().map(|entry| entry.unwrap().path().join("src")) {
        let Some(top) = ["lib.rs", "main.rs"].map(|name| src.join(name)).into_iter().find(|it| it.exists()) else {
            continue;
        };
        if !sources(&src).iter().any(|(_, text)| has_word(text, "unsafe")) {
            assert!(fs::read_to_string(&top).unwrap().contains("#![forbid(unsafe_code)]"), "{}", top.display());
            forbidding += 1;
        }
    }
    assert!(forbidding > 0);
}
