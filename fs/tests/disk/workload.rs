//! Random work on a disk, and a model of what a power cut may leave of it.

use std::collections::BTreeMap;
use std::rc::Rc;

use burin_platform::Storage;
use burin_platform::storage::{self, Facts, FileError, New};
use fastrand::Rng;

use crate::support::{Mounted, READ, WRITE, at, noise};

/// A file, a directory or a link. No two in one run are the same object, even if they have the same inode.
#[derive(Default)]
struct Object {
    id: u64,
    kind: u32,
    /// Its content, from each step on at which that changed.
    versions: Vec<(usize, Rc<[u8]>)>,
    /// The steps at which it was synced, and at which it was renamed.
    syncs: Vec<usize>,
    renames: Vec<usize>,
}

impl Object {
    fn content(&self) -> Vec<u8> {
        self.versions.last().unwrap().1.to_vec()
    }

    /// Whether a file may hold `found`, if it is safe as of the step `safe`, and the step `last` had begun.
    fn allows(&self, found: &[u8], safe: usize, last: usize) -> bool {
        let first = self.versions.iter().rposition(|version| version.0 <= safe).unwrap_or(0);
        let versions = Vec::from_iter(self.versions[first..].iter().filter(|it| it.0 <= last).map(|it| &it.1[..]));
        let sizes = versions.iter().map(|version| version.len());
        let is_possible =
            |(at, byte): (usize, &u8)| versions.iter().any(|version| version.get(at).unwrap_or(&0) == byte);
        versions.contains(&found)
            || (sizes.clone().min().unwrap()..=sizes.max().unwrap()).contains(&found.len())
                && found.iter().enumerate().all(is_possible)
    }
}

/// The state after one step.
struct Step {
    /// How many events the disk had seen when it returned.
    events: usize,
    is_sync: bool,
    names: Rc<BTreeMap<String, usize>>,
}

pub struct History {
    steps: Vec<Step>,
    objects: Vec<Object>,
}

struct Worker<'a> {
    disk: &'a Mounted,
    random: Rng,
    history: History,
    names: Rc<BTreeMap<String, usize>>,
    /// Files that stay open, even when they are deleted.
    open: Vec<(storage::File, usize)>,
}

impl Worker<'_> {
    fn pick(&mut self, kind: u32) -> Option<String> {
        let paths = self.names.iter().filter(|(_, object)| self.history.objects[**object].kind == kind);
        self.random.choice(Vec::from_iter(paths.map(|(path, _)| path.clone())))
    }

    fn fresh_path(&mut self) -> String {
        // One directory gets many long names, so that it grows an index.
        let (folder, length) = match self.random.u8(..4) {
            0 => (self.pick(Facts::DIRECTORY).filter(|path| path.len() < 600), self.random.usize(..8)),
            1 => (None, 1),
            _ => (Some("crowd".to_owned()).filter(|path| self.names.contains_key(path)), self.random.usize(..240)),
        };
        let name = format!("{}é{}", self.history.steps.len(), "x".repeat(length));
        folder.map_or(name.clone(), |folder| format!("{folder}/{name}"))
    }

    fn add(&mut self, path: String, content: &[u8]) -> usize {
        let Facts { id, mode, .. } = self.disk.facts(at(&path)).unwrap();
        let versions = vec![(self.history.steps.len(), content.into())];
        self.history.objects.push(Object { id, kind: mode & Facts::TYPE, versions, ..Object::default() });
        Rc::make_mut(&mut self.names).insert(path, self.history.objects.len() - 1);
        self.history.objects.len() - 1
    }

    /// Writes to, cuts or syncs an open file. Returns whether it synced.
    fn use_file(&mut self, file: storage::File, object: usize) -> bool {
        let (step, object) = (self.history.steps.len(), &mut self.history.objects[object]);
        let mut content = object.content();
        let longest = [100, 5000, 5000, 70_000][self.random.usize(..4)];
        match self.random.u8(..10) {
            0..=2 => {
                self.disk.sync(file, self.random.bool()).unwrap();
                object.syncs.push(step);
                return true;
            }
            3 => {
                content.resize(self.random.usize(..=content.len() + longest), 0);
                self.disk.resize(file, content.len() as u64).unwrap();
            }
            choice => {
                let position = if choice < 7 { content.len() } else { self.random.usize(..content.len() + 20_000) };
                let bytes = noise(self.random.usize(1..longest), self.random.u64(..));
                self.disk.write_all(file, position as u64, &bytes).unwrap();
                content.resize(content.len().max(position + bytes.len()), 0);
                content[position..][..bytes.len()].copy_from_slice(&bytes);
            }
        }
        object.versions.push((step, content.into()));
        false
    }

    fn rename(&mut self, from: String, to: String) {
        match self.disk.rename(at(&from), to.as_bytes()) {
            Err(FileError::Invalid | FileError::NotEmpty) => {}
            _ if self.names.get(&from) == self.names.get(&to) => {}
            outcome => {
                outcome.unwrap();
                self.history.objects[self.names[&from]].renames.push(self.history.steps.len());
                Rc::make_mut(&mut self.names).remove(&to);
                let moved = |path: &String| match path.strip_prefix(&from) {
                    Some(rest) if rest.is_empty() || rest.starts_with('/') => format!("{to}{rest}"),
                    _ => path.clone(),
                };
                self.names = Rc::new(self.names.iter().map(|(path, object)| (moved(path), *object)).collect());
            }
        }
    }

    /// Does one thing. Returns whether that was a sync.
    fn step(&mut self) -> Option<bool> {
        let (disk, fresh) = (self.disk, self.fresh_path());
        let kind = [Facts::FILE, Facts::FILE, Facts::FILE, Facts::DIRECTORY, Facts::LINK][self.random.usize(..5)];
        match self.random.u8(..100) {
            0..16 => {
                let file = disk.open(at(&fresh), WRITE).unwrap().0;
                let object = self.add(fresh, b"");
                self.open.push((file, object));
            }
            16..20 => {
                let path = self.pick(Facts::FILE)?;
                self.open.push((disk.open(at(&path), WRITE).unwrap().0, self.names[&path]));
            }
            20..70 => {
                let (file, object) = self.random.choice(self.open.clone())?;
                return Some(self.use_file(file, object));
            }
            70..74 => {
                let path = if self.names.contains_key("crowd") { fresh } else { "crowd".into() };
                disk.create(at(&path), New::Directory(0o755)).unwrap();
                self.add(path, b"");
            }
            74..77 => {
                let target = "t".repeat(self.random.usize(1..200));
                disk.create(at(&fresh), New::SymbolicLink(target.as_bytes())).unwrap();
                self.add(fresh, target.as_bytes());
            }
            77..79 => {
                let path = self.pick(Facts::FILE)?;
                disk.create(at(&fresh), New::HardLink(path.as_bytes())).unwrap();
                let object = self.names[&path];
                Rc::make_mut(&mut self.names).insert(fresh, object);
            }
            79..87 => {
                let from = self.pick(kind).filter(|path| path != "crowd")?;
                let to = if self.random.bool() { self.pick(kind)? } else { fresh };
                self.rename(from, to);
            }
            87..96 => {
                let path = self.pick(kind)?;
                match disk.delete(at(&path)) {
                    Err(FileError::NotEmpty) => {}
                    outcome => drop(outcome.map(|()| Rc::make_mut(&mut self.names).remove(&path)).unwrap()),
                }
            }
            96 => return Some(disk.with_file("", READ, |folder| disk.sync(folder, true)).is_ok()),
            97 => drop(disk.shrink()),
            _ => disk.write_back_all().unwrap(),
        }
        if self.open.len() > 4 {
            disk.close(self.open.swap_remove(self.random.usize(..4)).0);
        }
        Some(false)
    }
}

