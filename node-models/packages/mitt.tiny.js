// @versions >=1 <4
const support = require('internal/support');

// Its methods are closures, so they work without their object. An emit passes one value.
function Emitter() {
  this.on = (name, listener) => {
    // This listener hears every emit, with the name before the value.
    if (name === '*') $escape([this, listener]);
    else $listen(this, name, listener, false, false);
  };
  this.off = (name, listener) => {
    if (name === '*') return;
    if (listener) $unlisten(this, name, listener);
    else $unlistenAll(this, name);
  };
  this.emit = (name, value) => {
    if (name !== 'error' || $listenerCount(this, name) > 0) $dispatch(this, name, value);
  };
  this.all = new Table(this);
}

// The prototype's `emit` marks the object as an emitter.
$class(Emitter, null, { label: 'mitt emitter', types: ['mitt.Emitter'], complete: true }, { emit: support.nothing });

// Stands for the Map of listeners. Programs mostly clear it.
function Table(emitter) {
  this.$emitter = emitter;
}

$class(Table, null, { label: 'table of listeners' }, {
  clear() { $unlistenAll(this.$emitter, undefined); },
  delete(name) { $unlistenAll(this.$emitter, name); },
  has: support.anything,
  size: $number(),
});
for (const key of ['get', 'set', 'forEach', 'entries', 'keys', 'values', Symbol.iterator]) {
  Object.defineProperty(Table.prototype, key, support.opaqueMember((table) => table.$emitter));
}

module.exports = function mitt(table) {
  const emitter = new Emitter();
  if (table) $escape([emitter, table]);
  return emitter;
};
module.exports.default = module.exports;
