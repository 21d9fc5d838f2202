//! The runtime as a Rust library, on a host with an image loaded: its checks, and the paths of released versions.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use burin_abi::container::Header;
use burin_abi::image::Image;
use burin_boot_image::host;
use burin_runtime::execute::new;
use burin_runtime::objects::{JValue, Kind, Loader, spaces, well_known};
use burin_runtime::threads::Thread;
use burin_runtime::{heap, linker};
use burin_tests::{Run, Scratch};

const SOURCE: &str = "public class Main { public static void main(String[] args) {} } class Late { int a, b; }";

static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let scratch = Scratch::with(&[("Main.java", SOURCE)]);
    scratch.burin("build Main.java --leave-as-dex Late -o app.img").finish().exits(0);
    scratch.read("app.img")
});

fn images() -> [Image<'static>; 2] {
    let (boot, rest) = Image::parse(&FILE[Header::parse(&FILE).unwrap().payload]).unwrap();
    [boot, Image::parse(rest).unwrap().0]
}

fn with_image(body: impl FnOnce(&mut Thread) + Send) {
    let images = images();
    let run = |thread: &mut Thread| {
        images.iter().try_for_each(|image| spaces().load_copy(image))?;
        body(thread);
        Ok(())
    };
    host::in_offline_runtime(run).unwrap();
}

#[track_caller]
fn assert_refused<T>(message: &str, access: impl FnOnce() -> T) {
    let panic = catch_unwind(AssertUnwindSafe(access)).err().expect("the access is refused");
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    assert!(text.unwrap().contains(message), "{text:?}");
}

#[test]
fn a_handle_follows_its_object_through_a_collection() {
    with_image(|thread| {
        let text = new::string(thread, "héllo, 世界").unwrap();
        let before = text.get(thread).addr();
        heap::collect(thread);
        assert_ne!(text.get(thread).addr(), before);
        assert_eq!(text.get(thread).to_string(), "\"héllo, 世界\"");
    });
}

#[test]
fn safe_code_cannot_forge_a_reference_or_reach_outside_an_object() {
    with_image(|thread| {
        let numbers = new::int_array(thread, &[0x2000_0000]).unwrap();
        let texts = new::string_array(thread, &["text"]).unwrap();
        let (numbers, texts) = (numbers.get(thread), texts.get(thread));
        let (text, number) = (texts.element_ref(0).unwrap(), JValue::primitive(Kind::Int, 0x2000_0000));
        assert_refused("not a reference", || numbers.element_ref(0));
        assert_refused("not a reference", || texts.set_element(0, 0x2000_0000_u32));
        assert_refused("not a reference", || texts.set_element_value(Kind::Reference, 0, number));
        assert_refused("not a reference", || text.set_field(well_known::string_value(), number));
        assert_refused("no array of primitives", || texts.write_bytes(0, &[0; 4]));
        assert_refused("cannot hold that", || text.set(well_known::string_value(), 0x2000_0000_u32));
        assert_refused("no reference", || text.get_ref(well_known::string_coder()));
        assert_refused("does not have the field", || numbers.get_ref(well_known::string_value()));
        assert_refused("no such elements", || numbers.element::<u64>(0));
        assert_refused("out of bounds", || numbers.element::<u32>(1));
    });
}

#[test]
fn a_class_is_charged_to_the_loader_that_defines_it() {
    with_image(|thread| {
        let allocated = || [Loader::boot(), Loader::application()].map(|loader| loader.linear_alloc().allocated());
        assert_eq!(allocated(), [0, 0]);
        let late = linker::find_class(thread, Loader::application(), b"LLate;").unwrap();
        let [boot, with_class] = allocated();
        assert!(boot == 0 && with_class > late.object(thread).size().into(), "{boot} and {with_class}");
        // An array class belongs to the loader of its elements, whoever asks for it.
        linker::find_class(thread, Loader::application(), b"[[[[[[Ljava/lang/String;").unwrap();
        let [boot, with_array] = allocated();
        assert!(boot > 0 && with_array == with_class, "{boot} and {with_array}");
    });
}

/// This is written as a program for the first release would be.
#[expect(deprecated, reason = "the old paths are what is tested")]
mod released {
    use burin_boot_image::host;
    use burin_runtime::describe::{self, Shown};
    use burin_runtime::exception::names;
    use burin_runtime::mirror::{Kind, string};
    use burin_runtime::{Handle, Obj, Result, Runtime, Thread, Value, memory, offline, well_known};

    struct Session<'a> {
        thread: &'a mut Thread,
        kept: Handle,
    }

    fn concat(thread: &mut Thread, first: Handle, second: &str) -> Result<Handle> {
        let method = well_known::string().method("concat", "(Ljava/lang/String;)Ljava/lang/String;").unwrap();
        let second = thread.new_string(second)?;
        Ok(thread.call(method, &[first.into(), Value::from(second)])?.object().unwrap())
    }

    fn value_of(thread: &Thread, text: Handle) -> Obj<'_> {
        text.get(thread).get_ref(well_known::string_value()).unwrap()
    }

    #[test]
    fn a_program_that_uses_the_old_paths_still_works() {
        let images = super::images();
        let run = |thread: &mut Thread| {
            images.iter().try_for_each(|image| Runtime::current().spaces.load_copy(image))?;
            let Session { kept, thread } = Session { kept: thread.new_string("old").unwrap(), thread };
            thread.collect();
            thread.scope(|thread| {
                let both = concat(thread, kept, " paths").unwrap();
                assert_eq!(string::to_rust(both.get(thread)), "old paths");
                assert_eq!(value_of(thread, both).bytes(), b"old paths");
                assert_eq!(Shown(Kind::Reference, Value::from(both).to_bits(thread)).to_string(), "\"old paths\"");
            });
            let failure = offline::attempt(thread, |thread| Err::<(), _>(thread.throw(names::ARITHMETIC, "why")));
            assert!(failure.unwrap_err().starts_with("java.lang.ArithmeticException: why"));
            let class = well_known::string().as_obj();
            assert_eq!(memory::load::<u32>(class.addr()), well_known::class().addr().0);
            assert_eq!(describe::immortal(class.addr()), Some(class));
            Ok(Runtime::current().platform.free_memory())
        };
        assert_eq!(host::offline(run).unwrap(), 1 << 30);
    }
}
