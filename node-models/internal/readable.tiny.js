// 'end' is reached only through `read` and a flow, so the survey sees when nothing consumes a stream.
const EventEmitter = require('events');
const BaseStream = require('internal/stream-base').BaseStream;
const support = require('internal/support');

// Chunks have no size here: the buffer is full at this many.
const HIGH_WATER_MARK = 2;

function Readable(options) {
  if (!(this instanceof Readable)) return new Readable(options);
  if (options && typeof options.read === 'function') this._read = options.read;
  this.$initReadable();
  BaseStream.call(this, options);
}

function on(name, listener) {
  EventEmitter.prototype.on.call(this, name, listener);
  if (name === 'data' && this.readableFlowing !== false) this.resume();
  if (name === 'readable') this.$startPulling();
  return this;
}

$class(Readable, BaseStream, {
  label: 'readable stream',
  types: ['stream.Readable', 'NodeJS.ReadableStream'],
  events: ['data', 'end', 'pause', 'readable', 'resume'],
  once: ['end'],
  needs: {
    end: "a stream ends once its source is done and its data is read; listen for 'data', or call resume() or pipe()",
  },
  instead: { finish: 'end', done: 'end', complete: 'end', message: 'data' },
  complete: true,
}, {
  $reads: true,
  $initReadable() {
    this.readable = true;
    this.readableEnded = false;
    this.readableFlowing = null;
    this.$buffer = [];
    this.$pipes = [];
    this.$atEof = false;
    this.$reading = false;
    this.$insideRead = true;
    this.$pulled = false;
    this.$iterated = false;
    this.$announcing = false;
    this.$resuming = false;
    this.$chunksLeft = 2;
  },

  on: support.builtIn(on),
  addListener: on,
  once(name, listener) {
    EventEmitter.prototype.once.call(this, name, listener);
    if (name === 'data' && this.readableFlowing !== false) this.resume();
    if (name === 'readable') this.$startPulling();
    return this;
  },

  // The source's side.

  _read: support.nothing,
  push(chunk) {
    if (chunk === null) this.$addEof();
    else if (chunk === undefined) this.$reading = false;
    else this.$addChunk(chunk);
    // A stream that has been given data fills its buffer, with or without a consumer.
    if (chunk !== null && !this.readableFlowing) $tick(() => this.$fill());
    return !this.$atEof && this.$buffer.length < HIGH_WATER_MARK;
  },
  unshift(chunk) {
    if (chunk === null) return this.$addEof();
    this.$buffer = [chunk, ...this.$buffer];
    this.$announce();
  },
  $addChunk(chunk) {
    this.$reading = false;
    if (this.destroyed || this.$atEof) return;
    if (this.readableFlowing && !this.$insideRead && this.$buffer.length === 0 && $listenerCount(this, 'data') > 0) {
      $emit(this, 'data', chunk);
    } else {
      this.$buffer.push(chunk);
    }
    this.$announce();
  },
  $addEof() {
    this.$reading = false;
    this.$atEof = true;
    if (this.$insideRead) this.$announce();
    else this.$offer();
  },
  // A source outside the process: up to two chunks, then the end.
  $receive() {
    $io(() => {
      if (this.destroyed || this.$atEof) return;
      if (this.$chunksLeft > 0 && $choose()) {
        this.$chunksLeft = this.$chunksLeft - 1;
        this.$receive();
        this.$addChunk($unknown());
      } else {
        this.$sourceEnded();
      }
    });
  },
  $sourceEnded() { this.$addEof(); },
  $fill() {
    if (this.$atEof || this.$reading || this.destroyed || !this.$constructed) return;
    if (this.$buffer.length >= HIGH_WATER_MARK) return;
    this.$reading = true;
    this.$insideRead = true;
    try {
      this._read($number());
    } catch (error) {
      this.$fail(error);
    }
    this.$insideRead = false;
  },

  // The consumer's side.

  $startReading() { this.$announce(); },
  $startPulling() {
    this.$pulled = true;
    this.readableFlowing = false;
    this.$announce();
  },
  $hasPuller() { return this.$iterated || $listenerCount(this, 'readable') > 0; },
  $announce() {
    if (this.$announcing || !(this.readableFlowing || this.$pulled)) return;
    this.$announcing = true;
    $tick(() => {
      this.$announcing = false;
      this.$offer();
    });
  },
  $offer() {
    if (this.destroyed || this.readableEnded) return;
    if (this.$pulled) {
      if (this.$buffer.length > 0 || this.$atEof) $emit(this, 'readable');
      this.$fill();
      this.$endIfDrained();
      if (!this.$hasPuller()) {
        this.$pulled = false;
        this.readableFlowing = null;
        if ($listenerCount(this, 'data') > 0) this.resume();
      }
    }
    this.$flow();
  },
  $flow() {
    if (this.readableFlowing) this.$fill();
    while (this.readableFlowing && this.$buffer.length > 0 && !this.destroyed) this.read();
    if (this.readableFlowing) this.$endIfDrained();
  },
  read(size) {
    this.$fill();
    if (size === 0 || this.$buffer.length === 0 || this.destroyed) {
      this.$endIfDrained();
      return null;
    }
    const chunk = this.$buffer.shift();
    this.$fill();
    this.$endIfDrained();
    $emit(this, 'data', chunk);
    return chunk;
  },
  $endIfDrained() {
    if (!this.$atEof || this.$buffer.length > 0 || this.readableEnded) return;
    $tick(() => {
      if (this.readableEnded || this.errored || this.$closeEmitted || this.$buffer.length > 0) return;
      this.readableEnded = true;
      this.readable = false;
      $emit(this, 'end');
      this.$afterEnd();
    });
  },
  $afterEnd() { this.$destroyIfDone(); },
  resume() {
    if (this.readableFlowing) return this;
    this.readableFlowing = !this.$hasPuller();
    if (this.$resuming) return this;
    this.$resuming = true;
    $tick(() => {
      this.$fill();
      this.$resuming = false;
      $emit(this, 'resume');
      this.$flow();
    });
    return this;
  },
  pause() {
    if (this.readableFlowing === false) return this;
    this.readableFlowing = false;
    $emit(this, 'pause');
    return this;
  },
  isPaused() { return this.readableFlowing === false; },

  // Back pressure is left out: it delays chunks, which arrive at any time anyway.
  pipe(destination, options) {
    $piped(this, destination);
    if (destination.$endedByProgram === true) $wroteAfterEnd(destination);
    const ends = destination.$outlivesPipes !== true && !(options && options.end === false);
    const link = {
      destination,
      onData: (chunk) => destination.write(chunk),
      onEnd: () => (ends ? destination.end() : this.unpipe(destination)),
      onDone: () => this.unpipe(destination),
    };
    this.$pipes.push(link);
    if (this.readableEnded) $tick(link.onEnd);
    else $listen(this, 'end', link.onEnd, true, false);
    support.listen(this, 'data', link.onData);
    if (destination.writableFinished !== true) $listen(destination, 'finish', link.onDone, true, false);
    if (destination.$closeEmitted !== true) $listen(destination, 'close', link.onDone, true, false);
    if (destination.$writes !== true) $listen(destination, 'drain', support.nothing, false, false);
    $emit(destination, 'pipe', this);
    this.resume();
    return destination;
  },
  unpipe(destination) {
    const links = this.$pipes;
    this.$pipes = [];
    const removed = [];
    for (const link of links) {
      if (destination === undefined || link.destination === destination) removed.push(link);
      else this.$pipes.push(link);
    }
    if (removed.length > 0 && this.$pipes.length === 0) this.pause();
    for (const link of removed) {
      $unlisten(this, 'data', link.onData);
      $unlisten(this, 'end', link.onEnd);
      $unlisten(link.destination, 'finish', link.onDone);
      $unlisten(link.destination, 'close', link.onDone);
      $unlisten(link.destination, 'drain', support.nothing);
      $emit(link.destination, 'unpipe', this);
    }
    return this;
  },

  [Symbol.asyncIterator]() { return this.iterator(); },
  iterator(options) {
    let wake = support.nothing;
    let finished = false;
    let failed = null;
    const onReadable = () => wake();
    this.$iterated = true;
    support.listen(this, 'readable', onReadable);
    this.$startPulling();
    const stopWatching = this.$whenFinished(true, false, (error) => {
      finished = true;
      failed = error;
      wake();
    });
    const leave = () => {
      this.$iterated = false;
      $unlisten(this, 'readable', onReadable);
      if (options && options.destroyOnReturn === false) stopWatching();
      else if (this.$autoDestroy || !finished) this.destroy();
      return { value: undefined, done: true };
    };
    const poll = (resolve, reject) => {
      wake = support.nothing;
      this.read(0);
      if (this.$buffer.length > 0 && !this.destroyed) resolve({ value: this.read(), done: false });
      else if (failed) reject(failed);
      else if (finished) resolve(leave());
      else wake = () => poll(resolve, reject);
    };
    return {
      next: () => new Promise(poll),
      return: () => Promise.resolve(leave()),
      [Symbol.asyncIterator]: support.self,
    };
  },
  toArray() {
    return new Promise((resolve, reject) => {
      const chunks = [];
      $listen(this, 'data', (chunk) => chunks.push(chunk), false, false);
      this.$whenFinished(true, false, (error) => (error ? reject(error) : resolve(chunks)));
      this.resume();
    });
  },

  // A fault, because the replay must not take what unread code does for the program's doing.
  $adopt() { $fault(() => this.$readFromOutside()); },
  $readFromOutside() {
    this.resume();
    this.$addChunk($unknown());
    this.$addEof();
  },

  setEncoding: support.self,

  // Members that exist, and that the model leaves unknown.
  readableAborted: $unknown(), readableBuffer: $unknown(), readableDidRead: $unknown(),
  readableEncoding: $unknown(), readableHighWaterMark: $number(), readableLength: $number(),
  readableObjectMode: $unknown(), _undestroy: $unknown(), asIndexedPairs: $unknown(), compose: $unknown(),
  drop: $unknown(), every: $unknown(), filter: $unknown(), find: $unknown(), flatMap: $unknown(), forEach: $unknown(),
  map: $unknown(), reduce: $unknown(), some: $unknown(), take: $unknown(), wrap: $unknown(),
});

