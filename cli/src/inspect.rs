//! `burin dump` and `burin explain`, on a built image or on one that is built in memory.

use std::fmt::Write;
use std::sync::OnceLock;

use burin_abi::container::{self, Header};
use burin_abi::image::{Image, ImageError};
use burin_abi::packed::Stored;
use burin_inspect::{Opened, Origins, dump};
use burin_runtime::base::name_pattern::NamePattern;
use burin_runtime::objects::Printable;
use burin_runtime::tools::describe;

use crate::args::{Dump, Explain, ImageOptions};
use crate::failure::{Result, bad_input};
use crate::image::{self, Need};
use crate::output::{Output, print};

/// How many of the methods that a name could mean are listed.
const MAX_CANDIDATES: usize = 20;

/// An image to look into.
pub struct Subject {
    pub bytes: Vec<u8>,
    /// What messages call it.
    pub name: String,
    origins: Origins,
    /// The sections of the boot image and of the app image, where those are packed.
    unpacked: OnceLock<[std::result::Result<Vec<Vec<u8>>, ImageError>; 2]>,
}

impl Subject {
    pub fn load(options: &ImageOptions, need: Need) -> Result<Self> {
        if let Some(file) = image::built(options)? {
            return Ok(Self {
                bytes: image::read(file)?,
                name: file.display().to_string(),
                origins: Origins::default(),
                unpacked: OnceLock::new(),
            });
        }
        let image = image::build(options, image::Purpose::Other, need)?;
        let bytes = image.parts().concat();
        let sources = image.sources.into_iter().map(|source| (source.path, source.text)).collect();
        let origins = Origins { sources, profile: image.profile };
        Ok(Self { bytes, name: "the image".into(), origins, unpacked: OnceLock::new() })
    }

    fn header(&self) -> Result<Header> {
        Header::parse(&self.bytes).map_err(|error| bad_input!("{}: {error}", self.name))
    }

    fn images(&self) -> Result<[Image<'_>; 2]> {
        let damaged = |error| bad_input!("{}: {error}", self.name);
        let (boot, rest) = Stored::parse(&self.bytes[self.header()?.payload]).map_err(damaged)?;
        let stored = [boot, Stored::parse(rest).map_err(damaged)?.0];
        let contents = self.unpacked.get_or_init(|| stored.map(Stored::unpack));
        let image = |index: usize| {
            contents[index].as_ref().map(|it| stored[index].with_contents(it)).map_err(|error| damaged(*error))
        };
        Ok([image(0)?, image(1)?])
    }

    /// Runs `body` with the image's classes loaded.
    pub fn open<T: Send>(&self, body: impl FnOnce(&Opened<'_>) -> Result<T> + Send) -> Result<T> {
        if !image::is_own(&self.bytes) {
            return Err(bad_input!(
                "{} was built by another version of burin, whose classes this one cannot read",
                self.name
            ));
        }
        burin_inspect::open(&self.images()?, &self.origins, body)?
    }
}

/// What `find` finds for `name`, which must be something.
fn find<T>(what: &str, name: &str, find: impl Fn(&NamePattern) -> Vec<T>) -> Result<Vec<T>> {
    let found = Some(find(&NamePattern(name.into()))).filter(|found| !found.is_empty());
    found.ok_or_else(|| bad_input!("the image has linked no {what} called {}", Printable(name)))
}

pub fn dump(Dump { class, dexcache, method, sizes, image }: &Dump) -> Result<u8> {
    let (subject, mut text) = (Subject::load(image, Need::Nothing)?, String::new());
    let (header, out) = (subject.header()?, &mut text);
    let is_overview = class.is_empty() && dexcache.is_empty() && method.is_empty() && !sizes;
    if is_overview {
        dump::header(out, &header, container::version(&subject.bytes))?;
        if !image::is_own(&subject.bytes) {
            subject.images().map_or(Ok(()), |images| dump::sections(out, &images))?;
            writeln!(out, "another version of burin built it, so its classes cannot be shown")?;
            return print(out);
        }
        dump::sections(out, &subject.images()?)?;
        dump::packing(out, &subject.bytes[header.payload.clone()])?;
    }
    subject.open(|opened| {
        if is_overview {
            opened.classes(out)?;
        } else if *sizes {
            opened.sizes(out, &header, &subject.images()?)?;
        }
        for name in class {
            find("class", name, describe::find_classes)?
                .into_iter()
                .try_for_each(|class| describe::class(opened.thread(), out, class))?;
        }
        for name in dexcache {
            let caches = |pattern: &NamePattern| {
                describe::find_classes(pattern).into_iter().filter_map(|it| it.dex_cache()).collect()
            };
            describe::dex_cache(out, find("class", name, caches)?[0])?;
        }
        for name in method {
            find("method", name, describe::find_methods)?
                .into_iter()
                .try_for_each(|method| opened.method(out, method))?;
        }
        Ok(())
    })?;
    print(&text)
}

pub fn explain(Explain { method: name, pass, output, image }: &Explain) -> Result<u8> {
    let output =
        output.as_ref().map(|path| Output::new(path, image.sources().iter().chain(&image.profile))).transpose()?;
    let mut text = String::new();
    Subject::load(image, Need::Nothing)?.open(|opened| {
        let mut methods = find("method", name, describe::find_methods)?;
        // A bridge may have the parameters of the method that it leads to.
        if methods.iter().any(|method| !method.has_flag(burin_dex::access::ACC_BRIDGE)) {
            methods.retain(|method| !method.has_flag(burin_dex::access::ACC_BRIDGE));
        }
        let [method] = methods[..] else {
            let list: String = methods.iter().take(MAX_CANDIDATES).map(|it| format!("\n  {}", Printable(it))).collect();
            return Err(bad_input!(
                "{} names {} methods: add the name or the parameters of one{list}",
                Printable(name),
                methods.len()
            ));
        };
        let explanation =
            opened.explain(method).map_err(|error| bad_input!("cannot explain {}: {error}", Printable(method)))?;
        let passes: std::collections::BTreeSet<&str> = explanation.passes().collect();
        if let Some(idle) = pass.iter().find(|pass| !passes.contains(pass.as_str())) {
            return Err(bad_input!(
                "no pass called {} changes this method; these do: {}",
                Printable(idle),
                Vec::from_iter(passes).join(", ")
            ));
        }
        Ok(if output.is_some() { explanation.page(&mut text) } else { explanation.text(&mut text, pass) }?)
    })?;
    output.map_or_else(|| print(&text), |output| output.write(&[text.as_bytes()]).map(|()| 0))
}
