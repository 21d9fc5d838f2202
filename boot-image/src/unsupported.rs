//! Finds the places where a program's own code reaches something that burin cannot do.
//!
//! A warning that is often wrong gets ignored, so this errs towards silence. In the program's own code it follows every
//! call from `main`. A library, be it the JDK's or a jar, has many features that the program never uses. There it asks
//! only whether a method is *doomed*: whether it cannot return without calling a native that has no implementation, or
//! the class through which libcore reports a missing feature.
//!
//! A program that catches the very exception which it would get is probing, and gets no warning.

use crate::App;
use burin_dex::{CodeItem, Decoded, FieldIdx, IndexKind, MethodIdx, Opcode, TypeIdx};
use burin_runtime::base::Result;
use burin_runtime::jni::{self, Elf};
use burin_runtime::objects::{ArtMethod, Class, DexCache, Loader};
use burin_runtime::stack::Position;
use burin_runtime::threads::Thread;
use burin_runtime::{builder, linker, natives};
use std::collections::{HashMap, HashSet, VecDeque};
use std::fmt::Write;

/// What libcore calls to report a missing feature.
const REPORTER: &[u8] = b"Lburin/vm/Unsupported;";
/// How many library calls deep a method's doom is looked for.
const MAX_DEPTH: usize = 12;

/// What a missing feature, class or member throws.
const PROBED: &[&[u8]] = &[
    b"Ljava/lang/UnsupportedOperationException;",
    b"Ljava/lang/LinkageError;",
    b"Ljava/lang/UnsatisfiedLinkError;",
    b"Ljava/lang/NoClassDefFoundError;",
    b"Ljava/lang/NoSuchFieldError;",
    b"Ljava/lang/NoSuchMethodError;",
];

/// Whether a handler around `site` is there for one of those.
fn is_probe(site: &Position) -> bool {
    let (dex, code) = (site.method.dex_cache().dex(), site.method.code_item());
    let mut caught = code.into_iter().flat_map(|code| code.handlers_at(site.dex_pc)).filter_map(|handler| handler.ty);
    caught.any(|ty| PROBED.contains(&dex.type_descriptor(ty)))
}

/// A doomed method: the calls that it cannot avoid, innermost first, and what they end in.
#[derive(Clone)]
struct Doom {
    cause: String,
    calls: Vec<Position>,
}

struct Search<'t, 's> {
    thread: &'t mut Thread<'s>,
    /// What the program's native libraries define.
    symbols: HashSet<&'t [u8]>,
    archives: &'t HashMap<String, usize>,
    /// The archive of the main class.
    own_archive: Option<&'t usize>,
    /// How each reached method of the program was first reached.
    callers: HashMap<ArtMethod, Option<Position>>,
    waiting: VecDeque<ArtMethod>,
    dooms: HashMap<ArtMethod, Option<Doom>>,
}

/// One warning for each missing thing that can be reached from the `main` method of `main_class`. It loads classes,
/// so it must run after the image has been written.
pub(crate) fn warnings(thread: &mut Thread, app: &App, main_class: &str) -> Vec<String> {
    let libraries = app.libraries.iter().filter_map(|library| Elf::parse(&library.bytes).ok());
    let symbols = libraries.flat_map(|library| library.exports).map(|export| export.0).collect();
    let mut search = Search {
        thread,
        symbols,
        archives: &app.archives,
        own_archive: app.archives.get(main_class),
        callers: HashMap::new(),
        waiting: VecDeque::new(),
        dooms: HashMap::new(),
    };
    let descriptor = format!("L{};", main_class.replace('.', "/"));
    if let Some(class) =
        search.quietly(|thread| linker::find_class(thread, Loader::application(), descriptor.as_bytes()))
    {
        search.reach_all(class, None, |method| method.is_class_initializer() || method.name() == b"main");
    }
    let (mut warnings, mut reported) = (Vec::new(), HashSet::new());
    while let Some(method) = search.waiting.pop_front() {
        for instruction in method.code_item().iter().flat_map(CodeItem::instructions) {
            let site = Position { method, dex_pc: instruction.pc() };
            let Some(doom) = search.follow(site, instruction.decode()) else { continue };
            let callers: Vec<_> = std::iter::successors(Some(site), |site| search.callers[&site.method]).collect();
            if !callers.iter().any(is_probe) && reported.insert(doom.cause.clone()) {
                let chain = doom.calls.into_iter().chain(callers).filter(|position| !position.is_hidden());
                warnings.push(chain.fold(format!("the program may reach {}", doom.cause), |mut text, position| {
                    _ = write!(text, "\n\tat {position}");
                    text
                }));
            }
        }
    }
    warnings
}

