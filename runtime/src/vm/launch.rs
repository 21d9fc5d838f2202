//! From a loaded file to a running `main`.

use super::Runtime;
use crate::base::options::Options;
use crate::base::trace::{self, Kind, trace};
use crate::base::{BAD_INPUT, INTERNAL_FAULT, Mode, Result, options, say_on};
use crate::execute::{call, instrumentation, lifecycle, new};
use crate::heap::heap;
use crate::objects::{ArtMethod, Class, Loader, spaces, well_known};
use crate::threads::{self, Thread, Value};
use crate::{builder, jit, linker, tools};
use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use burin_abi::bootargs;
use burin_abi::entry_points::QuickStubs;
use burin_abi::image::Image;
use burin_abi::packed::Stored;
use burin_dex::access::ACC_PRIVATE;
use burin_platform::Platform;
use core::sync::atomic::AtomicU32;

/// Runs the program in `payload`, a boot image followed by an app image. `words` are the options given at boot.
pub fn launch(platform: Platform, stubs: Option<&'static QuickStubs>, payload: &'static [u8], words: &[String]) -> ! {
    if let Err(message) = open(platform, stubs, payload, words) {
        stop(&platform, BAD_INPUT, &message);
    }
    let start = move || -> ! {
        let (status, message) = threads::attach(run_main).unwrap_or_else(|_| (BAD_INPUT, TOO_LITTLE_MEMORY.into()));
        stop(&platform, status, &message)
    };
    // This thread's stack was made before the options were known.
    let Some(stack) = options().stack.filter(|&bytes| bytes > platform.stacks.stack().len()) else { start() };
    if platform.threads.spawn(stack, Box::new(move || start())).is_err() {
        stop(&platform, BAD_INPUT, TOO_LITTLE_MEMORY);
    }
    loop {
        platform.threads.wait(&AtomicU32::new(0), 0, None);
    }
}

fn stop(platform: &Platform, status: u8, message: &str) -> ! {
    say_on(platform, format_args!("{message}"));
    platform.power.exit(status)
}

const TOO_LITTLE_MEMORY: &str = "the machine has too little memory for this image";

/// Checks the images, reads the options and maps everything.
fn open(
    platform: Platform,
    stubs: Option<&'static QuickStubs>,
    payload: &'static [u8],
    words: &[String],
) -> Result<(), String> {
    let unpacker = platform.memory.unpacker();
    // Without one, as on a host, a packed image is unpacked whole.
    let parse = |bytes| match unpacker {
        Some(_) => Stored::parse(bytes),
        None => Image::parse(bytes).map(|(image, after)| (Stored::Plain(image), after)),
    };
    let (boot, rest) = parse(payload).map_err(|error| error.to_string())?;
    let (app, _) = parse(rest).map_err(|error| error.to_string())?;
    let mut given = Options::default();
    given.apply(&bootargs::split(app.options()).map_err(|error| error.to_string())?)?;
    given.apply(words)?;
    if let Some((network, address)) = platform.network.zip(given.ip) {
        network.fix_address(address);
    }
    Runtime::new(platform, Mode::Live(stubs), given);
    // This comes first, so that the heap is sized by the RAM that is left.
    for image in [boot, app] {
        if let (Stored::Packed(image), Some(unpacker)) = (image, unpacker) {
            spaces().offer_packed(&image, unpacker).map_err(|_| TOO_LITTLE_MEMORY)?;
        }
    }
    heap().open().map_err(|_| TOO_LITTLE_MEMORY)?;
    for image in [boot, app] {
        let mapped = match image {
            Stored::Plain(image) => spaces().load(&image),
            Stored::Packed(image) => spaces().load_packed(&image),
        };
        mapped.map_err(|_| TOO_LITTLE_MEMORY)?;
    }
    linker::store_fences::remove_if_needless();
    linker::assumptions::disable_stale_code();
    if options().deopt_stress {
        crate::linker::assumptions::arm_all_guards();
    }
    linker::apply_options();
    tools::start()?;
    jit::enable()
}

