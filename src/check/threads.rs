//! Starts the threads of a session, as many as the system has room for.

use crate::error::{Error, Result};
use crate::lower::STACK_BYTES;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZeroUsize;
use std::sync::mpsc;
use std::thread;

/// Each thread reserves a large stack, and few projects have work for more.
const MAX_DEFAULT_THREADS: usize = 16;
/// The address space that the stacks must leave for the heap, since a failed allocation ends the process.
const HEAP_RESERVE_BYTES: usize = 512 << 20;

/// Under a limit such as `ulimit -v` this gives fewer threads than `wanted`, which changes no result.
pub fn start(wanted: Option<NonZeroUsize>) -> Result<ThreadPool> {
    let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get).min(MAX_DEFAULT_THREADS);
    let mut count = wanted.map_or_else(cores, NonZeroUsize::get);
    loop {
        match while_reserving_heap(|| start_exactly(count)) {
            Ok(pool) => return Ok(pool),
            Err(_) if count > 1 => count /= 2,
            Err(cause) => {
                let megabytes = (STACK_BYTES + HEAP_RESERVE_BYTES) >> 20;
                return Err(Error(format!(
                    "cannot start a thread: {cause}. Radar needs {megabytes} MB of address space beside Node's own; \
                     raise the limit that `ulimit -v` or `ulimit -d` sets"
                )));
            }
        }
    }
}

/// An idle thread's stack holds the space: it is never touched, and goes back to the system at a known time.
fn while_reserving_heap<T>(work: impl FnOnce() -> std::result::Result<T, String>) -> std::result::Result<T, String> {
    let (release, released) = mpsc::channel::<()>();
    let holder = thread::Builder::new().stack_size(HEAP_RESERVE_BYTES).spawn(move || _ = released.recv());
    let holder = holder.map_err(|error| error.to_string())?;
    let result = work();
    drop(release);
    _ = holder.join();
    result
}

fn start_exactly(count: usize) -> std::result::Result<ThreadPool, String> {
    let mut started = Vec::new();
    let spawn = |worker: rayon::ThreadBuilder| {
        started.push(thread::Builder::new().stack_size(STACK_BYTES).spawn(|| worker.run())?);
        Ok(())
    };
    let pool = ThreadPoolBuilder::new().num_threads(count).spawn_handler(spawn).build();
    pool.map_err(|error| {
        // Their stacks must be free before the next try.
        started.into_iter().for_each(|worker| _ = worker.join());
        error.to_string()
    })
}
