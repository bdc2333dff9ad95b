/// Radar turns a panic of swc's parser into a syntax error. Any other panic is a crash, even if it is caught.
pub fn allow() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|location| location.file().contains("swc_ecma_parser")) {
            abort(panic);
        }
    }));
}