/// Returns only if the program could not be run, with an exit status and the reason.
fn run_main(thread: &mut Thread) -> (u8, String) {
    let options = options();
    thread.introduce("main");
    let clock = trace::clock(Kind::Boot);
    let started = builder::attempt(thread, |thread| {
        let properties = new::string_array(thread, &options.properties)?;
        let grants = new::string_array(thread, &options.grants)?;
        let arguments = [properties.into(), grants.into(), options.assertions.into()];
        call::exactly(thread, well_known::boot_before_main(), &arguments).map(drop)
    });
    match started {
        Err(error) if error.starts_with("java.lang.OutOfMemoryError") => return (BAD_INPUT, TOO_LITTLE_MEMORY.into()),
        Err(error) if error.starts_with("java.lang.module.") || error.starts_with("java.lang.LayerInstantiation") => {
            return (
                BAD_INPUT,
                format!("the module path cannot be resolved: {}", error.lines().next().unwrap_or_default()),
            );
        }
        Err(exception) => return (INTERNAL_FAULT, format!("the class library failed to start: {exception}")),
        Ok(()) => {}
    }
    crate::base::platform().power.on_signal(super::signals::handle);
    trace!(Boot; since clock, "the class library has its streams, its properties and its main thread");
    instrumentation::tell(|listener| listener.program_started(thread));
    let outcome = match find_main(thread, &options.main_class) {
        Ok(Some((class, main))) => call_main(thread, class, main),
        Ok(None) => return (BAD_INPUT, format!("there is no class {} with a main method", options.main_class)),
        Err(thrown) => Err(thrown),
    };
    lifecycle::finish(thread, outcome, well_known::boot_after_main());
    (INTERNAL_FAULT, "the class library failed to exit".to_string())
}

/// The first Java in which a main method need not be public or static, or take arguments.
pub const FLEXIBLE_MAIN: u32 = 25;

/// The method that starts a program whose main class is `class`, which may inherit it.
pub fn main_method(class: Class) -> Option<ArtMethod> {
    let find = |descriptor: &str| {
        linker::find_method(class, |method| method.name() == b"main" && method.signature().is(descriptor.as_bytes()))
    };
    let usual = find("([Ljava/lang/String;)V");
    if well_known::release() < FLEXIBLE_MAIN {
        return usual.filter(|main| main.is_static() && main.is_public());
    }
    [usual, find("()V")].into_iter().flatten().find(|main| !main.has_flag(ACC_PRIVATE))
}

/// The constructor that makes the object on which an instance main method is called.
pub fn main_constructor(class: Class) -> Option<ArtMethod> {
    class.method("<init>", "()V").filter(|it| class.is_instantiable() && !it.has_flag(ACC_PRIVATE))
}

/// The class, initialised, and its main method, if that can be called.
fn find_main(thread: &mut Thread, name: &str) -> Result<Option<(Class, ArtMethod)>> {
    let descriptor = crate::objects::string::mutf8_of(format!("L{};", name.replace('.', "/")).encode_utf16());
    let Some(class) = linker::try_find_class(thread, Loader::application(), &descriptor)? else { return Ok(None) };
    let main = main_method(class).filter(|main| main.is_static() || main_constructor(class).is_some());
    main.map(|main| linker::ensure_initialized(thread, class).map(|()| (class, main))).transpose()
}

fn call_main<'s>(thread: &mut Thread<'s>, class: Class, main: ArtMethod) -> Result<Value<'s>> {
    let mut arguments = Vec::new();
    if !main.is_static() {
        arguments.push(call::construct(thread, class, "()V", &[])?.into());
    }
    if main.signature().parameters().len() > 0 {
        arguments.push(new::string_array(thread, &options().arguments)?.into());
    }
    trace!(Boot, "art_quick_invoke{}_stub calls {main}", if main.is_static() { "_static" } else { "" });
    call::exactly(thread, main, &arguments)
}
