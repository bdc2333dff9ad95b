// @versions >=1 <4 || 12
const EventEmitter2 = require('eventemitter2');
const support = require('internal/support');

// Stands for the emitter that Nest injects. Whoever is given that can emit any name.
function Bus() {}
$class(Bus, null, { label: "Nest application's event emitter", peer: true, channel: 'nest' }, {});

const bus = new Bus();

// The decorated method is called by the decorator, which is unknown.
exports.OnEvent = function (name) {
  if (!Array.isArray(name)) {
    if (typeof name !== 'string' || !name.includes('*')) $listen(bus, name, support.nothing, false, false);
  } else if (typeof name[0] === 'string' && name[0].includes('.')) {
    // An array holds the parts of one name, so an array of whole names names nothing.
    $listen(bus, name, support.nothing, false, false);
  }
  return $unknown();
};

exports.EventEmitter2 = EventEmitter2;
