//! Runs a program in the host build of the runtime, with no emulator and no compiler: the quickest way to try a
//! change to libcore or to a native, and to put a host debugger or profiler on the runtime.
//!
//! `interpret LIBCORE_CLASSES PROGRAM --main=CLASS [OPTIONS] [-- ARGUMENTS]`, where the program is a jar, a DEX file,
//! or a folder of class and DEX files.

#![forbid(unsafe_code)]

use burin_boot_image::{App, Jdk, build_app_image, build_interpreted_boot_image, host};
use burin_dexer::{ClassFile, archive};
use std::error::Error;
use std::path::Path;

fn gather(path: &Path, classes: &mut Vec<ClassFile>, app: &mut App) -> Result<(), Box<dyn Error>> {
    match path.extension().and_then(|extension| extension.to_str()) {
        _ if path.is_dir() => {
            let mut entries = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
            entries.sort();
            entries.iter().try_for_each(|entry| gather(entry, classes, app))?;
        }
        Some("class") => classes.push(ClassFile { origin: path.display().to_string(), bytes: std::fs::read(path)? }),
        Some("dex") => app.dex_files.push(std::fs::read(path)?),
        Some("jar") => {
            let jar = archive::read(path)?;
            classes.extend(jar.classes);
            app.resources.extend(jar.resources);
        }
        _ => {}
    }
    Ok(())
}

fn run(arguments: &[String]) -> Result<(), Box<dyn Error>> {
    let [_, libcore_path, program, words @ ..] = arguments else {
        return Err("usage: interpret LIBCORE_CLASSES PROGRAM --main=CLASS [OPTIONS] [-- ARGUMENTS]".into());
    };
    let (jdk, mut libcore, mut classes, mut app) = (Jdk::find()?, Vec::new(), Vec::new(), App::default());
    gather(Path::new(libcore_path), &mut libcore, &mut App::default())?;
    gather(Path::new(program), &mut classes, &mut app)?;
    app.dex_files.extend(burin_dexer::dex(&classes, &burin_dexer::Options::default())?);

    let mut payload = build_interpreted_boot_image(&jdk, &libcore)?;
    payload.extend(build_app_image(&jdk, &payload, &app, &())?);
    match host::interpret(payload.leak(), words)? {}
}

fn main() {
    if let Err(error) = run(&std::env::args().collect::<Vec<_>>()) {
        eprintln!("interpret: {error}");
        std::process::exit(2);
    }
}
