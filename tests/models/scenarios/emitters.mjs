const ignore = () => {};

/** The export of a package that may be an ES module. */
const main = (exported) => exported.default ?? exported;

export const emitters = [
  {
    name: 'once goes through an overridden on, and is still removed by its own function',
    run(t) {
      class Logged extends t.require('events') {
        on(name, listener) {
          t.note(`on ${name}`);
          return super.on(name, listener);
        }
      }
      const removed = () => t.note('removed');
      const emitter = new Logged().once('job', () => t.note('once')).once('job', removed);
      t.note(`${emitter.off('job', removed).emit('job')} ${emitter.emit('job')}`);
      t.done();
    },
  },
  {
    name: 'a listener that captures is not the one that does not, and a property holds one listener',
    run(t) {
      const { AbortController } = t.globals;
      const controller = new AbortController();
      const { signal } = controller;
      const both = () => t.note('both');
      const kept = () => t.note('kept');
      signal.addEventListener('abort', both, { capture: true });
      signal.addEventListener('abort', both);
      signal.addEventListener('abort', kept, { capture: true });
      signal.removeEventListener('abort', both, { capture: true });
      signal.removeEventListener('abort', kept);
      for (const entry of ['replaced', 'property']) Reflect.set(signal, 'onabort', () => t.note(entry));
      controller.abort();
      t.note('over');
      t.done();
    },
  },
  {
    name: 'mitt passes one value, and works without its object',
    run(t) {
      const { on, off, emit, all } = main(t.require('mitt'))();
      on('job', (first, second) => t.note(`job ${first} ${second}`));
      on('gone', () => t.note('gone'));
      off('gone');
      for (const name of ['job', 'gone', 'error']) emit(name, 1, 2);
      all.clear();
      emit('job');
      t.note('over');
      t.done();
    },
  },
  {
    name: 'nanoevents gives the function that removes',
    run(t) {
      const emitter = t.require('nanoevents').createNanoEvents();
      const unbind = emitter.on('job', (first, second) => t.note(`job ${first} ${second}`));
      emitter.emit('job', 1, 2);
      unbind();
      emitter.emit('job');
      t.note('over');
      t.done();
    },
  },
  {
    name: 'component-emitter is a mixin, whose off takes all',
    run(t) {
      const user = t.require('component-emitter')({ name: 'user' });
      user.on('job', () => t.note('on')).once('job', () => t.note('once'));
      user.emit('job').emit('error').emit('job').off().emit('job');
      t.note(`${user.name} ${user.hasListeners('job')}`);
      t.done();
    },
  },
  {
    name: 'EventEmitter2 reads an array as one name, and waits for listeners',
    async run(t) {
      const emitter = new (t.require('eventemitter2'))({ wildcard: true, delimiter: '/', ignoreErrors: true });
      emitter.on(['job', 'done'], () => Promise.resolve('result'));
      const waited = emitter.waitFor('job/failed');
      t.note(['job', 'done', 'job/done', 'error'].map((name) => emitter.emit(name)).join());
      emitter.emit(['job', 'failed'], 'why');
      t.note(`${await emitter.emitAsync('job/done')} ${await waited}`);
      t.done();
    },
  },
  {
    name: 'Emittery picks its listeners at once, calls them later, and waits for them',
    async run(t) {
      const emitter = new (main(t.require('emittery')))();
      const slow = async (value) => {
        await t.require('timers/promises').setImmediate();
        t.note(`slow ${value}`);
      };
      emitter.on(['job', 'other'], slow);
      emitter.on('job', slow);
      const off = emitter.on('job', () => t.note('removed'));
      const first = emitter.once('job');
      const emitted = emitter.emit('job', 1);
      off();
      emitter.on('job', (value) => t.note(`late ${value}`));
      t.note(`first ${await first}`);
      await emitted;
      await emitter.emitSerial('job', 2);
      t.note('over');
      t.done();
    },
  },
];

export const options = [
  {
    name: 'readable-stream 3 finishes inside end()',
    run(t) {
      t.watch('sink', new (t.require('readable-stream@3').Writable)()).end();
      t.note('ended');
      t.done();
    },
  },
  {
    name: 'readable-stream 3 closes only on destroy',
    run(t) {
      const through = t.watch('through', new (t.require('readable-stream@3').PassThrough)());
      through.on('close', t.done).resume().end('text');
      t.globals.setImmediate(() => {
        t.note('destroying');
        through.destroy();
      });
    },
  },
  {
    name: 'unshift(null) ends a stream',
    run(t) {
      const source = t.watch('source', new (t.require('stream').Readable)({ read: () => source.unshift(null) }));
      source.on('close', t.done).resume();
    },
  },
  {
    name: 'decompression ends when other bytes follow the data',
    fails: true,
    run(t) {
      const zlib = t.require('zlib');
      const inflate = t.watch('inflate', zlib.createInflateRaw(), { unordered: ['data'] }).on('error', ignore);
      inflate.on('end', t.done).resume();
      inflate.write(t.outside(() => Buffer.concat([zlib.deflateRawSync('entry'), Buffer.from('next')])) ?? 'bytes');
    },
  },
  {
    name: 'a terminal interface makes its input emit keys',
    run(t) {
      const { PassThrough } = t.require('stream');
      const input = new PassThrough();
      const lines = t.require('readline').createInterface(input, new PassThrough(), undefined, true);
      input.once('keypress', () => {
        t.note('key');
        lines.close();
        t.done();
      });
      input.write('a');
    },
  },
];
