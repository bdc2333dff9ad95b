// @versions >=3 <6
// Unlike Node's emitter, it has no 'newListener', lets an unheard 'error' pass, and takes a listener's `this`.
const support = require('internal/support');

function EventEmitter() {
  this.$bindings = [];
}

function bound(emitter, listener, context) {
  if (context === undefined || typeof listener !== 'function') return listener;
  const binding = { listener, context, wrapper: listener.bind(context) };
  emitter.$bindings.push(binding);
  return binding.wrapper;
}

function on(name, listener, context) {
  $listen(this, name, bound(this, listener, context), false, false);
  return this;
}

function off(name, listener, context) {
  if (!listener) return this.removeAllListeners(name);
  let wasBound = false;
  for (const binding of this.$bindings || []) {
    if (binding.listener === listener && (context === undefined || binding.context === context)) {
      wasBound = true;
      $unlisten(this, name, binding.wrapper);
    }
  }
  if (!wasBound) $unlisten(this, name, listener);
  return this;
}

$class(EventEmitter, null, {
  label: 'event emitter',
  types: ['eventemitter3.EventEmitter', 'eventemitter3.default'],
  complete: true,
}, {
  on: support.builtIn(on),
  addListener: on,
  once(name, listener, context) {
    $listen(this, name, bound(this, listener, context), true, false);
    return this;
  },
  off,
  removeListener: off,
  removeAllListeners(name) {
    $unlistenAll(this, name);
    return this;
  },
  emit(name, ...args) {
    const heard = $listenerCount(this, name) > 0;
    if (heard || name !== 'error') $dispatch(this, name, ...args);
    return heard;
  },
  listenerCount(name) { return $listenerCount(this, name); },
  listeners(name) { return $listeners(this, name); },
  eventNames: () => $unknown(),
  _eventsCount: $number(),
});
Object.defineProperty(EventEmitter.prototype, '_events', support.opaqueMember());

EventEmitter.EventEmitter = EventEmitter;
EventEmitter.prefixed = false;

module.exports = EventEmitter;
