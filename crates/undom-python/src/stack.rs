//! Terms are walked and dropped by recursion, and Python's threads may have very little stack.

use std::ops::Deref;

/// What a program's main thread has on Linux, which the limits on nesting allow for.
pub const STACK: usize = 8 << 20;
/// A stack of that size will do as it is, though Python has used a little of it.
const ENOUGH: usize = STACK - (1 << 20);

/// Does `work` on this thread, and on a new stack if too little of its own is left. `work` must not
/// call Python, which may go by addresses to tell how deep it is.
pub fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(ENOUGH, STACK, work)
}

/// A value that holds terms. Python may drop it on any thread, so it makes room for that.
pub struct Deep<T>(Option<T>);

impl<T> From<T> for Deep<T> {
    fn from(value: T) -> Self {
        Deep(Some(value))
    }
}

impl<T> Deref for Deep<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("it is taken only to be dropped")
    }
}

impl<T> Drop for Deep<T> {
    fn drop(&mut self) {
        with_room(|| self.0 = None);
    }
}
