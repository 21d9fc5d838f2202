//! Counters that show which mechanisms a program used.

use super::{PerRuntime, options};
use core::fmt;
use core::ops::{Index, IndexMut};
use core::sync::atomic::{AtomicU64, Ordering};

macro_rules! counters {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// Something that is counted under `--stats`.
        #[derive(Clone, Copy)]
        pub(crate) enum Counter {
            $($(#[$doc])* $variant,)*
        }
        const NAMES: &[&str] = &[$($name),*];
    };
}

counters! {
    /// Entries to compiled methods, by threads that have ended. Each live thread has its own count.
    CompiledCalls "compiled_calls",
    /// Calls that the switch interpreter ran. They are reported together with nterp's.
    InterpretedCalls "interpreted_calls",
    /// As `CompiledCalls`, for nterp.
    NterpCalls "nterp_calls",
    HotMethods "hot_methods",
    /// Times that nterp asked the runtime what an instruction names.
    SiteCacheMisses "site_cache_misses",
    NativeCalls "native_calls",
    /// Times that `invoke-polymorphic` or `invoke-custom` reached the runtime.
    DynamicCalls "dynamic_calls",
    /// Those of them that could not take a shortcut.
    SlowDynamicCalls "slow_dynamic_calls",
    /// Pauses in which the young generation, or both, were collected.
    Collections "collections",
    YoungCollections "young_collections",
    ConcurrentCycles "concurrent_cycles",
    FullCollections "full_collections",
    Compactions "compactions",
    /// The longest pause that the program did not ask for.
    LongestPause "longest_pause_us",
    LongestYoungPause "longest_young_pause_us",
    /// The sum of young pauses, which is reported as their mean.
    YoungPauses "mean_young_pause_us",
    LongestFullPause "longest_full_pause_us",
    /// What the heap has of the machine's memory, at the time of the report.
    HeapCommitted "heap_committed_bytes",
    PromotedBytes "promoted_bytes",
    LargeObjects "large_objects",
    /// Objects that a barrier marked before the marker did.
    Shaded "shaded",
    MarkOverflows "mark_overflows",
    PacerWaits "pacer_waits",
    /// Compiled methods whose assumptions a new class broke.
    Invalidations "invalidations",
    /// Compiled frames that the interpreter took over.
    Deoptimizations "deoptimizations",
    /// Those of them that were at a guard, at a trap for a receiver, and at one for a class that was not loaded.
    HierarchyDeoptimizations "hierarchy_deoptimizations",
    ReceiverDeoptimizations "receiver_deoptimizations",
    UnresolvedDeoptimizations "unresolved_deoptimizations",
    UnprofiledDeoptimizations "unprofiled_deoptimizations",
    /// Objects that compiled code did without, and deoptimisation had to make.
    RebuiltObjects "rebuilt_objects",
    /// Whole methods that the JIT compiled, and loops.
    JitCompilations "jit_compilations",
    Adapters "adapters",
    OsrCompilations "osr_compilations",
    /// How long the JIT has spent compiling.
    JitMicros "jit_us",
    /// Frames of nterp that compiled code took over.
    OsrEntries "osr_entries",
    /// Times that code was given up to be compiled again, because its guesses kept failing.
    Recompilations "recompilations",
    CodeCacheCollections "code_cache_collections",
    /// Bodies that those freed.
    CodeFreed "code_freed",
    /// The most that the code cache has held.
    CodeCachePeak "code_cache_peak_bytes",
    /// Store fences that real cores have no need of, in the image's code and in the JIT's.
    FencesRemoved "fences_removed",
    /// Times that `ldr x21, [x21]` faulted.
    SuspendFaults "suspend_faults",
    NullFaults "null_faults",
    StackFaults "stack_faults",
    ClassesLoaded "classes_loaded",
    ClassesUnloaded "classes_unloaded",
    LoadersUnloaded "loaders_unloaded",
    ClassesInitialized "classes_initialized",
    ResolvedMethods "resolved_methods",
    ResolvedFields "resolved_fields",
    ResolvedTypes "resolved_types",
    ResolvedStrings "resolved_strings",
    /// Times that the resolution trampoline asked the runtime.
    ResolutionTrampolines "resolution_trampolines",
    ImtMisses "imt_misses",
    /// How much of a packed image has been unpacked.
    UnpackedBytes "unpacked_bytes",
    /// How much RAM could still be committed, at the time of the report.
    FreeMemory "free_memory_bytes",
}

impl Counter {
    /// Counts one more.
    #[inline(always)]
    pub fn bump(self) {
        self.add(1);
    }

    #[inline(always)]
    pub fn add(self, amount: u64) {
        if options().stats {
            self.tally(amount);
        }
    }

    /// Counts even without `--stats`, for the few rare events that `java.lang.management` reports.
    #[inline]
    pub fn tally(self, amount: u64) {
        COUNTS.get()[self as usize].fetch_add(amount, Ordering::Relaxed);
    }

    /// What has been counted so far.
    pub fn get(self) -> u64 {
        COUNTS.get()[self as usize].load(Ordering::Relaxed)
    }

    /// Makes the counter at least `value`.
    pub fn raise(self, value: u64) {
        COUNTS.get()[self as usize].fetch_max(value, Ordering::Relaxed);
    }
}

static COUNTS: PerRuntime<[AtomicU64; NAMES.len()]> = PerRuntime::new();

pub(super) fn start() {
    COUNTS.start_with([const { AtomicU64::new(0) }; NAMES.len()]);
}

/// The value of every counter at one moment, to which a report adds what is counted elsewhere.
pub(crate) struct Snapshot([u64; NAMES.len()]);

impl Snapshot {
    pub fn take() -> Self {
        Self(COUNTS.get().each_ref().map(|count| count.load(Ordering::Relaxed)))
    }
}

impl Index<Counter> for Snapshot {
    type Output = u64;

    fn index(&self, counter: Counter) -> &u64 {
        &self.0[counter as usize]
    }
}

impl IndexMut<Counter> for Snapshot {
    fn index_mut(&mut self, counter: Counter) -> &mut u64 {
        &mut self.0[counter as usize]
    }
}

impl fmt::Display for Snapshot {
    /// Every counter, as `name=value`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, value)) in NAMES.iter().zip(self.0).enumerate() {
            write!(f, "{}{name}={value}", if index == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}
