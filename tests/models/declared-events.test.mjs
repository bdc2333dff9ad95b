// Each event that @types/node lists for a class is declared by its model, and some schedule of the model emits it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { test } from 'node:test';
import { Machine, seeded } from './support/machine.mjs';

// An alias, because the project's own @types/node is that of the oldest Node that it supports.
const TYPES = path.dirname(createRequire(import.meta.url).resolve('types-node-24/package.json'));
const MAX_SCHEDULES = 4000;
const ignore = () => {};

/** The names in the `event: "…"` parameters of a class or interface. */
function listedEvents(type) {
  const [module, name] = type.split('.');
  const events = new Set();
  let current;
  for (const line of readFileSync(path.join(TYPES, `${module}.d.ts`), 'utf8').split('\n')) {
    current = /^\s*(?:export )?(?:class|interface) (\w+)/.exec(line)?.[1] ?? current;
    const event = /^[^*]*event: "([^"]+)"/.exec(line)?.[1];
    if (event && current === name) events.add(event);
  }
  return [...events];
}

/** Does to a stream whatever a program may do. */
function exercise(require, stream) {
  if (stream.$reads) {
    stream.pause().once('readable', ignore);
    require('timers').setImmediate(() => stream.resume());
  }
  if (stream.$writes) {
    stream.write('first');
    const source = new (require('stream').PassThrough)();
    source.pipe(stream);
    require('timers').setTimeout(() => source.end('last'), 1);
  }
}

function serve(require, server) {
  for (const name of ['request', 'connection']) server.on(name, ignore);
  server.on('request', (request, response) => response.end());
  server.on('listening', () => require('timers').setTimeout(() => server.close(), 1));
  return server.listen(0);
}

const orBroken = (stream, random) => (random(4) === 0 ? stream.destroy(new Error('broken')) : stream);
const secure = (require) => serve(require, require('http2').createSecureServer({}));
const plain = (require) => serve(require, require('http2').createServer());

// How to come by an object of each type: `found` takes it, at once or later.
const SOURCES = {
  'child_process.ChildProcess': (require, found) => found(require('child_process').fork('child.js')),
  'cluster.Cluster': (require, found) => found(require('cluster')).fork(),
  'cluster.Worker': (require, found) => found(require('cluster').fork()),
  'dgram.Socket': (require, found) => {
    const socket = found(require('dgram').createSocket('udp4'));
    socket.connect(1);
    require('timers').setTimeout(() => socket.close(), 1);
  },
  'fs.FSWatcher': (require, found) => {
    const watcher = found(require('fs').watch('file'));
    require('timers').setTimeout(() => watcher.close(), 1);
  },
  'http.ClientRequest': (require, found, random) => {
    const request = found(require('http').request({}));
    if (random(8) === 0) request.abort();
  },
  'http.Server': (require, found) => found(serve(require, require('http').createServer())),
  'https.Server': (require, found) => found(serve(require, require('https').createServer({}))),
  'http2.Http2Stream': (require, found) => found(require('http2').connect('').request()),
  'http2.ClientHttp2Stream': (require, found) => found(require('http2').connect('').request()),
  'http2.Http2Session': (require, found) => found(require('http2').connect('')),
  'http2.ClientHttp2Session': (require, found) => found(require('http2').connect('')),
  'http2.ServerHttp2Session': (require, found) => plain(require).on('session', found),
  'http2.Http2Server': (require, found) => found(plain(require)),
  'http2.Http2SecureServer': (require, found) => found(secure(require)),
  'http2.Http2ServerRequest': (require, found) =>
    require('http2')
      .createServer((request) => found(request))
      .listen(0),
  'http2.Http2ServerResponse': (require, found, random) =>
    require('http2')
      .createServer((request, response) => {
        found(response);
        if (random(4) === 0) response.end().write('late');
      })
      .listen(0),
  'net.Server': (require, found) => found(serve(require, require('net').createServer())),
  'net.Socket': (require, found) => found(require('net').connect(1).setTimeout(1)),
  'process.Process': (require, found) => found(require('process')),
  'readline.Interface': (require, found) =>
    found(require('readline').createInterface({ input: require('process').stdin }))
      .pause()
      .resume(),
  'stream.Duplex': (require, found, random) => found(orBroken(new (require('stream').PassThrough)(), random)),
  'stream.Readable': (require, found, random) => found(orBroken(require('stream').Readable.from(['a']), random)),
  'stream.Writable': (require, found, random) => found(orBroken(new (require('stream').Writable)(), random)),
  'tls.Server': (require, found) => found(serve(require, require('tls').createServer({}))),
  'tls.TLSSocket': (require, found) => found(require('tls').connect(1)),
  'tty.WriteStream': (require, found) => found(require('process').stdout),
  'worker_threads.MessagePort': (require, found) => found(require('worker_threads').parentPort),
  'worker_threads.Worker': (require, found) => found(new (require('worker_threads').Worker)('worker.js')),
};

// @types/node gives these two their events in a map, which the pattern above does not read.
const LISTED_IN_MAPS = {
  'fs.ReadStream': ['close', 'data', 'end', 'error', 'open', 'pause', 'readable', 'ready', 'resume'],
  'fs.WriteStream': ['close', 'drain', 'error', 'finish', 'open', 'pipe', 'ready', 'unpipe'],
};
SOURCES['fs.ReadStream'] = (require, found) => found(require('fs').createReadStream('file'));
SOURCES['fs.WriteStream'] = (require, found) => found(require('fs').createWriteStream('file'));

for (const [type, source] of Object.entries(SOURCES)) {
  test(type, async () => {
    const listed = LISTED_IN_MAPS[type] ?? listedEvents(type);
    assert.ok(listed.length > 0, '@types/node lists no events');
    const missing = new Set(listed);
    for (let seed = 0; seed < MAX_SCHEDULES && missing.size > 0; seed++) {
      const random = seeded(seed);
      const machine = new Machine(random, { faults: seed % 4 !== 0 });
      const found = (object) => {
        const { events } = machine.describe(object);
        assert.deepEqual(
          listed.filter((name) => !events.includes(name)),
          [],
          'not declared',
        );
        // Some listeners change what happens, so each is there in most runs only.
        for (const name of listed) if (random(4) > 0) object.on(name, () => missing.delete(name));
        exercise(machine.require, object);
        return object;
      };
      await machine.run(() => source(machine.require, found, random));
      assert.deepEqual(machine.defects, [], `seed ${seed}`);
    }
    assert.deepEqual([...missing], [], 'never emitted');
  });
}
