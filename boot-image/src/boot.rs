//! The boot image: the JDK's `java.base` with libcore's patches.

use crate::layer::{self, Layer};
use crate::{Error, Jdk, ModuleCache, Progress, dexed, host, resources};
use burin_dexer::ClassFile;
use burin_runtime::objects::Loader;
use burin_runtime::{builder, linker};

/// The parts of the library that few programs on a board reach. They stay as DEX, since boot time follows the image's
/// size, and the JIT compiles what a program does use.
const COLD: &[&str] = &[
    "Lcom/sun/crypto/",
    "Lcom/sun/security/",
    "Ljava/lang/classfile/",
    "Ljava/lang/constant/",
    "Ljava/lang/foreign/",
    "Ljava/lang/invoke/InvokerBytecodeGenerator",
    "Ljava/lang/invoke/MemoryAccess",
    "Ljava/lang/invoke/VarHandle",
    "Ljava/lang/module/",
    "Ljava/net/",
    "Ljava/nio/channels/",
    "Ljava/security/",
    "Ljava/text/CompactNumberFormat",
    "Ljava/time/chrono/Hijrah",
    "Ljava/time/chrono/Japanese",
    "Ljava/time/chrono/Minguo",
    "Ljava/time/chrono/ThaiBuddhist",
    "Ljava/util/Japanese",
    "Ljava/util/jar/",
    "Ljavax/",
    "Ljdk/internal/classfile/",
    "Ljdk/internal/constant/",
    "Ljdk/internal/foreign/",
    "Ljdk/internal/icu/",
    "Ljdk/internal/jimage/",
    "Ljdk/internal/jmod/",
    "Ljdk/internal/jrtfs/",
    "Ljdk/internal/logger/",
    "Ljdk/internal/module/",
    "Ljdk/internal/org/",
    "Ljdk/internal/platform/",
    "Ljdk/internal/util/xml/",
    "Lsun/launcher/",
    "Lsun/net/",
    "Lsun/nio/ch/",
    "Lsun/nio/cs/Big5",
    "Lsun/nio/cs/DoubleByte",
    "Lsun/nio/cs/EUC_",
    "Lsun/nio/cs/GB",
    "Lsun/nio/cs/HKSCS",
    "Lsun/nio/cs/JIS_",
    "Lsun/nio/cs/Johab",
    "Lsun/nio/cs/MS932",
    "Lsun/nio/cs/PCK",
    "Lsun/nio/cs/SJIS",
    "Lsun/nio/fs/",
    "Lsun/security/",
];

/// What within those is used all the same.
const WARM: &[&str] = &[
    "Ljava/lang/invoke/VarHandle$",
    "Ljava/lang/invoke/VarHandle;",
    "Ljava/lang/invoke/VarHandles;",
    "Ljava/security/AccessControl",
    "Ljava/security/MessageDigest",
    "Ljava/security/Privileged",
    "Lsun/security/action/",
    "Lsun/security/provider/ByteArrayAccess",
    "Lsun/security/provider/DigestBase",
    "Lsun/security/provider/MD5",
    "Lsun/security/provider/SHA",
];

/// Builds the boot image. With `count_calls`, its compiled methods count their calls.
pub fn build_boot_image(
    jdk: &Jdk,
    libcore: &[ClassFile],
    count_calls: bool,
    progress: &dyn Progress,
) -> Result<Vec<u8>, Error> {
    build_boot_image_with_cache(jdk, libcore, count_calls, None, progress)
}

/// The same, but the library is dexed only if `cache` does not have it yet.
pub fn build_boot_image_with_cache(
    jdk: &Jdk,
    libcore: &[ClassFile],
    count_calls: bool,
    cache: Option<&ModuleCache>,
    progress: &dyn Progress,
) -> Result<Vec<u8>, Error> {
    build(jdk, libcore, Some(burin_compiler::Options { count_calls, ..Default::default() }), cache, progress)
}

/// Builds a boot image with no compiled code, which is all that a host can run.
pub fn build_interpreted_boot_image(jdk: &Jdk, libcore: &[ClassFile]) -> Result<Vec<u8>, Error> {
    build(jdk, libcore, None, None, &())
}

fn build(
    jdk: &Jdk,
    libcore: &[ClassFile],
    compiler: Option<burin_compiler::Options>,
    cache: Option<&ModuleCache>,
    progress: &dyn Progress,
) -> Result<Vec<u8>, Error> {
    progress.step("reading the JDK", 0, 1);
    let java_base = jdk.module("java.base")?;
    let dexing = |done, total| progress.step("dexing", done, total);
    let patches = crate::patches::for_module(libcore, "java.base");
    let options = burin_dexer::Options { patches: &patches, progress: Some(&dexing) };
    let files = dexed::module(jdk, "java.base", &java_base.classes, &options, cache)?;
    let library = layer::open(&files).map_err(Error::internal)?;

    host::in_offline_runtime(|thread| {
        progress.step("starting the library", 0, 1);
        let failed = |why| Error::internal(format_args!("the class library failed to start: {why}"));
        builder::attempt(thread, |thread| linker::bootstrap(thread, &library)).map_err(failed)?;
        resources::add_module(thread, "java.base", &java_base.resources)?;
        resources::add_home_files(thread, jdk, "java.base")?;
        linker::missing_modules::record_packages(
            jdk.packages()?.iter().map(|(package, module)| (&package[..], &module[..])),
        )?;
        builder::attempt(thread, builder::prepare_library).map_err(failed)?;
        let is_in =
            |list: &[&str], descriptor: &[u8]| list.iter().any(|start| descriptor.starts_with(start.as_bytes()));
        let is_left_as_dex = |descriptor: &[u8]| is_in(COLD, descriptor) && !is_in(WARM, descriptor);
        Layer {
            caches: Loader::boot().dex_caches().collect(),
            is_left_as_dex: &is_left_as_dex,
            compiler,
            profile: None,
            is_debuggable: false,
            progress,
        }
        .build(thread)?;
        Ok(layer::encode(None, ""))
    })
}
