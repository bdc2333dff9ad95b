pub mod handed_over;
mod late;
mod missed_start;
mod nested;
pub mod page;
pub mod past_exit;

pub(super) use late::late_listeners;

use super::{Context, Finding, Rule};

pub static RULE: Rule = Rule {
    name: "listener-race",
    summary: "An event that may come for the last time before its listener is added",
    on_by_default: true,
    documentation: "\
An emitter does not keep its events. If one comes while the program waits for something else, a listener that is added
afterwards waits for ever.

```js
const child = spawn('make');
await saveLog();
await once(child, 'close'); // it may have closed already
```

Listen before the wait, or look at the object's state first:

```js
const child = spawn('make');
const closed = once(child, 'close');
await saveLog();
await closed;
```

The rule also reports:

- a final event that is listened for only inside the listener of an optional one, such as `close` inside `data`;
- a listener that misses the first messages of a WebSocket, a worker or `readline`;
- an emitter that goes to the caller through a promise, and emits at once or in `process.nextTick()`;
- a listener for a page's `DOMContentLoaded` or `load` that is added after a request, or after that event;
- a `waitForEvent()` that starts after the click that causes its event;
- a `stop()` that waits for the exit of a child which may have exited by itself.

It leaves out the events of `process`, and code that tests a status field such as `signal.aborted`.
",
};

pub fn check(cx: &Context) -> Vec<Finding> {
    [late::check(cx), nested::check(cx), missed_start::check(cx)].concat()
}
