//! Shares translated classes out among as many DEX files as the 16-bit indices call for, and writes them.

mod annotations;
mod assemble;
mod buffer;
mod code;
mod file;
mod members;
mod sections;
mod symbols;
mod values;

use alloc::string::String;
use alloc::vec::Vec;

use self::symbols::Symbols;
use crate::collections::map_each;
use crate::error::{Error, Fault, Result, bail};
use crate::model::{Body, Class};

/// A class with everything worked out that does not depend on its file.
pub struct Prepared {
    class: Class<Body>,
    symbols: Symbols,
    /// The file that it came from, for messages.
    origin: Option<String>,
}

impl Prepared {
    pub fn new(mut class: Class<Body>) -> Result<Prepared> {
        members::sort(&mut class)?;
        let symbols = Symbols::of(&class);
        if !Symbols::default().has_room_for(&symbols) {
            bail!("{} refers to more members than a DEX file can hold", class.name);
        }
        Ok(Prepared { class, symbols, origin: None })
    }

    pub fn read_from(self, origin: &str) -> Prepared {
        Prepared { origin: Some(origin.into()), ..self }
    }

    /// An error that says `problem` of this class.
    fn blame(&self, problem: &str) -> Error {
        let error = Error::new(format!("{} {problem}", self.class.name));
        self.origin.iter().fold(error, Error::within)
    }

    /// For a class that another tool translated, and that so expects ART's answers.
    pub fn unmarked(mut self) -> Prepared {
        self.symbols.unmark();
        self
    }
}

pub fn files(classes: Vec<Prepared>) -> Result<Vec<Vec<u8>>> {
    let mut files: Vec<(Vec<Class<Body>>, Symbols)> = Vec::new();
    for Prepared { class, symbols, .. } in supertypes_first(classes)? {
        match files.last_mut() {
            Some((classes, held)) if held.has_room_for(&symbols) => {
                classes.push(class);
                held.add(symbols);
            }
            _ => files.push((vec![class], symbols)),
        }
    }
    map_each(files, |(classes, symbols)| file::write(&classes, symbols)).into_iter().collect()
}

/// Orders classes by name, except that each follows its supertypes, as DEX requires.
fn supertypes_first(mut classes: Vec<Prepared>) -> Result<Vec<Prepared>> {
    #[derive(Clone, Copy)]
    enum State {
        Waiting,
        Open,
        Placed(usize),
    }
    classes.sort_by(|a, b| a.class.name.cmp(&b.class.name));
    if let Some(pair) = classes.windows(2).find(|pair| pair[0].class.name == pair[1].class.name) {
        return Err(pair[0].blame("is a class of the input, but a lambda needs that name"));
    }
    let mut states = vec![State::Waiting; classes.len()];
    let mut placed = 0..;
    let mut path: Vec<usize> = (0..classes.len()).rev().collect();
    while let Some(&index) = path.last() {
        if let State::Placed(_) = states[index] {
            path.pop();
            continue;
        }
        states[index] = State::Open;
        let class = &classes[index].class;
        let supertypes = class.superclass.iter().chain(&class.interfaces);
        let mut present = supertypes.filter_map(|ty| classes.binary_search_by(|other| other.class.name.cmp(ty)).ok());
        match present.find(|&other| !matches!(states[other], State::Placed(_))) {
            Some(other) if matches!(states[other], State::Open) => {
                return Err(classes[index].blame("is its own supertype").of(Fault::Circularity));
            }
            Some(other) => path.push(other),
            None => states[index] = State::Placed(placed.next().unwrap_or_default()),
        }
    }
    let mut ordered: Vec<(State, Prepared)> = states.into_iter().zip(classes).collect();
    ordered.sort_by_cached_key(|entry| if let State::Placed(position) = entry.0 { position } else { 0 });
    Ok(ordered.into_iter().map(|entry| entry.1).collect())
}
