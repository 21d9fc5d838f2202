//! Finds which top-level modules of a crate name which others.
//!
//! It reads tokens and not text, so it sees paths inside macros and passes over comments and strings.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// For each top-level module, the other names at the crate's top that it uses, each with a file that does so.
pub type Graph = BTreeMap<String, BTreeMap<String, PathBuf>>;

/// Every Rust file below `folder`, with its text.
pub fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let paths = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let files = paths.filter(|path| path.extension().is_some_and(|it| it == "rs"));
    files.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// Whether `text` has the identifier or keyword `word` outside comments and strings.
pub fn has_word(text: &str, word: &str) -> bool {
    fn search(tokens: TokenStream, word: &str) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(ident) => ident == word,
            TokenTree::Group(group) => search(group.stream(), word),
            _ => false,
        })
    }
    search(text.parse().unwrap(), word)
}

/// The path of the module in `file`, from the crate's top.
pub fn module_of(src: &Path, file: &Path) -> Vec<String> {
    let path = file.strip_prefix(src).unwrap().with_extension("");
    path.iter().map(|part| part.to_str().unwrap().to_owned()).filter(|part| part != "mod").collect()
}

/// The graph of the crate whose sources are in `src`. Its root, and its further binaries, are no modules.
pub fn graph(src: &Path) -> Graph {
    let mut graph = Graph::new();
    for (file, text) in sources(src) {
        let module = module_of(src, &file);
        if !["lib", "main", "bin"].contains(&module[0].as_str()) {
            let edges = graph.entry(module[0].clone()).or_default();
            let others = top_names(&text, module.len()).into_iter().filter(|name| *name != module[0]);
            edges.extend(others.map(|name| (name, file.clone())));
        }
    }
    graph
}

/// The names at the crate's top that `text` reaches, if it is a module `depth` levels down.
fn top_names(text: &str, depth: usize) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    scan(text.parse().unwrap(), depth, &mut names);
    names
}

fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(ident)) if ident == word)
}

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

fn scan(tokens: TokenStream, depth: usize, names: &mut BTreeSet<String>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    // Each step of a path is a word and two colons.
    let is_step = |at: usize, word| is_word(tokens.get(at), word) && is_mark(tokens.get(at + 1), ':');
    for (at, token) in tokens.iter().enumerate() {
        if is_step(at, "crate") {
            add_heads(&tokens[at + 3], names);
        } else if (0..depth).all(|step| is_step(at + 3 * step, "super")) {
            add_heads(&tokens[at + 3 * depth], names);
        } else if let TokenTree::Group(group) = token {
            let is_module = at >= 2 && is_word(tokens.get(at - 2), "mod");
            scan(group.stream(), depth + usize::from(is_module), names);
        }
    }
}

/// Adds the word that `token` is, or the first word of each path in its braces.
fn add_heads(token: &TokenTree, names: &mut BTreeSet<String>) {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
            let paths = tokens.split(|token| is_mark(Some(token), ','));
            paths.filter_map(<[_]>::first).for_each(|head| add_heads(head, names));
        }
        word => _ = names.insert(word.to_string()),
    }
}

/// Each largest set of two or more modules that all lead to each other.
pub fn cycles(graph: &Graph) -> BTreeSet<Vec<&str>> {
    let reached_from = |start: &String| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start.clone()]);
        while let Some(module) = pending.pop() {
            let next = graph.get(&module).into_iter().flat_map(BTreeMap::keys);
            pending.extend(next.filter(|&name| reached.insert(name.clone())).cloned());
        }
        reached
    };
    let reach: BTreeMap<&String, BTreeSet<String>> = graph.keys().map(|it| (it, reached_from(it))).collect();
    let cycle_of = |module: &String| {
        let partners = graph.keys().filter(|&other| reach[module].contains(other) && reach[other].contains(module));
        partners.map(String::as_str).collect::<Vec<_>>()
    };
    graph.keys().map(cycle_of).filter(|cycle| !cycle.is_empty()).collect()
}

#[test]
fn every_way_to_name_a_module_is_seen() {
    let text = r#"
        //! [`crate::in_a_comment`]
        use crate::{a::{self, inner}, b};
        use super::{sibling, other};
        use super::super::c::Thing;
        pub(crate) fn f() { crate::d::g("crate::in_a_string"); macro_call!($crate::e::h) }
        mod tests { use super::super::sibling; use super::super::super::f; }
    "#;
    assert_eq!(Vec::from_iter(top_names(text, 2)), ["a", "b", "c", "d", "e", "f"]);
}

#[test]
fn a_cycle_has_only_the_modules_that_lead_to_each_other() {
    let edges = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d"), ("d", "e"), ("e", "d"), ("f", "a")];
    let mut graph = Graph::new();
    for (from, to) in edges {
        graph.entry(from.into()).or_default().insert(to.into(), PathBuf::new());
    }
    assert_eq!(Vec::from_iter(cycles(&graph)), [vec!["a", "b", "c"], vec!["d", "e"]]);
}
