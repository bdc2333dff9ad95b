const support = require('internal/support');

// These methods need no constructor to have run: programs copy them onto plain objects, and often skip it.
function EventEmitter(options) {
  if (options && options.captureRejections) $fault(() => $emit(this, 'error', support.failure()));
}

function on(name, listener) {
  if ($listenerCount(this, 'newListener') > 0) $emit(this, 'newListener', name, listener);
  if (this.$onceWrapper && this.$onceWrapper === listener) $listen(this, name, listener.listener, true, false);
  else $listen(this, name, listener, false, false);
  return this;
}

function prependListener(name, listener) {
  if ($listenerCount(this, 'newListener') > 0) $emit(this, 'newListener', name, listener);
  if (this.$onceWrapper && this.$onceWrapper === listener) $listen(this, name, listener.listener, true, true);
  else $listen(this, name, listener, false, true);
  return this;
}

// What `once` passes to an overridden `on`. If it comes back, the listener itself is added, so that removals match it.
function wrapOnce(emitter, name, listener) {
  let fired = false;
  const wrapper = (...args) => {
    if (fired) return;
    fired = true;
    $unlisten(emitter, name, listener);
    return listener.apply(emitter, args);
  };
  wrapper.listener = listener;
  emitter.$onceWrapper = wrapper;
  return wrapper;
}

function off(name, listener) {
  const announces = $listenerCount(this, 'removeListener') > 0 && $listenerCount(this, name, listener) > 0;
  $unlisten(this, name, listener);
  if (announces) $emit(this, 'removeListener', name, listener);
  return this;
}

function listeners(name) {
  return $listeners(this, name);
}

$class(EventEmitter, null, {
  label: 'event emitter',
  types: ['events.EventEmitter', 'events.default', 'NodeJS.EventEmitter'],
  events: ['newListener', 'removeListener'],
  complete: true,
}, {
  on: support.builtIn(on),
  addListener: on,
  once(name, listener) {
    if (support.overrides(this.on)) {
      this.on(name, wrapOnce(this, name, listener));
      return this;
    }
    if ($listenerCount(this, 'newListener') > 0) $emit(this, 'newListener', name, listener);
    $listen(this, name, listener, true, false);
    return this;
  },
  prependListener: support.builtIn(prependListener),
  prependOnceListener(name, listener) {
    if (support.overrides(this.prependListener)) {
      this.prependListener(name, wrapOnce(this, name, listener));
      return this;
    }
    if ($listenerCount(this, 'newListener') > 0) $emit(this, 'newListener', name, listener);
    $listen(this, name, listener, true, true);
    return this;
  },
  off,
  removeListener: off,
  removeAllListeners(...args) {
    const name = args[0];
    // An argument that is there names one event, even if it is undefined.
    if (args.length > 0 && name === undefined) return this;
    const removed = name !== undefined && $listenerCount(this, 'removeListener') > 0 ? $listeners(this, name) : [];
    $unlistenAll(this, name);
    for (const listener of removed) $emit(this, 'removeListener', name, listener);
    return this;
  },
  emit(name, ...args) {
    // A domain gets the errors that nobody hears, of an emitter that was made in it or emits in it.
    if (EventEmitter.$hasDomains && name === 'error') $escape(this);
    return $dispatch(this, name, ...args);
  },
  listenerCount(name, listener) { return $listenerCount(this, name, listener); },
  listeners,
  rawListeners: listeners,
  eventNames: support.anything,
  setMaxListeners: support.self,
  getMaxListeners: support.anyNumber,
  _eventsCount: $number(),
  _maxListeners: undefined,
});
Object.defineProperty(EventEmitter.prototype, '_events', support.opaqueMember());

// A stream emits 'error' once, and Node's helpers do not mind having missed it.
function watchErrors(emitter, listener) {
  if (emitter.$errorEmitted !== true) $listen(emitter, 'error', listener, true, false);
}

EventEmitter.once = function (emitter, name, options) {
  return new Promise((resolve, reject) => {
    if (options && options.signal && options.signal.aborted) throw support.abortError();
    const stopWatching = support.onAbort(options, () => fail(support.abortError()));
    function succeed(...args) {
      $unlisten(emitter, 'error', fail);
      stopWatching();
      resolve(args);
    }
    function fail(error) {
      $unlisten(emitter, name, succeed);
      $unlisten(emitter, 'error', fail);
      stopWatching();
      reject(error);
    }
    if (typeof emitter.on === 'function') {
      emitter.once(name, succeed);
      if (name !== 'error') watchErrors(emitter, fail);
    } else {
      emitter.addEventListener(name, succeed, { once: true });
    }
  });
};

// Iterates over the events of one name. `toValue` turns the arguments of one into the value to yield.
EventEmitter.on = function (emitter, name, options, toValue) {
  const values = [];
  const waiting = [];
  const closers = (options && options.close) || [];
  let done = false;
  let failed = null;
  const stopWatching = support.onAbort(options, () => fail(support.abortError()));

  function settle() {
    while (waiting.length > 0 && (values.length > 0 || done)) {
      const consumer = waiting.shift();
      if (values.length > 0) consumer.resolve({ value: values.shift(), done: false });
      else if (failed) consumer.reject(failed);
      else consumer.resolve({ value: undefined, done: true });
    }
  }
  function receive(...args) {
    values.push(toValue ? toValue(args) : args);
    settle();
  }
  function close() {
    done = true;
    $unlisten(emitter, name, receive);
    $unlisten(emitter, 'error', fail);
    for (const closer of closers) $unlisten(emitter, closer, close);
    stopWatching();
    settle();
  }
  function fail(error) {
    failed = error;
    close();
  }

  if (typeof emitter.on === 'function') {
    emitter.on(name, receive);
    if (name !== 'error') watchErrors(emitter, fail);
  } else {
    emitter.addEventListener(name, receive);
  }
  for (const closer of closers) $listen(emitter, closer, close, false, false);

  return {
    next() {
      return new Promise((resolve, reject) => {
        waiting.push({ resolve, reject });
        settle();
      });
    },
    return() {
      close();
      return Promise.resolve({ value: undefined, done: true });
    },
    throw: fail,
    [Symbol.asyncIterator]: support.self,
  };
};

EventEmitter.addAbortListener = function (signal, listener) {
  return { [Symbol.dispose]: support.onAbort({ signal }, listener) };
};

function EventEmitterAsyncResource(options) {
  EventEmitter.call(this, options);
}
$class(EventEmitterAsyncResource, EventEmitter, {
  label: 'event emitter',
  types: ['events.EventEmitterAsyncResource'],
}, {
  emitDestroy: support.nothing,
});

EventEmitter.EventEmitter = EventEmitter;
EventEmitter.EventEmitterAsyncResource = EventEmitterAsyncResource;
EventEmitter.getEventListeners = (emitter, name) => $listeners(emitter, name);
EventEmitter.listenerCount = (emitter, name) => $listenerCount(emitter, name);
EventEmitter.setMaxListeners = support.nothing;
EventEmitter.getMaxListeners = support.anyNumber;
EventEmitter.init = support.nothing;
EventEmitter.defaultMaxListeners = 10;
EventEmitter.captureRejectionSymbol = Symbol.for('nodejs.rejection');
// Unknown, so that a monitor is never called dead: it hears the errors that the intrinsics dispatch.
EventEmitter.errorMonitor = $unknown();

module.exports = EventEmitter;
