//! The stores, their fixpoints and the event loop. Knows nothing of rules.

mod memory;
pub mod order;
pub mod replay;
pub mod roots;
pub mod survey;

/// Turns a panic into its message, so that one root cannot take the others down.
fn contain<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        text.unwrap_or("unknown panic").to_owned()
    })
}