// All of a stream's state is unknown, and its `pipes` leads to other streams.
function ReadableState(stream) {
  this.$stream = stream;
}
Object.setPrototypeOf(ReadableState.prototype, $unknown());
Object.defineProperty(ReadableState.prototype, 'pipes', support.opaqueMember((state) =>
  state.$stream.$pipes.map((link) => link.destination)));
Object.defineProperty(Readable.prototype, '_readableState', {
  get() { return new ReadableState(this); },
  set(state) { $escape(state); },
});

Readable.from = function (source, options) {
  const stream = new Readable(options);
  // It closes its iterator first, which takes a promise.
  stream._destroy = (error, callback) => $microtask(() => $tick(() => callback(error)));
  // A generator may be endless, so it is read step by step; a collection is copied.
  if (typeof source === 'string' || !(source[Symbol.asyncIterator] || source.next)) {
    const items = typeof source === 'string' ? [source] : [...source];
    stream._read = () => (items.length > 0 ? stream.$addChunk(items.shift()) : stream.$addEof());
  } else {
    const iterator = source[Symbol.asyncIterator] ? source[Symbol.asyncIterator]() : source;
    stream._read = () => {
      new Promise((resolve) => resolve(iterator.next())).then(
        (step) => (step.done ? stream.$addEof() : stream.$addChunk(step.value)),
        (error) => stream.destroy(error),
      );
    };
  }
  return stream;
};

Readable.fromWeb = function () {
  const stream = new Readable();
  stream.$receive();
  stream.$failure = $fault(() => stream.destroy(support.failure()));
  return stream;
};

module.exports = Readable;
