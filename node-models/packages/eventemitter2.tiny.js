// @versions >=5 <7
const support = require('internal/support');

function EventEmitter2(options) {
  this.wildcard = options ? !!options.wildcard : false;
  this.delimiter = (options && options.delimiter) || '.';
  this.ignoreErrors = options ? !!options.ignoreErrors : false;
  this.$announcesNew = options ? !!options.newListener : false;
}

// An array is the parts of one name. A pattern stands for any name that starts as it does.
function nameOf(emitter, given) {
  const name = Array.isArray(given) ? given.join(emitter.wildcard ? emitter.delimiter : ',') : given;
  if (!emitter.wildcard || typeof name !== 'string' || !name.includes('*')) return name;
  return name.split('*')[0].slice(0, -1) + $string();
}

// Options defer a listener, or make the call give a subscription. They are not modelled, and nor is a missing name.
function add(emitter, name, listener, options, once, prepend) {
  if (options || typeof name === 'function') {
    $escape([emitter, name, listener]);
    return options && options.objectify ? $unknown() : emitter;
  }
  if (emitter.$announcesNew) $emit(emitter, 'newListener', name, listener);
  $listen(emitter, nameOf(emitter, name), listener, once, prepend);
  return emitter;
}

function on(name, listener, options) {
  return add(this, name, listener, options, false, false);
}

function off(name, listener) {
  $unlisten(this, nameOf(this, name), listener);
  return this;
}

$class(EventEmitter2, null, {
  label: 'event emitter',
  types: ['eventemitter2.EventEmitter2', 'eventemitter2.default'],
  events: ['newListener', 'removeListener'],
  complete: true,
}, {
  on: support.builtIn(on),
  addListener: on,
  once(name, listener, options) { return add(this, name, listener, options, true, false); },
  prependListener(name, listener, options) { return add(this, name, listener, options, false, true); },
  prependOnceListener(name, listener, options) { return add(this, name, listener, options, true, true); },
  off,
  removeListener: off,
  removeAllListeners(name) {
    $unlistenAll(this, nameOf(this, name));
    return this;
  },
  emit(given, ...args) {
    const name = nameOf(this, given);
    const heard = $listenerCount(this, name) > 0;
    this.event = given;
    if (heard || name !== 'error' || !this.ignoreErrors) $dispatch(this, name, ...args);
    return heard;
  },
  // Its promise waits for what the listeners return, which `$dispatch` does not tell.
  emitAsync(name, ...args) {
    this.event = name;
    return Promise.all(this.listeners(name).map((listener) => listener.apply(this, args)));
  },
  waitFor(name, options) {
    if (options) $escape([this, options]);
    if (options) return support.promiseLater();
    return new Promise((resolve) => $listen(this, nameOf(this, name), (...args) => resolve(args), true, false));
  },
  listeners(name) { return $listeners(this, name === undefined ? $string() : nameOf(this, name)); },
  listenerCount(name) { return name === undefined ? $number() : $listenerCount(this, nameOf(this, name)); },
  hasListeners(name) { return this.listenerCount(name) > 0; },
  event: '',
  eventNames: support.anything,
  getMaxListeners: support.anyNumber,
  setMaxListeners: support.nothing,
  offAny: support.self,

  // Members that exist, and that the model leaves unknown.
  listenTo: $unknown(), stopListeningTo: $unknown(), many: $unknown(), prependMany: $unknown(), onAny: $unknown(),
  prependAny: $unknown(), listenersAny: $unknown(), _maxListeners: $number(), _all: $unknown(), _conf: $unknown(),
  _newListener: $unknown(), _removeListener: $unknown(), _observers: $unknown(), verboseMemoryLeak: $unknown(),
  _many: $unknown(), _on: $unknown(), _onAny: $unknown(), _once: $unknown(),
});
Object.defineProperty(EventEmitter2.prototype, '_events', support.opaqueMember());
Object.defineProperty(EventEmitter2.prototype, 'listenerTree', support.opaqueMember());

EventEmitter2.EventEmitter2 = EventEmitter2;

module.exports = EventEmitter2;
