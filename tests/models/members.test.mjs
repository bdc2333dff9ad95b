// A member that a `complete` model lacks is taken to be absent, so the real class must lack it too.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { Machine, seeded } from './support/machine.mjs';

const realRequire = createRequire(import.meta.url);
const main = (exported) => exported.default ?? exported;

const OBJECTS = {
  AbortController: (require, globals) => new globals.AbortController(),
  AbortSignal: (require, globals) => new globals.AbortController().signal,
  EventTarget: (require, globals) => new globals.EventTarget(),
  events: (require) => new (require('events'))(),
  'component-emitter': (require) => new (require('component-emitter'))(),
  emittery: (require) => new (main(require('emittery')))(),
  eventemitter2: (require) => new (require('eventemitter2'))({ wildcard: true }),
  eventemitter3: (require) => new (require('eventemitter3'))(),
  mitt: (require) => main(require('mitt'))(),
  nanoevents: (require) => require('nanoevents').createNanoEvents(),
};
for (const name of ['Stream', 'Readable', 'Writable', 'Duplex', 'Transform', 'PassThrough']) {
  OBJECTS[`stream.${name}`] = (require) => new (require('stream')[name])();
}

function membersOf(object) {
  if (object === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(object), ...membersOf(Object.getPrototypeOf(object))];
}

for (const [name, make] of Object.entries(OBJECTS)) {
  test(name, () => {
    const { require } = new Machine(seeded(0));
    const model = make(require, { ...require('globals/abort'), ...require('globals/event-target') });
    const lacking = membersOf(make(realRequire, globalThis)).filter((member) => !(member in model));
    assert.deepEqual(lacking, []);
  });
}
