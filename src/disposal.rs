//! Keeps the freeing of large structures out of the way of the work that waits.

/// Drops a value when a thread of the pool has nothing else to do. A process that ends first is spared the work.
pub fn drop_later(value: impl Send + 'static) {
    rayon::spawn(move || drop(value));
}