impl Search<'_, '_> {
    /// What cannot be linked is the program's own business, and no missing feature.
    fn quietly<T>(&mut self, step: impl FnOnce(&mut Thread) -> Result<T>) -> Option<T> {
        builder::attempt(self.thread, step).ok()
    }

    fn reach_all(&mut self, class: Class, from: Option<Position>, is_reached: impl Fn(ArtMethod) -> bool) {
        let own: Vec<_> = class.ancestry().chain(class.interfaces()).filter(|&class| self.is_own(class)).collect();
        let methods = own.into_iter().flat_map(Class::methods);
        methods.filter(|&method| is_reached(method)).for_each(|method| self.reach(method, from));
    }

    /// Whether `class` is the program's, and no library's.
    fn is_own(&self, class: Class) -> bool {
        let archive = self.archives.get(&linker::access::principal(class).to_string());
        !class.loader().is_boot() && (archive.is_none() || archive == self.own_archive)
    }

    fn reach(&mut self, method: ArtMethod, from: Option<Position>) {
        self.callers.entry(method).or_insert_with(|| {
            self.waiting.push_back(method);
            from
        });
    }

    /// Notes what an instruction of the program makes reachable. Returns the doom of what it calls, if any.
    fn follow(&mut self, site: Position, decoded: Decoded) -> Option<Doom> {
        let cache = site.method.dex_cache();
        if let Some((owner, missing)) = self.missing(cache, decoded) {
            let release = burin_runtime::objects::well_known::release();
            let advice = format_args!("compile with `javac --release {release}`, or point JAVA_HOME at a later JDK");
            let cause = match cache.dex().type_descriptor(owner).starts_with(b"Ljava/") {
                true => format!("{missing}, which is not in the library of Java {release}; {advice}"),
                false => format!("{missing}, which is not on the class path"),
            };
            return Some(Doom { cause, calls: Vec::new() });
        }
        match decoded.opcode.index_kind() {
            IndexKind::Type if decoded.opcode == Opcode::NewInstance => {
                let class = self.quietly(|thread| linker::lookup_type(thread, cache, TypeIdx(decoded.index)))?;
                self.reach_all(class, Some(site), |method| !method.is_direct() || method.is_class_initializer());
                None
            }
            IndexKind::Field => {
                let field = self.quietly(|thread| linker::lookup_field(thread, cache, FieldIdx(decoded.index)))?;
                self.reach_all(field.class(), Some(site), |method| field.is_static() && method.is_class_initializer());
                None
            }
            _ => {
                let callee = self.callee(site, decoded)?;
                if !self.is_own(callee.class()) || callee.is_native() {
                    return self.doom_of_call(callee, 0);
                }
                self.reach_all(callee.class(), Some(site), |method| method == callee || method.is_class_initializer());
                None
            }
        }
    }

    /// The class that an instruction names, and the name of that class or of its member if there is no such thing.
    fn missing(&mut self, cache: DexCache, decoded: Decoded) -> Option<(TypeIdx, String)> {
        let (dex, field, method) = (cache.dex(), FieldIdx(decoded.index), MethodIdx(decoded.index));
        let owner = match decoded.opcode.index_kind() {
            // A cast of null, or a test of it, needs no class.
            IndexKind::Type if !matches!(decoded.opcode, Opcode::CheckCast | Opcode::InstanceOf) => {
                TypeIdx(decoded.index)
            }
            IndexKind::Field => dex.field_id(field).class,
            IndexKind::Method => dex.method_id(method).class,
            _ => return None,
        };
        if self.quietly(|thread| linker::lookup_type(thread, cache, owner)).is_none() {
            let is_absent = cache.loader().find_definition(dex.type_descriptor(owner)).is_none();
            return is_absent.then(|| (owner, dex.pretty_type(owner).to_string()));
        }
        let member = match decoded.opcode.index_kind() {
            IndexKind::Field if self.quietly(|thread| linker::lookup_field(thread, cache, field)).is_none() => {
                dex.pretty_field(field).to_string()
            }
            IndexKind::Method if self.quietly(|thread| linker::lookup_method(thread, cache, method)).is_none() => {
                dex.pretty_method(method).to_string()
            }
            _ => return None,
        };
        Some((owner, member))
    }

