//! Runs pieces of work of very different sizes side by side.

use std::cmp::Reverse;

/// Starts the largest first, since it would leave the other threads idle if it came last. Gives the results in the order
/// of the items.
pub fn largest_first<T: Sync, R: Send>(
    items: &[T],
    size: impl Fn(&T) -> usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    let mut jobs: Vec<(&T, &mut Option<R>)> = items.iter().zip(&mut results).collect();
    jobs.sort_by_cached_key(|job| Reverse(size(job.0)));
    let work = &work;
    rayon::in_place_scope_fifo(|scope| {
        for (item, result) in jobs {
            scope.spawn_fifo(move |_| *result = Some(work(item)));
        }
    });
    results.into_iter().flatten().collect()
}
