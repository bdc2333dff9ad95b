const READING = { fields: ['destroyed', 'readableEnded', 'readable', 'closed'] };
const WRITING = { fields: ['destroyed', 'writableEnded', 'writableFinished', 'closed'] };
const BOTH = { fields: ['destroyed', 'readableEnded', 'writableEnded', 'writableFinished'] };
const ignore = () => {};

function counter(t, limit) {
  let count = 0;
  return new (t.require('stream').Readable)({
    objectMode: true,
    read() {
      this.push(count < limit ? ++count : null);
    },
  });
}

function sink(t, options) {
  return new (t.require('stream').Writable)({ objectMode: true, write: (chunk, encoding, next) => next(), ...options });
}

export const streams = [
  {
    name: 'a flowing readable, paused and resumed',
    run(t) {
      const source = t.watch('source', counter(t, 3), { ...READING, ordered: ['pause', 'resume'] });
      source.on('data', (number) => {
        t.note(`got ${number}`);
        if (number !== 2) return;
        source.pause();
        t.globals.setImmediate(() => source.resume());
      });
      source.on('close', t.done);
    },
  },
  {
    name: "a readable that is pulled on 'readable'",
    run(t) {
      const source = t.watch('source', counter(t, 2), { ...READING, ordered: ['readable'] });
      source.on('readable', () => {
        for (let number = source.read(); number !== null; number = source.read()) t.note(`got ${number}`);
      });
      source.on('end', t.done);
    },
  },
  {
    name: 'a paused readable keeps its data for a late listener',
    run(t) {
      const through = t.watch('through', new (t.require('stream').PassThrough)(), BOTH);
      through.end('kept');
      t.globals.setImmediate(() => {
        t.note('listening');
        through.on('data', ignore).on('close', t.done);
      });
    },
  },
  {
    name: 'a writable calls back in order, then finishes',
    run(t) {
      const final = (next) => {
        t.note('final');
        t.globals.setImmediate(next);
      };
      const target = t.watch('target', sink(t, { final }), WRITING);
      target.write('a', () => t.note('a written'));
      target.end('b', () => t.note('ended'));
      t.note('returned');
      target.on('close', t.done);
    },
  },
  {
    name: 'a full writable drains',
    run(t) {
      const write = (chunk, encoding, next) => t.globals.setImmediate(next);
      const target = t.watch('target', sink(t, { highWaterMark: 1, write }), { ordered: ['drain'] });
      t.note(`accepted ${target.write('a')}`);
      target.on('drain', () => target.end()).on('close', t.done);
    },
  },
  {
    name: 'a write after the end destroys the stream',
    run(t) {
      const target = t.watch('target', sink(t), { fields: ['destroyed'] });
      target.on('error', (error) => t.note(error.code)).on('close', t.done);
      target.end();
      target.write('late');
    },
  },
  {
    name: "destroy emits 'error' and 'close' on a tick, before promises",
    run(t) {
      const source = t.watch('source', counter(t, 1), READING).on('error', ignore);
      void Promise.resolve().then(() => {
        t.note('microtask');
        t.done();
      });
      source.destroy(new Error('broken'));
      t.note('returned');
    },
  },
  {
    name: 'a pipe through a transform that flushes',
    run(t) {
      const { Readable, Transform } = t.require('stream');
      const middle = new Transform({
        objectMode: true,
        transform: (chunk, encoding, next) => next(null, chunk),
        flush: (next) => next(null, 'last'),
      });
      t.watch('source', Readable.from(['a', 'b']), READING)
        .pipe(t.watch('middle', middle, BOTH))
        .pipe(t.watch('target', sink(t), WRITING))
        .on('close', t.done);
    },
  },
  {
    name: 'for await reads a stream to its end, and destroys one that it leaves',
    async run(t) {
      for await (const number of counter(t, 3)) t.note(`got ${number}`);
      const left = counter(t, 9);
      for await (const number of left) if (number === 2) break;
      t.note(`destroyed ${left.destroyed}`);
      t.done();
    },
  },
  {
    name: 'finished waits for the close, and answers a late caller',
    async run(t) {
      const { finished } = t.require('stream/promises');
      const target = t.watch('target', sink(t), WRITING).end();
      await finished(target);
      t.note('finished');
      await finished(target);
      t.note('finished again');
      t.note(await finished(sink(t).destroy()).catch((error) => error.code));
      t.done();
    },
  },
  {
    name: 'a pipeline with a generator in it',
    async run(t) {
      async function* double(numbers) {
        for await (const number of numbers) yield number * 2;
      }
      const write = (number, encoding, next) => {
        t.note(`got ${number}`);
        next();
      };
      const target = sink(t, { write });
      await t.require('stream/promises').pipeline(counter(t, 2), double, target);
      t.note(`finished ${target.writableFinished}`);
      t.done();
    },
  },
  {
    name: 'a failing pipeline destroys its streams',
    run(t) {
      const source = counter(t, 100);
      const target = sink(t, { write: (chunk, encoding, next) => next(new Error('full')) });
      t.require('stream').pipeline(source, target, (error) => {
        t.note(`${error.message} ${source.destroyed} ${target.destroyed}`);
        t.done();
      });
    },
  },
  {
    name: 'gzip finishes before its last chunk',
    run(t) {
      t.watch('gzip', t.require('zlib').createGzip(), BOTH).on('data', ignore).on('close', t.done).end('text');
    },
  },
  {
    name: 'a hash is a stream',
    run(t) {
      t.watch('hash', t.require('crypto').createHash('sha256'), BOTH)
        .on('data', ignore)
        .on('close', t.done)
        .end('text');
    },
  },
];

