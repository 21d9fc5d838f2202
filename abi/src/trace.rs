//! What `--trace` can show, and the form in which events reach the host for a timeline.

use core::fmt;

macro_rules! kinds {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A kind of event.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($(#[$doc])* $variant,)*
        }

        impl Kind {
            const ALL: &[Self] = &[$(Self::$variant),*];
            /// How each is spelt.
            pub const NAMES: &[&str] = &[$($name),*];
        }
    };
}

kinds! {
    /// The steps from reset to `main`.
    Boot = "boot",
    /// Loading, verifying and initialising.
    Class = "class",
    /// Trampolines, `DexCache` slots and entry points.
    Resolve = "resolve",
    /// Entries, exits and exceptions.
    Call = "call",
    /// Each instruction.
    Bytecode = "bytecode",
    /// Libraries, bindings and calls into C.
    Jni = "jni",
    /// Pauses and phases of the collector.
    Gc = "gc",
    /// Threads that stop each other.
    Suspend = "suspend",
    /// Which thread had which core.
    Sched = "sched",
    /// Hot methods, compilation and deoptimisation.
    Jit = "jit",
}

impl Kind {
    /// The kind that is spelt so.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    /// How it is spelt.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

/// A set of kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kinds(pub u32);

impl Kinds {
    /// Whether `kind` is in the set.
    #[inline(always)]
    pub fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u32 & 1 != 0
    }

    /// Adds `kind`.
    pub fn add(&mut self, kind: Kind) {
        self.0 |= 1 << kind as u32;
    }
}

/// How an event lies in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// It is a moment.
    Instant,
    /// It begins a span, which lasts until the matching `End` on its thread.
    Begin,
    /// It ends one.
    End,
    /// It is a span that has lasted this many nanoseconds.
    Lasted(u64),
    /// As `Lasted`, on the core with this number.
    OnCore(u64, u64),
    /// It is no event: the text is the name of the thread.
    Name,
}

/// One event. As text it is a line of fields with tabs between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    /// What it is about.
    pub kind: Kind,
    /// How it lies in time.
    pub shape: Shape,
    /// When it happened, or began, in nanoseconds since boot.
    pub nanos: u64,
    /// The thread, by a number that no other has had. Zero is the kernel.
    pub thread: u32,
    /// What happened. It holds no control characters.
    pub text: &'a str,
}

impl fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (letter, length, core) = match self.shape {
            Shape::Instant => ('i', 0, 0),
            Shape::Begin => ('B', 0, 0),
            Shape::End => ('E', 0, 0),
            Shape::Lasted(length) => ('X', length, 0),
            Shape::OnCore(length, core) => ('C', length, core),
            Shape::Name => ('M', 0, 0),
        };
        write!(f, "{letter}\t{length}\t{core}\t{}\t{}\t{}\t{}", self.kind.name(), self.nanos, self.thread, self.text)
    }
}

impl<'a> Record<'a> {
    /// Reads a line, without its end.
    pub fn parse(line: &'a str) -> Option<Self> {
        let mut fields = line.splitn(7, '\t');
        let mut next = || fields.next();
        let shape = match (next()?, next()?.parse().ok()?, next()?.parse().ok()?) {
            ("i", ..) => Shape::Instant,
            ("B", ..) => Shape::Begin,
            ("E", ..) => Shape::End,
            ("X", length, _) => Shape::Lasted(length),
            ("C", length, core) => Shape::OnCore(length, core),
            ("M", ..) => Shape::Name,
            _ => return None,
        };
        let kind = Kind::named(next()?)?;
        Some(Self { kind, shape, nanos: next()?.parse().ok()?, thread: next()?.parse().ok()?, text: next()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::string::ToString;

    #[test]
    fn every_record_reads_back() {
        use Shape::*;
        for (shape, &kind) in [Instant, Begin, End, Lasted(7), OnCore(8, 3), Name].into_iter().cycle().zip(Kind::ALL) {
            let record = Record { kind, shape, nanos: u64::MAX, thread: 5, text: "a \"b\" é" };
            assert_eq!(Record::parse(&record.to_string()), Some(record));
        }
        assert_eq!(Record::parse("X\t1\t0\tgc\t12"), None);
    }
}
