//! From a loaded file to a running `main`.

use crate::options::Options;
use crate::platform::Platform;
use crate::runtime::{BAD_INPUT, INTERNAL_FAULT, say};
use crate::trace::{self, Kind, trace};
use crate::{
    ArtMethod, Loader, Mode, Result, Runtime, Thread, instrumentation, jit, linker, offline, tools, well_known,
};
use alloc::format;
use alloc::string::{String, ToString};
use burin_abi::bootargs;
use burin_abi::entry_points::QuickStubs;
use burin_abi::image::Image;

/// Runs the program in `payload`, a boot image followed by an app image. `words` are the options given at boot.
pub fn launch(
    platform: &'static dyn Platform,
    stubs: Option<&'static QuickStubs>,
    payload: &'static [u8],
    words: &[String],
) -> ! {
    let (status, message) = match open(platform, stubs, payload, words).map(|()| Thread::attach(run_main)) {
        Ok(Ok(failure)) => failure,
        Ok(Err(_)) => (BAD_INPUT, TOO_LITTLE_MEMORY.to_string()),
        Err(message) => (BAD_INPUT, message),
    };
    say(platform, format_args!("{message}"));
    platform.exit(status)
}

const TOO_LITTLE_MEMORY: &str = "the machine has too little memory for this image";

/// Checks the images, reads the options and maps everything.
fn open(
    platform: &'static dyn Platform,
    stubs: Option<&'static QuickStubs>,
    payload: &'static [u8],
    words: &[String],
) -> Result<(), String> {
    let (boot, rest) = Image::parse(payload).map_err(|error| error.to_string())?;
    let (app, _) = Image::parse(rest).map_err(|error| error.to_string())?;
    let mut options = Options::default();
    options.apply(&bootargs::split(app.options).map_err(|error| error.to_string())?)?;
    options.apply(words)?;
    let runtime = Runtime::create(platform, Mode::Live(stubs), options);
    let mapped = runtime.heap.open().and_then(|()| [boot, app].iter().try_for_each(|image| runtime.spaces.load(image)));
    mapped.map_err(|_| TOO_LITTLE_MEMORY.to_string())?;
    if runtime.options.deopt_stress {
        crate::assumptions::arm_all_guards();
    }
    linker::apply_options();
    tools::start()?;
    jit::start()
}

/// Returns only if the program could not be run, with an exit status and the reason.
fn run_main(thread: &mut Thread) -> (u8, String) {
    let options = &Runtime::current().options;
    thread.introduce("main");
    let clock = trace::clock(Kind::Boot);
    let started = offline::attempt(thread, |thread| {
        let properties = thread.new_string_array(&options.properties)?;
        thread.call(well_known::boot_before_main(), &[properties.into(), options.assertions.into()])
    });
    if let Err(exception) = started {
        return (INTERNAL_FAULT, format!("the class library failed to start: {exception}"));
    }
    trace!(Boot; since clock, "the class library has its streams, its properties and its main thread");
    instrumentation::tell(|listener| listener.program_started(thread));
    let outcome = match find_main(thread, &options.main_class) {
        Ok(Some(main)) => {
            trace!(Boot, "art_quick_invoke_static_stub calls {main}");
            thread.new_string_array(&options.arguments).and_then(|words| thread.call(main, &[words.into()]))
        }
        Ok(None) => return (BAD_INPUT, format!("there is no class {} with a main method", options.main_class)),
        Err(thrown) => Err(thrown),
    };
    thread.finish(outcome, well_known::boot_after_main());
    (INTERNAL_FAULT, "the class library failed to exit".to_string())
}

/// The `public static void main(String[])` that the class declares or inherits. The class is initialised.
fn find_main(thread: &mut Thread, name: &str) -> Result<Option<ArtMethod>> {
    let name = thread.new_string(&format!("L{};", name.replace('.', "/")))?;
    let descriptor = crate::mirror::string::to_mutf8(name.get(thread));
    let Some(class) = linker::try_find_class(thread, Loader::application(), &descriptor)? else { return Ok(None) };
    let main = class.ancestry().find_map(|class| class.method("main", "([Ljava/lang/String;)V"));
    let main = main.filter(|main| main.is_static() && main.is_public());
    main.map(|main| linker::ensure_initialized(thread, class).map(|()| main)).transpose()
}