    fn callee(&mut self, site: Position, decoded: Decoded) -> Option<ArtMethod> {
        let is_call = decoded.opcode.index_kind() == IndexKind::Method;
        is_call.then(|| {
            self.quietly(|thread| linker::lookup_method(thread, site.method.dex_cache(), MethodIdx(decoded.index)))
        })?
    }

    /// A library that runs when it is loaded may register any method.
    fn may_be_in_library(&self, method: ArtMethod) -> bool {
        let mut names = jni::symbol_names(method).into_iter().chain(["JNI_OnLoad".into()]);
        !method.class().loader().is_boot() && names.any(|name| self.symbols.contains(name.as_bytes()))
    }

    /// A static call, or one of a constructor, first runs the initialisers that have not run yet.
    fn doom_of_call(&mut self, callee: ArtMethod, depth: usize) -> Option<Doom> {
        let pending = callee.class().ancestry().filter(|class| callee.is_direct() && !class.is_initialized());
        let initializers = pending.flat_map(Class::methods).filter(|method| method.is_class_initializer());
        initializers.chain([callee]).find_map(|method| self.doom(method, depth))
    }

    fn doom(&mut self, method: ArtMethod, depth: usize) -> Option<Doom> {
        if method.is_native() && !natives::is_implemented(method) && !self.may_be_in_library(method) {
            return Some(Doom {
                cause: format!("the native method {method}, which has no implementation"),
                calls: Vec::new(),
            });
        }
        let code = method.code_item().filter(|_| depth < MAX_DEPTH)?;
        if !self.dooms.contains_key(&method) {
            // A method that calls itself is taken to return.
            self.dooms.insert(method, None);
            let doom = self.doom_of_body(method, &code, depth);
            self.dooms.insert(method, doom);
        }
        self.dooms[&method].clone()
    }

    /// Looks for a path to a `return` that passes no doomed call.
    fn doom_of_body(&mut self, method: ArtMethod, code: &CodeItem<'_>, depth: usize) -> Option<Doom> {
        let (mut pending, mut seen, mut found, mut last_literal) = (vec![0], HashSet::new(), None, None);
        while let Some(dex_pc) = pending.pop() {
            let (site, instruction) = (Position { method, dex_pc }, code.instruction(dex_pc));
            let decoded = instruction.decode();
            if !seen.insert(dex_pc) {
                continue;
            } else if decoded.opcode.is_return() {
                return None;
            } else if decoded.opcode.index_kind() == IndexKind::String {
                last_literal = Some(method.dex_cache().dex().string(burin_dex::StringIdx(decoded.index)));
            }
            let doom = self.callee(site, decoded).and_then(|callee| match last_literal {
                Some(feature) if callee.class().descriptor() == REPORTER => {
                    Some(Doom { cause: format!("what burin does not support: {feature}"), calls: Vec::new() })
                }
                _ => self.doom_of_call(callee, depth + 1),
            });
            if let Some(mut doom) = doom {
                doom.calls.push(site);
                found.get_or_insert(doom);
                pending.extend(code.handlers_at(dex_pc).map(|handler| handler.pc));
                continue;
            }
            pending.extend(decoded.opcode.can_continue().then(|| instruction.next_pc()));
            pending.extend(decoded.opcode.is_branch().then_some(decoded.target));
            if decoded.opcode.is_switch() {
                pending.extend(instruction.switch_payload().cases().map(|(_, target)| target));
            }
        }
        found
    }
}
