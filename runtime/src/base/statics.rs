//! The two kinds of static through which the layers find their state, and each other.

use alloc::boxed::Box;
use core::marker::PhantomData;
use core::sync::atomic::{AtomicPtr, Ordering};
use spin::Once;

/// One module's part of the current runtime.
///
/// Each module keeps its own, so no struct has to name the types of every layer. A board only ever has one runtime.
/// The image builder makes several in a row, and each replaces the value.
pub(crate) struct PerRuntime<T: Sync + 'static>(AtomicPtr<T>, PhantomData<&'static T>);

impl<T: Sync> PerRuntime<T> {
    pub const fn new() -> Self {
        Self(AtomicPtr::new(core::ptr::null_mut()), PhantomData)
    }

    /// Call this while the runtime is being created, before it has any thread.
    pub fn point_at(&self, value: &'static T) {
        self.0.store(core::ptr::from_ref(value).cast_mut(), Ordering::Release);
    }

    /// As [`point_at`](Self::point_at), for a value that nothing else owns.
    pub fn start_with(&self, value: T) {
        self.point_at(Box::leak(Box::new(value)));
    }

    #[inline(always)]
    pub fn try_get(&self) -> Option<&'static T> {
        // SAFETY: the pointer is null or was a `&'static T`, stored before any thread that reads it was started.
        unsafe { self.0.load(Ordering::Relaxed).as_ref() }
    }

    #[inline(always)]
    pub fn get(&self) -> &'static T {
        self.try_get().expect("a runtime was created")
    }
}

/// A call from a lower layer to a higher one. The lower layer declares the trait `T`, and the higher one implements it.
/// All of them are listed in the [crate's documentation](crate).
pub(crate) struct Upcall<T: ?Sized + 'static>(Once<&'static T>);

impl<T: ?Sized> Upcall<T> {
    pub const fn new() -> Self {
        Self(Once::new())
    }

    /// Only the first call counts.
    pub fn fill(&self, implementation: &'static T) {
        self.0.call_once(|| implementation);
    }

    #[inline]
    pub fn try_get(&self) -> Option<&'static T> {
        self.0.get().copied()
    }

    #[inline]
    pub fn get(&self) -> &'static T {
        self.try_get().expect("creating a runtime fills the upcall")
    }
}
