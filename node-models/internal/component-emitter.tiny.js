// The emitter of the `component` family. Its `off` without a listener removes them all, and an unheard 'error' passes.
const support = require('internal/support');

function on(name, listener) {
  $listen(this, name, listener, false, false);
  return this;
}

function off(name, listener) {
  if (listener === undefined) $unlistenAll(this, name);
  else $unlisten(this, name, listener);
  return this;
}

function emit(name, ...args) {
  if (name !== 'error' || $listenerCount(this, name) > 0) $dispatch(this, name, ...args);
  return this;
}

const methods = {
  on: support.builtIn(on),
  addEventListener: on,
  once(name, listener) {
    $listen(this, name, listener, true, false);
    return this;
  },
  off,
  removeListener: off,
  removeAllListeners: off,
  removeEventListener: off,
  emit,
  emitReserved: emit,
  _emitReserved: emit,
  listeners(name) { return $listeners(this, name); },
  listenerCount(name) { return name === undefined ? $number() : $listenerCount(this, name); },
  hasListeners(name) { return $listenerCount(this, name) > 0; },
};

// Given an object, it is a mixin.
function Emitter(object) {
  if (object) return Object.assign(object, methods);
}

$class(Emitter, null, {
  label: 'event emitter',
  types: ['component-emitter.default', '@socket.io/component-emitter.Emitter'],
  complete: true,
}, methods);
Object.defineProperty(Emitter.prototype, '_callbacks', support.opaqueMember());

exports.Emitter = Emitter;
