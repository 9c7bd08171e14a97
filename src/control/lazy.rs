//! A constant that is built on first use.

use std::ops::Deref;

use once_cell::race::OnceBox;

/// Unlike with `LazyLock`, no thread waits for another to build it: each builds its own, and one is kept. A process that
/// is forked meanwhile would wait for ever, for a thread that it does not have.
pub struct Lazy<T>(OnceBox<T>, fn() -> T);

impl<T> Lazy<T> {
    pub const fn new(build: fn() -> T) -> Self {
        Self(OnceBox::new(), build)
    }
}

impl<T> Deref for Lazy<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.get_or_init(|| Box::new(self.1()))
    }
}
