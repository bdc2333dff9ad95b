const support = require('internal/support');

function Event(type, options) {
  this.type = type;
  this.target = null;
  this.currentTarget = null;
  this.cancelable = options ? options.cancelable : false;
  this.defaultPrevented = false;
}

$class(Event, null, { label: 'event', types: ['globalThis.Event'] }, {
  preventDefault() {
    if (this.cancelable) this.defaultPrevented = true;
  },
  stopPropagation: support.nothing,
  stopImmediatePropagation: support.nothing,
  composedPath: support.anything,
});

function CustomEvent(type, options) {
  Event.call(this, type, options);
  this.detail = options ? options.detail : null;
}
$class(CustomEvent, Event, { label: 'event', types: ['globalThis.CustomEvent'] }, {});

function MessageEvent(type, options) {
  Event.call(this, type, options);
  this.data = options ? options.data : null;
}
$class(MessageEvent, Event, { label: 'event', types: ['globalThis.MessageEvent'] }, {});

// An object with `handleEvent` keeps one wrapper, so that it can be removed again.
function handlerOf(listener) {
  if (typeof listener !== 'object') return listener;
  if (!listener.$handler) listener.$handler = (event) => listener.handleEvent(event);
  return listener.$handler;
}

function EventTarget() {}

$class(EventTarget, null, { label: 'event target', types: ['globalThis.EventTarget'], complete: true }, {
  addEventListener(type, listener, options) {
    const signal = options && options.signal;
    if (listener === null || (signal && signal.aborted)) return;
    const handler = handlerOf(listener);
    if ($listeners(this, type).includes(handler)) return;
    if (options && options.once) $listen(this, type, handler, true, false);
    else $listen(this, type, handler, false, false);
    // Node holds this weakly, and it must not count as a listener that piles up on the signal.
    if (signal && signal.$removals) signal.$removals.push(() => $unlisten(this, type, handler));
  },
  removeEventListener(type, listener) {
    if (listener !== null) $unlisten(this, type, handlerOf(listener));
  },
  dispatchEvent(event) {
    event.target = this;
    event.currentTarget = this;
    // Unlike an emitter, a target does not throw an 'error' that nobody hears.
    if (event.type !== 'error' || $listenerCount(this, 'error') > 0) $dispatch(this, event.type, event);
    return !event.defaultPrevented;
  },
});

exports.Event = Event;
exports.CustomEvent = CustomEvent;
exports.MessageEvent = MessageEvent;
exports.EventTarget = EventTarget;
