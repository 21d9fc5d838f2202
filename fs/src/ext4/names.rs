//! The operations on paths. Each is one [`Operation`], so a power cut leaves it wholly done or not at all.

use alloc::vec::Vec;

use burin_platform::storage::{Change, Facts, FileError, New, Open};

use super::directory::{DAMAGE, Entry, Slot};
use super::extents::Found;
use super::inode::{HAS_EXTENTS, INDEXED, Inode, ROOT, Stamp};
use super::operation::{Operation, Step, Stop, ensure};
use super::role::Role;
use super::superblock::DIR_NLINK;
use crate::Board;
use crate::bytes::Fields;

const MOST_LINKS: u16 = 65_000;
const PERMISSIONS: u32 = 0o7777;

/// A name in a directory, which may be free.
struct Name<'a> {
    directory: Inode,
    name: &'a [u8],
    slot: Option<Slot>,
}

/// An inode that has lost its last name.
#[derive(Clone, Copy)]
pub struct Nameless {
    pub number: u32,
    /// If it is not open, the caller is to [reap](Operation::reap) it.
    pub is_open: bool,
}

impl<B: Board> Operation<'_, B> {
    /// The inode that an entry leads to.
    fn target(&mut self, slot: Option<&Slot>) -> Step<Inode> {
        let number = slot.ok_or(FileError::NoEntry)?.inode;
        ensure(number >= self.layout.first_inode, DAMAGE)?;
        let inode = self.inode(number)?;
        ensure(inode.links() > 0, "there is a reference to a deleted inode").map(|()| inode)
    }

    /// Follows a path to its last name. The root has none, and gives `at_root`.
    fn name<'p>(&mut self, path: &'p [u8], at_root: FileError) -> Step<Name<'p>> {
        if path.is_empty() {
            return Err(at_root.into());
        }
        let (mut directory, mut names) = (self.inode(ROOT)?, path.split(|&byte| byte == b'/').peekable());
        loop {
            let name = names.next().filter(|name| !matches!(*name, b"" | b"." | b"..") && !name.contains(&0));
            let name = name.ok_or(FileError::Invalid)?;
            let slot = self.search(&directory, name)?;
            if names.peek().is_none() {
                return Ok(Name { directory, name, slot });
            }
            directory = self.target(slot.as_ref())?;
        }
    }

    /// What is at `path`.
    pub fn resolve(&mut self, path: &[u8]) -> Step<Inode> {
        if path.is_empty() {
            return self.inode(ROOT);
        }
        let name = self.name(path, FileError::Invalid)?;
        self.target(name.slot.as_ref())
    }

    /// `loaded` counts the directory's blocks that earlier attempts have read, so that a miss does not repeat their
    /// work.
    pub fn list(&mut self, path: &[u8], loaded: &mut u32) -> Step<Vec<u8>> {
        let (directory, mut names) = (self.resolve(path)?, Vec::new());
        if !directory.is(Facts::DIRECTORY) {
            return Err(FileError::NotADirectory.into());
        }
        while self.logical_blocks(&directory)?.contains(loaded) {
            self.directory_block(&directory, *loaded)?;
            *loaded += 1;
        }
        self.visit_names(&directory, |name| {
            names.try_reserve(name.len() + 1).map_err(|_| FileError::OutOfMemory)?;
            names.extend(name.iter().chain(&[0]));
            Ok(true)
        })?;
        Ok(names)
    }

    pub fn read_link(&mut self, path: &[u8]) -> Step<Vec<u8>> {
        let link = self.resolve(path)?;
        let bytes = if !link.is(Facts::LINK) {
            return Err(FileError::Invalid.into());
        } else if link.size() < link.body().len() as u64 {
            link.body()
        } else if let Found::Extent(extent) = self.find(&link, 0)? {
            self.read(extent.physical, Role::Target)?
        } else {
            &[]
        };
        bytes.get(..link.size() as usize).map(Vec::from).ok_or(Stop::Damaged("a symbolic link makes no sense"))
    }

    fn new_inode(&mut self, directory: &Inode, mode: u32) -> Step<Inode> {
        let number = self.take_inode(directory.number, mode & Facts::TYPE == Facts::DIRECTORY)?;
        self.erase(number)?;
        Ok(Inode::new(self.layout, number, mode, self.now()))
    }

    /// Gives `inode` a name that is free, and stores it and the directory.
    fn enter(&mut self, Name { mut directory, name, .. }: Name<'_>, inode: &Inode) -> Step<()> {
        directory.check_changeable()?;
        self.store(inode)?;
        self.add_entry(&mut directory, Entry::new(name, inode))?;
        if inode.is(Facts::DIRECTORY) {
            self.count_subdirectory(&mut directory)?;
        }
        self.store(&directory)
    }

    /// A subdirectory's `..` is a link to its parent. A count of one means that there are too many to count.
    fn count_subdirectory(&self, parent: &mut Inode) -> Step<()> {
        match parent.links() {
            1 => {}
            links @ ..MOST_LINKS => parent.set_links(links + 1),
            _ if parent.has(INDEXED) && self.layout.has(DIR_NLINK) => parent.set_links(1),
            _ => return Err(FileError::TooManyLinks.into()),
        }
        Ok(())
    }

    pub fn make(&mut self, path: &[u8], new: New<'_>) -> Step<()> {
        let existing = if let New::HardLink(path) = new { Some(self.resolve(path)?) } else { None };
        let name = self.name(path, FileError::Exists)?;
        let inode = match (new, existing) {
            _ if name.slot.is_some() => return Err(FileError::Exists.into()),
            (New::Directory(permissions), _) => {
                let mut inode = self.new_inode(&name.directory, Facts::DIRECTORY | (permissions & PERMISSIONS))?;
                let dots = [Entry::new(b".", &inode), Entry::new(b"..", &name.directory)];
                inode.set_links(2);
                self.append_entries(&mut inode, &dots)?;
                inode
            }
            (New::SymbolicLink(target), _) => self.new_link(&name.directory, target)?,
            (_, Some(inode)) if inode.links() >= MOST_LINKS => return Err(FileError::TooManyLinks.into()),
            (_, Some(mut inode)) if !inode.is(Facts::DIRECTORY) => {
                inode.check_changeable()?;
                inode.set_links(inode.links() + 1);
                inode.set_time(Stamp::CHANGED, self.now());
                inode
            }
            _ => return Err(FileError::NotPermitted.into()),
        };
        self.enter(name, &inode)
    }

    fn new_link(&mut self, directory: &Inode, target: &[u8]) -> Step<Inode> {
        let mut link = self.new_inode(directory, Facts::LINK | 0o777)?;
        if target.is_empty() {
            return Err(FileError::NoEntry.into());
        } else if target.len() >= self.layout.block_size {
            return Err(FileError::NameTooLong.into());
        } else if target.len() < link.body().len() {
            link.set(HAS_EXTENTS, false);
            link.body_mut().fill(0);
            link.body_mut().put(0, target);
        } else {
            self.append_block(&mut link, Role::Target)?.1.put(0, target);
        }
        link.set_size(target.len() as u64);
        Ok(link)
    }

    /// Opens a file. `writable` says whether the volume can be changed.
    pub fn open(&mut self, path: &[u8], how: Open, writable: Result<(), FileError>) -> Step<Facts> {
        let name = (!path.is_empty()).then(|| self.name(path, FileError::Invalid)).transpose()?;
        let inode = match (name, how.create) {
            (Some(name @ Name { slot: None, .. }), Some(permissions)) => {
                writable?;
                let inode = self.new_inode(&name.directory, Facts::FILE | (permissions & PERMISSIONS))?;
                self.enter(name, &inode).map(|()| inode)?
            }
            (_, Some(_)) if how.is_exclusive => return Err(FileError::Exists.into()),
            (Some(name), _) => self.target(name.slot.as_ref())?,
            (None, _) => self.inode(ROOT)?,
        };
        match inode.mode() & Facts::TYPE {
            Facts::FILE if !inode.has(HAS_EXTENTS) => return Err(FileError::Unsupported.into()),
            Facts::FILE if how.writes => writable.map_err(Stop::from).and(inode.check_changeable())?,
            Facts::DIRECTORY if how.writes || how.create.is_some() => return Err(FileError::IsADirectory.into()),
            Facts::FILE | Facts::DIRECTORY => {}
            Facts::LINK => return Err(FileError::Loop.into()),
            _ => return Err(FileError::Unsupported.into()),
        }
        // This is not undone, so it comes last.
        self.state.open.entry(inode.number).or_default().count += 1;
        Ok(inode.facts())
    }

    pub fn change(&mut self, path: &[u8], change: Change) -> Step<()> {
        let mut inode = self.resolve(path)?;
        inode.check_changeable()?;
        if let Some(permissions) = change.permissions {
            inode.set_mode((inode.mode() & Facts::TYPE) | (permissions & PERMISSIONS));
        }
        let now = Some(self.now());
        let times = [(Stamp::MODIFIED, change.modified), (Stamp::ACCESSED, change.accessed), (Stamp::CHANGED, now)];
        times.into_iter().for_each(|(stamp, time)| time.into_iter().for_each(|time| inode.set_time(stamp, time)));
        self.store(&inode)
    }

    /// Takes a link from an inode whose entry is going, and stores it. Returns whether that was its last.
    fn unlink(&mut self, inode: &mut Inode) -> Step<bool> {
        inode.check_changeable()?;
        let is_directory = inode.is(Facts::DIRECTORY);
        if is_directory && !self.visit_names(inode, |_| Ok(false))? {
            return Err(FileError::NotEmpty.into());
        } else if !inode.has(HAS_EXTENTS) && (inode.is(Facts::FILE) || inode.size() >= inode.body().len() as u64) {
            return Err(FileError::Unsupported.into());
        }
        inode.set_links(if is_directory { 0 } else { inode.links() - 1 });
        inode.set_time(Stamp::CHANGED, self.now());
        if inode.links() == 0 {
            self.add_orphan(inode)?;
        }
        self.store(inode).map(|()| inode.links() == 0)
    }

    /// Removes an entry that leads to `inode`.
    fn leave(&mut self, directory: u32, name: &[u8], inode: &Inode) -> Step<()> {
        let mut directory = self.inode(directory)?;
        directory.check_changeable()?;
        let slot = self.search(&directory, name)?.ok_or(Stop::Damaged(DAMAGE))?;
        self.remove_entry(&mut directory, &slot)?;
        if inode.is(Facts::DIRECTORY) && directory.links() > 2 {
            directory.set_links(directory.links() - 1);
        }
        self.store(&directory)
    }

    /// Notes that an inode has no name. This is not undone, so it comes last.
    fn nameless(&mut self, number: u32) -> Nameless {
        let opened = self.state.open.get_mut(&number);
        Nameless { number, is_open: opened.map(|opened| opened.is_deleted = true).is_some() }
    }

    pub fn delete(&mut self, path: &[u8]) -> Step<Option<Nameless>> {
        let name = self.name(path, FileError::Busy)?;
        let mut inode = self.target(name.slot.as_ref())?;
        let is_last = self.unlink(&mut inode)?;
        self.leave(name.directory.number, name.name, &inode)?;
        Ok(is_last.then(|| self.nameless(inode.number)))
    }

    pub fn rename(&mut self, from: &[u8], to: &[u8]) -> Step<Option<Nameless>> {
        let (source, target) = (self.name(from, FileError::Busy)?, self.name(to, FileError::Busy)?);
        let mut moved = self.target(source.slot.as_ref())?;
        let is_within = |path: &[u8], above: &[u8]| path.strip_prefix(above).is_some_and(|rest| rest.starts_with(b"/"));
        let mut replaced = target.slot.is_some().then(|| self.target(target.slot.as_ref())).transpose()?;
        let is_directory = moved.is(Facts::DIRECTORY);
        match &replaced {
            _ if is_within(to, from) => return Err(FileError::Invalid.into()),
            _ if is_within(from, to) => return Err(FileError::NotEmpty.into()),
            Some(old) if old.number == moved.number => return Ok(None),
            Some(old) if old.is(Facts::DIRECTORY) && !is_directory => return Err(FileError::IsADirectory.into()),
            Some(old) if !old.is(Facts::DIRECTORY) && is_directory => return Err(FileError::NotADirectory.into()),
            _ => moved.check_changeable()?,
        }
        let mut is_last = false;
        if let Some(old) = &mut replaced {
            is_last = self.unlink(old)?;
            self.leave(target.directory.number, target.name, old)?;
        }
        self.leave(source.directory.number, source.name, &moved)?;
        // The steps above have changed it.
        let directory = self.inode(target.directory.number)?;
        if is_directory {
            let dots = self.search_block(&moved, 0, b"..")?.ok_or(Stop::Damaged(DAMAGE))?;
            self.redirect_entry(&moved, &dots, &directory)?;
        }
        moved.set_time(Stamp::CHANGED, self.now());
        self.enter(Name { directory, ..target }, &moved)?;
        Ok(replaced.filter(|_| is_last).map(|old| self.nameless(old.number)))
    }
}
