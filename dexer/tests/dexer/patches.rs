//! Merging libcore's patches.

use std::sync::LazyLock;

use burin_dexer::ClassFile;

use crate::listing::listing;
use crate::support::{assert_listing, compile, error, listings, translate};

const ANNOTATIONS: [(&str, &str); 3] = [
    (
        "Patch.java",
        "package burin.patch; public @interface Patch { enum Initializer { KEEP, REPLACE, APPEND }
         String value(); Initializer initializer() default Initializer.KEEP; }",
    ),
    ("Replace.java", "package burin.patch; public @interface Replace { String keepAs() default \"\"; }"),
    ("Shadow.java", "package burin.patch; public @interface Shadow { boolean mutable() default false; }"),
];

fn compile_listing(name: &str, others: &[(&str, &str)]) -> Vec<ClassFile> {
    let source = std::fs::read_to_string(listings().join(name)).unwrap();
    compile(&[&[(name, source.as_str())], others].concat(), &["-g:source,lines"])
}

static TARGETS: LazyLock<Vec<ClassFile>> = LazyLock::new(|| compile_listing("Targets.java", &[]));

#[test]
fn patches_replace_add_and_rename() {
    assert_listing("Patches.txt", &listing(&translate(&TARGETS, &compile_listing("Patches.java", &ANNOTATIONS))));
}

#[test]
fn a_patch_that_does_not_fit_is_named() {
    let cases = [
        ("@Replace void gone() {}", "@Replace instance method Target.gone()V does not exist"),
        ("@Replace static void work() {}", "@Replace static method Target.work()V does not exist"),
        ("@Shadow native void gone();", "@Shadow instance method Target.gone()V does not exist"),
        ("@Shadow long size;", "@Shadow instance field Target.size:J does not exist"),
        ("void work() {}", "method Target.work()V already exists; mark it @Replace or @Shadow"),
        ("int size;", "field Target.size:I already exists; mark it @Shadow to use it"),
        (
            "int extra = 1;",
            "added field Target.extra:I has an initialiser, which the target's constructors would not run",
        ),
        ("static int extra = 1;", "it has a static initialiser, so it needs `initializer = REPLACE` or `APPEND`"),
        (
            "@Replace(keepAs = \"work\") void toNative() {}",
            "method Target.work()V already exists; mark it @Replace or @Shadow",
        ),
    ];
    let mut source = String::from("import burin.patch.*; @Patch(\"no.Such\") class Orphan {}");
    for (index, (member, _)) in cases.iter().enumerate() {
        source += &format!("@Patch(\"Target\") class Bad{index} {{ {member} }}");
    }
    let compiled = compile(&[&[("Bad.java", source.as_str())], &ANNOTATIONS[..]].concat(), &[]);
    let message = |name: &str| {
        let patch = compiled.iter().find(|class| class.origin == format!("{name}.class")).unwrap();
        error(&TARGETS, std::slice::from_ref(patch))
    };
    for (index, (_, expected)) in cases.iter().enumerate() {
        assert_eq!(message(&format!("Bad{index}")), format!("Target.class: patch Bad{index}: {expected}"));
    }
    assert_eq!(message("Orphan"), "Orphan.class: patch Orphan is for no.Such, which does not exist");
}
