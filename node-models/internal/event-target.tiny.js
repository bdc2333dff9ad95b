const support = require('internal/support');

function Event(type, options) {
  this.type = type;
  this.target = null;
  this.currentTarget = null;
  this.srcElement = null;
  this.cancelable = options ? options.cancelable : false;
  this.defaultPrevented = false;
}

$class(Event, null, { label: 'event', types: ['globalThis.Event'] }, {
  preventDefault() {
    if (this.cancelable) this.defaultPrevented = true;
  },
  stopPropagation: support.nothing,
  stopImmediatePropagation: support.nothing,
  composedPath() { return [this.target]; },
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

// A listener that captures is another listener than the same function that does not.
function handlerFor(target, listener, options) {
  const handler = handlerOf(listener);
  if (!(options === true || (options && options.capture))) return handler;
  const known = target.$capturing || [];
  for (const entry of known) if (entry.handler === handler) return entry.copy;
  const copy = handler.bind(target);
  target.$capturing = [...known, { handler, copy }];
  return copy;
}

// The descriptor of `on<name>`, which holds one listener. Its object has the table `$assigned` and the method `$wrap`.
function handlerProperty(name) {
  return {
    get() { return this.$assigned[name] ? this.$assigned[name].listener : null; },
    set(listener) {
      if (this.$assigned[name]) $unlisten(this, name, this.$assigned[name].handler);
      this.$assigned[name] = null;
      if (typeof listener !== 'function') return;
      const handler = this.$wrap(name, listener);
      this.$assigned[name] = { listener, handler };
      $listen(this, name, handler, false, false);
    },
  };
}

function EventTarget() {}

$class(EventTarget, null, { label: 'event target', types: ['globalThis.EventTarget'], complete: true }, {
  addEventListener(type, listener, options) {
    const signal = options && options.signal;
    if (listener === null || listener === undefined || (signal && signal.aborted)) return;
    const handler = handlerFor(this, listener, options);
    if ($listenerCount(this, type, handler) > 0) return;
    if (options && options.once) $listen(this, type, handler, true, false);
    else $listen(this, type, handler, false, false);
    // Node holds this weakly, and it must not count as a listener that piles up on the signal.
    if (signal && signal.$removals) signal.$removals.push(() => $unlisten(this, type, handler));
  },
  removeEventListener(type, listener, options) {
    if (listener !== null && listener !== undefined) $unlisten(this, type, handlerFor(this, listener, options));
  },
  $wrap: (name, listener) => listener,
  dispatchEvent(event) {
    event.target = this;
    event.currentTarget = this;
    event.srcElement = this;
    // Unlike an emitter, a target does not throw an 'error' that nobody hears.
    if (event.type !== 'error' || $listenerCount(this, 'error') > 0) $dispatch(this, event.type, event);
    return !event.defaultPrevented;
  },
});

exports.Event = Event;
exports.CustomEvent = CustomEvent;
exports.MessageEvent = MessageEvent;
exports.EventTarget = EventTarget;
exports.handlerProperty = handlerProperty;
exports.handlerOf = handlerOf;
