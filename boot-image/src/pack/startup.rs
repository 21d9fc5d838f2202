//! Which pages of an image a start-up touches, whatever the program goes on to do.
//!
//! A wrong guess here costs only time: a page that is left out is unpacked when it is touched. `unpacked_bytes` in
//! `--stats` shows how much that was.

use crate::{Error, host};
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::image::Image;
use burin_abi::layout::Space;
use burin_runtime::builder::footprint;
use burin_runtime::objects::{Class, Loader, spaces};
use std::collections::HashSet;
use std::ops::Range;

/// The classes whose code starts a program, prints its first line and ends it, like HotSpot's default class list.
const STARTUP_CLASSES: &[&str] = &[
    "burin/fs/Console",
    "burin/vm/Boot",
    "burin/vm/Leaves",
    "java/io/BufferedOutputStream",
    "java/io/BufferedWriter",
    "java/io/FileOutputStream",
    "java/io/OutputStreamWriter",
    "java/io/PrintStream",
    "java/lang/AbstractStringBuilder",
    "java/lang/ApplicationShutdownHooks",
    "java/lang/Object",
    "java/lang/Shutdown",
    "java/lang/String",
    "java/lang/StringBuilder",
    "java/lang/System",
    "java/lang/Thread",
    "java/lang/ThreadGroup",
    "java/lang/ThreadLocal",
    "java/lang/ThreadLocal$ThreadLocalMap",
    "java/nio/Buffer",
    "java/nio/ByteBuffer",
    "java/nio/HeapByteBuffer",
    "java/util/IdentityHashMap",
    "java/util/IdentityHashMap$IdentityHashMapIterator",
    "java/util/IdentityHashMap$KeySet",
    "sun/nio/cs/StreamEncoder",
    "sun/nio/cs/UTF_8$Encoder",
];

/// A program's own DEX file is needed whole if it is no larger than this. Of a larger one, only the main class is.
const SMALL_PROGRAM: usize = 128 << 10;

/// A set of pages, by their numbers.
#[derive(Default)]
pub struct Pages(HashSet<u32>);

fn pages_of(range: Range<u32>) -> Range<u32> {
    if range.is_empty() { 0..0 } else { range.start / PAGE_SIZE..range.end.div_ceil(PAGE_SIZE) }
}

impl Pages {
    /// Whether `addr` is in one of them.
    pub fn has(&self, addr: Addr) -> bool {
        self.0.contains(&(addr.0 / PAGE_SIZE))
    }

    fn add(&mut self, ranges: impl IntoIterator<Item = Range<u32>>) {
        self.0.extend(ranges.into_iter().flat_map(pages_of));
    }

    fn add_section(&mut self, image: &Image<'_>, space: Space) {
        let section = image.sections[space as usize];
        self.0.extend(pages_of(section.addr.0..section.addr.0 + section.bytes.len() as u32));
    }
}

/// Those of a boot image. An app image's patches land all over its objects and tables, so all of those count.
pub fn of_library(boot: &Image<'_>) -> Result<Pages, Error> {
    host::in_offline_runtime(|_| {
        spaces().load_whole_copy(boot)?;
        let mut pages = Pages::default();
        [Space::Metadata, Space::Objects].into_iter().for_each(|space| pages.add_section(boot, space));
        for page in Loader::boot().classes().map(footprint::methods).flat_map(pages_of) {
            pages.0.remove(&page);
        }
        pages.add([footprint::trampolines()]);
        let find = |name: &str| Loader::boot().lookup(format!("L{name};").as_bytes());
        STARTUP_CLASSES.iter().copied().filter_map(find).for_each(|class| pages.add(footprint::of_running(class)));
        Ok(pages)
    })
}

/// Those of an app image whose program starts in `main_class`.
pub fn of_program(boot: &Image<'_>, app: &Image<'_>, main_class: &str) -> Result<Pages, Error> {
    host::in_offline_runtime(|_| {
        spaces().load_copy(boot)?;
        spaces().load_whole_copy(app)?;
        let mut pages = Pages::default();
        pages.add(footprint::lookup_tables());
        let main = Loader::application().lookup(format!("L{};", main_class.replace('.', "/")).as_bytes());
        let small = main.and_then(Class::dex_cache).filter(|cache| cache.dex().bytes().len() <= SMALL_PROGRAM);
        pages.add(small.into_iter().flat_map(footprint::of_dex_file));
        let is_needed = |class: &Class| Some(*class) == main || small.is_some() && class.dex_cache() == small;
        for class in Loader::application().classes().filter(is_needed) {
            pages.add(footprint::of_running(class));
            pages.add(footprint::stack_maps(class));
        }
        Ok(pages)
    })
}
