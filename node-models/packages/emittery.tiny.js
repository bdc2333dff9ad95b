// @versions >=0.8 <2
// An emit picks its listeners at once and calls them in a microtask. Its promise waits for theirs.
const support = require('internal/support');

function Emittery() {
  this.$entries = [];
}

const namesOf = (names) => (Array.isArray(names) ? names : [names]);

function subscribe(emitter, name, listener) {
  for (const known of emitter.$entries) if (known.isOn && known.name === name && known.listener === listener) return;
  const entry = { name, listener, isOn: true };
  entry.handler = (value, calls) => calls.push(() => (entry.isOn ? listener(value) : undefined));
  emitter.$entries.push(entry);
  $listen(emitter, name, entry.handler, false, false);
}

function unsubscribe(emitter, name, listener) {
  let isFound = false;
  for (const entry of emitter.$entries) {
    if (entry.name === name && entry.listener === listener) {
      isFound = true;
      entry.isOn = false;
      $unlisten(emitter, name, entry.handler);
    }
  }
  if (!isFound) $unlisten(emitter, name, listener);
}

$class(Emittery, null, { label: 'Emittery emitter', types: ['emittery.default'], complete: true }, {
  on(names, listener, options) {
    for (const name of namesOf(names)) subscribe(this, name, listener);
    const off = () => {
      for (const name of namesOf(names)) unsubscribe(this, name, listener);
    };
    support.onAbort(options, off);
    return off;
  },
  off(names, listener) {
    for (const name of namesOf(names)) unsubscribe(this, name, listener);
  },
  once(names, accepts) {
    const outcome = {};
    const promise = new Promise((resolve) => { outcome.resolve = resolve; });
    const listener = (value) => {
      if (accepts && !accepts(value)) return;
      promise.off();
      outcome.resolve(value);
    };
    promise.off = () => {
      for (const name of namesOf(names)) unsubscribe(this, name, listener);
    };
    for (const name of namesOf(names)) subscribe(this, name, listener);
    return promise;
  },
  emit(name, value) {
    const calls = [];
    if (name !== 'error' || $listenerCount(this, name) > 0) $dispatch(this, name, value, calls);
    return Promise.all(calls.map((call) => Promise.resolve().then(call))).then(support.nothing);
  },
  emitSerial(name, value) {
    const calls = [];
    let last = Promise.resolve();
    if (name !== 'error' || $listenerCount(this, name) > 0) $dispatch(this, name, value, calls);
    for (const call of calls) last = last.then(call);
    return last.then(support.nothing);
  },
  clearListeners(names) {
    for (const name of namesOf(names)) {
      for (const entry of this.$entries) if (name === undefined || entry.name === name) entry.isOn = false;
      $unlistenAll(this, name);
    }
  },
  listenerCount(name) { return typeof name === 'string' ? $listenerCount(this, name) : $number(); },
  offAny: support.nothing,
  logIfDebugEnabled: support.nothing,

  // Members that exist, and that the model leaves unknown.
  anyEvent: $unknown(), bindMethods: $unknown(), debug: $unknown(), events: $unknown(), onAny: $unknown(),
});

module.exports = Emittery;