/// Does `steps` random things to a disk that is empty. Some files are still open afterwards.
pub fn run(disk: &Mounted, seed: u64, steps: usize) -> History {
    let history = History { steps: vec![Step { events: 0, is_sync: true, names: Rc::default() }], objects: Vec::new() };
    let mut worker = Worker { disk, random: Rng::with_seed(seed), history, names: Rc::default(), open: Vec::new() };
    while worker.history.steps.len() <= steps {
        if let Some(is_sync) = worker.step() {
            let events = disk.disk.record().events.len();
            worker.history.steps.push(Step { events, is_sync, names: worker.names.clone() });
        }
    }
    worker.history
}

impl History {
    /// Fails unless `disk` has what it must, if the power was cut after that many events.
    ///
    /// Its names are exactly those after some step, which is no earlier than the last sync. Each file has all that it
    /// had when it was last synced or renamed, and nothing that it never had.
    pub fn check(&self, disk: &Mounted, events: usize) {
        let done = self.steps.iter().rposition(|step| step.events <= events).unwrap();
        let last = (done + 1).min(self.steps.len() - 1);
        let synced = self.steps[..=done].iter().rposition(|step| step.is_sync).unwrap();
        let tree = disk.tree();
        let read = |(path, facts): (&String, &Facts)| match facts.mode & Facts::TYPE {
            Facts::FILE => disk.get(path).unwrap(),
            Facts::LINK => disk.read_link(at(path)).unwrap(),
            _ => Vec::new(),
        };
        let contents = Vec::from_iter(tree.iter().map(read));
        let fits = |step: usize| {
            let names = &self.steps[step].names;
            let mut found = tree.values().zip(&contents).zip(names.values());
            tree.keys().eq(names.keys())
                && found.all(|((facts, content), object)| {
                    let object = &self.objects[*object];
                    let safe = object
                        .syncs
                        .iter()
                        .filter(|it| **it <= done)
                        .chain(object.renames.iter().filter(|it| **it <= step));
                    facts.id == object.id
                        && facts.is(object.kind)
                        && object.allows(content, *safe.max().unwrap_or(&0), last)
                })
        };
        assert!((synced..=last).rev().any(fits), "no step from {synced} to {last} explains {:?}", tree.keys());
    }

    /// Fails unless `disk` has everything, just as the last step left it.
    pub fn check_whole(&self, disk: &Mounted) {
        let names = &self.steps.last().unwrap().names;
        assert!(disk.tree().keys().eq(names.keys()));
        for (path, object) in names.iter().filter(|(_, object)| self.objects[**object].kind == Facts::FILE) {
            assert!(disk.get(path).unwrap() == self.objects[*object].content(), "{path}");
        }
    }
}