export const files = [
  {
    name: 'a read stream',
    run(t) {
      t.watch('file', t.require('fs').createReadStream(t.file('input')), READING)
        .on('data', ignore)
        .on('close', t.done);
    },
  },
  {
    name: 'a read stream of a missing file',
    fails: true,
    run(t) {
      t.watch('file', t.require('fs').createReadStream(t.file('missing')), READING)
        .on('error', ignore)
        .on('close', t.done);
    },
  },
  {
    name: 'a write stream',
    run(t) {
      const file = t.watch('file', t.require('fs').createWriteStream(t.file('output')), WRITING);
      file.on('open', () => t.globals.process.nextTick(t.note, 'tick after open'));
      file.write('a', () => t.note('written'));
      file.end().on('close', t.done);
    },
  },
  {
    name: 'a write stream that is destroyed before it opens',
    run(t) {
      t.watch('file', t.require('fs').createWriteStream(t.file('output')), WRITING)
        .destroy()
        .on('close', t.done);
    },
  },
  {
    name: 'a copy by pipe',
    run(t) {
      const fs = t.require('fs');
      const source = t.watch('source', fs.createReadStream(t.file('input')));
      source.pipe(t.watch('target', fs.createWriteStream(t.file('output')))).on('close', t.done);
    },
  },
  {
    name: 'callbacks, promises and a file handle',
    run(t) {
      const fs = t.require('fs');
      fs.writeFile(t.file('output'), 'text', async (error) => {
        t.note(`written ${Boolean(error)}`);
        const handle = await fs.promises.open(t.file('output')).catch(ignore);
        if (handle) await t.watch('handle', handle).close().catch(ignore);
        t.note('closed');
        t.done();
      });
      t.note('returned');
    },
  },
  {
    name: 'a watcher',
    run(t) {
      const watcher = t.watch('watcher', t.require('fs').watch(t.file('input')));
      const writer = t.outside((require) =>
        setInterval(() => require('fs').appendFileSync(t.file('input'), 'more'), 5),
      );
      watcher.on('change', () => watcher.close());
      watcher.on('close', () => {
        clearInterval(writer);
        t.done();
      });
    },
  },
  {
    name: 'readline consumes a file at once',
    run(t) {
      const input = t.require('fs').createReadStream(t.file('input'));
      t.watch('lines', t.require('readline').createInterface({ input }), { ordered: ['pause'] }).on('close', t.done);
    },
  },
  {
    name: "readline re-emits its input's error",
    fails: true,
    run(t) {
      const input = t.require('fs').createReadStream(t.file('missing'));
      t.watch('lines', t.require('readline').createInterface({ input })).on('error', t.done);
    },
  },
];
