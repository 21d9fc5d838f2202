//! The arguments of a call, on their way from the caller's frame to the callee's.
//!
//! They travel as DEX registers do: bare 32-bit words, which is also what the assembly stubs take. The collector does
//! not know of these words, so a reference among them goes stale at the next suspend point. A [`Call`] rules that out
//! by holding the thread's `&mut` together with the words. Nothing can reach a suspend point without giving up the
//! call, and so either dropping the arguments or turning them into handles.
//!
//! A result comes back as bare bits, and making a reference of those is `unsafe`.

use crate::base::Result;
use crate::objects::{ArtMethod, JValue, Kind};
use crate::stack::ShadowFrame;
use crate::threads::{Thread, Value};
use alloc::vec::Vec;

/// What decides the kinds of a call's arguments.
pub(crate) trait Callee: Copy {
    /// The kind of each argument, the receiver included.
    fn argument_kinds(self) -> impl Iterator<Item = Kind> + Clone;
}

impl Callee for ArtMethod {
    #[inline]
    fn argument_kinds(self) -> impl Iterator<Item = Kind> + Clone {
        Self::argument_kinds(self)
    }
}

/// A call of `C` that is about to be made on a thread.
pub(crate) struct Call<'a, 's, C = ArtMethod> {
    thread: &'a mut Thread<'s>,
    callee: C,
    words: &'a [u32],
}

impl<'a, 's, C: Callee> Call<'a, 's, C> {
    /// # Safety
    /// 1. `words` are arguments of the kinds that `callee` takes.
    /// 2. The thread has reached no suspend point since they were read.
    #[inline(always)]
    pub unsafe fn new(thread: &'a mut Thread<'s>, callee: C, words: &'a [u32]) -> Self {
        debug_assert_eq!(words.len(), callee.argument_kinds().map(|kind| 1 + usize::from(kind.is_wide())).sum());
        Self { thread, callee, words }
    }

    /// Has `body` make the call that passes `values`.
    pub fn with_values<T>(
        thread: &mut Thread<'s>,
        callee: C,
        values: &[Value],
        body: impl FnOnce(Call<'_, 's, C>) -> T,
    ) -> T {
        assert_eq!(values.len(), callee.argument_kinds().count(), "there is a value for each argument");
        let words = words_of(thread, callee.argument_kinds(), values);
        body(Call { thread, callee, words: &words })
    }

    #[inline(always)]
    pub fn callee(&self) -> C {
        self.callee
    }

    /// The thread, for whatever reaches no suspend point.
    #[inline(always)]
    pub fn thread(&self) -> &Thread<'s> {
        self.thread
    }

    /// The words, for a reader that knows their kinds.
    #[inline(always)]
    pub fn words(&self) -> Words<'_> {
        Words { thread: self.thread, rest: self.words }
    }

    /// Each argument.
    #[inline]
    pub fn arguments(&self) -> impl Iterator<Item = JValue<'_>> {
        let mut words = self.words();
        // SAFETY: these are the kinds that the words have.
        self.callee.argument_kinds().map(move |kind| unsafe { words.next(kind) })
    }

    /// Gives the arguments up.
    #[inline(always)]
    pub fn into_thread(self) -> &'a mut Thread<'s> {
        self.thread
    }

    /// Keeps the arguments, in handles of the current scope.
    pub fn into_values(self) -> (&'a mut Thread<'s>, Vec<Value<'s>>) {
        let values = self.arguments().map(|argument| Value::new(self.thread, argument)).collect();
        (self.thread, values)
    }

    /// The thread and the bare words, for a callee that has a frame to put them in.
    ///
    /// # Safety
    /// No suspend point comes before the references among the words are where the collector finds them.
    #[inline(always)]
    pub unsafe fn into_parts(self) -> (&'a mut Thread<'s>, &'a [u32]) {
        (self.thread, self.words)
    }

    /// For when the thread does not [have the stack](Thread::has_stack): makes room, and has `retry` make the call.
    #[cold]
    pub fn on_deeper_stack(self, retry: fn(Call<'_, '_, C>) -> Result<u64>) -> Result<u64> {
        self.handle_scope(|call| {
            let callee = call.callee;
            let (thread, values) = call.into_values();
            thread.check_stack()?;
            Call::with_values(thread, callee, &values, retry)
        })
    }

    /// Runs `body` on the call in a new handle scope.
    #[inline(always)]
    pub fn handle_scope<T>(self, body: impl FnOnce(Call<'_, '_, C>) -> T) -> T {
        let Self { thread, callee, words } = self;
        thread.handle_scope(|thread| body(Call { thread, callee, words }))
    }
}

impl Call<'_, '_> {
    /// Runs `body` on the call in a new handle scope, with a frame that shows the callee in stack traces.
    #[inline(always)]
    pub fn in_native_frame<T>(self, body: impl FnOnce(Call<'_, '_>) -> T) -> T {
        let Self { thread, callee, words } = self;
        ShadowFrame::push(thread, callee, &[], |thread, _| Call { thread, callee, words }.handle_scope(body))
    }

    /// The same arguments, for the method that a proxy's method stands for.
    pub fn unproxied(self) -> Self {
        Self { callee: self.callee.unproxied(), ..self }
    }
}

/// `values`, laid out as DEX arguments of these kinds.
pub(crate) fn words_of(thread: &Thread, kinds: impl Iterator<Item = Kind>, values: &[Value]) -> Vec<u32> {
    let mut words = Vec::with_capacity(2 * values.len());
    for (value, kind) in values.iter().zip(kinds) {
        assert_eq!(matches!(value, Value::Ref(_)), kind == Kind::Reference, "{value:?} is no {kind:?}");
        let bits = value.to_bits(thread);
        words.push(bits as u32);
        words.extend(kind.is_wide().then_some((bits >> 32) as u32));
    }
    words
}

/// The words of a [`Call`] that have not been read yet.
pub(crate) struct Words<'t> {
    thread: &'t Thread<'t>,
    rest: &'t [u32],
}

impl<'t> Words<'t> {
    /// The next argument.
    ///
    /// # Safety
    /// It is of `kind`.
    #[inline(always)]
    pub unsafe fn next(&mut self, kind: Kind) -> JValue<'t> {
        let mut word = || u64::from(*self.rest.split_off_first().expect("there is a word for each argument"));
        let low = word();
        let high = if kind.is_wide() { word() } else { 0 };
        // SAFETY: the caller's promise, and the call has kept the thread from any suspend point.
        unsafe { JValue::from_bits(self.thread, kind, (high << 32) | low) }
    }
}
