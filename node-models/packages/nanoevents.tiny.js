// @versions >=5 <10
function Emitter() {}

$class(Emitter, null, { label: 'nanoevents emitter', types: ['nanoevents.Emitter'], complete: true }, {
  on(name, listener) {
    $listen(this, name, listener, false, false);
    return () => $unlisten(this, name, listener);
  },
  emit(name, ...args) {
    if (name !== 'error' || $listenerCount(this, name) > 0) $dispatch(this, name, ...args);
  },
});

// Assigning an empty table is its way to remove all listeners.
Object.defineProperty(Emitter.prototype, 'events', {
  get() {
    $escape(this);
    return $unknown();
  },
  set(table) {
    $unlistenAll(this, undefined);
    $escape([this, table]);
  },
});

exports.createNanoEvents = () => new Emitter();
