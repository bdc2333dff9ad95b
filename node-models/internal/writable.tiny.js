// 'finish' is reached only through `end`, so the survey sees when nothing ends a stream.
const BaseStream = require('internal/stream-base').BaseStream;
const support = require('internal/support');

function Writable(options) {
  if (!(this instanceof Writable)) return new Writable(options);
  this.$initWritable(options);
  BaseStream.call(this, options);
}

// A duplex stream inherits from Readable, so it takes these as a mixin.
const events = ['drain', 'finish', 'pipe', 'prefinish', 'unpipe'];
const needs = { finish: 'nothing ends this stream; call end(), or pipe a stream into it' };
const methods = {
  $writes: true,
  $initWritable(options) {
    this.writable = true;
    this.writableEnded = false;
    this.writableFinished = false;
    this.writableNeedDrain = false;
    this.$endedByProgram = false;
    this.$queue = [];
    this.$endCallbacks = [];
    this.$unacknowledged = 0;
    this.$writing = false;
    this.$finishing = false;
    if (!options) return;
    if (typeof options.write === 'function') this._write = options.write;
    if (typeof options.writev === 'function') this._writev = options.writev;
    if (typeof options.final === 'function') this._final = options.final;
  },

  _write(chunk, encoding, callback) {
    if (typeof this._writev === 'function') this._writev([{ chunk, encoding }], callback);
    else callback();
  },
  _writev: undefined,
  _final: undefined,

  write(chunk, encoding, callback) {
    if (!this.$enqueue(chunk, typeof encoding === 'function' ? encoding : callback)) return false;
    if (!this.writableNeedDrain && $choose()) this.writableNeedDrain = true;
    return !this.writableNeedDrain;
  },
  $enqueue(chunk, callback) {
    if (this.writableEnded || this.destroyed) {
      const error = support.codedError(this.writableEnded ? 'ERR_STREAM_WRITE_AFTER_END' : 'ERR_STREAM_DESTROYED');
      if (typeof callback === 'function') $tick(() => callback(error));
      if (this.$endedByProgram) $wroteAfterEnd(this);
      // A peer that hangs up in the middle of the program's writes is a failure, not the program's mistake.
      if (this.$endedByProgram || $fails()) this.$fail(error);
      return false;
    }
    this.$unacknowledged = this.$unacknowledged + 1;
    this.$queue.push({ chunk, callback });
    this.$writeNext();
    return true;
  },
  $startWriting() {
    this.$writeNext();
    this.$finishIfFlushed(false);
  },
  $writeNext() {
    if (this.$writing || !this.$constructed || this.destroyed || this.$queue.length === 0) return;
    const entry = this.$queue.shift();
    let returned = false;
    this.$writing = true;
    this._write(entry.chunk, $string(), (error) => {
      this.$writing = false;
      if (returned) {
        if (!error) this.$writeNext();
        this.$acknowledge(entry.callback, error);
      } else {
        $tick(() => this.$acknowledge(entry.callback, error));
        if (!error) this.$writeNext();
      }
    });
    returned = true;
  },
  $acknowledge(callback, error) {
    this.$unacknowledged = this.$unacknowledged - 1;
    if (this.writableNeedDrain && this.$unacknowledged === 0 && !error && !this.writableEnded && !this.destroyed) {
      this.writableNeedDrain = false;
      $emit(this, 'drain');
    }
    if (typeof callback === 'function') callback(error || null);
    if (error) this.$fail(error);
    else this.$finishIfFlushed(false);
  },

  end(chunk, encoding, callback) {
    if (chunk !== undefined && chunk !== null && typeof chunk !== 'function') this.$enqueue(chunk, undefined);
    const done = callback || encoding || chunk;
    if (typeof done === 'function') {
      if (this.writableFinished) $tick(() => done(support.codedError('ERR_STREAM_ALREADY_FINISHED')));
      else if (this.destroyed) $tick(() => done(support.codedError('ERR_STREAM_DESTROYED')));
      else this.$endCallbacks.push(done);
    }
    if (!this.$endedByProgram) $ended(this);
    this.$endedByProgram = true;
    this.$endWrites();
    return this;
  },
  $endWrites() {
    this.writableEnded = true;
    this.writableNeedDrain = false;
    this.writable = false;
    this.$finishIfFlushed(true);
  },
  $finishIfFlushed(insideEnd) {
    if (!this.writableEnded || this.$finishing || !this.$constructed || this.destroyed) return;
    if (this.$writing || this.$queue.length > 0) return;
    this.$finishing = true;
    if (typeof this._final === 'function') {
      this.$runHook(this._final, (error) => {
        if (error) return this.$fail(error);
        this.$prefinish();
        $tick(() => this.$finish());
      });
    } else {
      this.$prefinish();
      if (insideEnd || this.$unacknowledged > 0) $tick(() => this.$finish());
      else this.$finish();
    }
  },
  $prefinish() { $emit(this, 'prefinish'); },
  $finish() {
    if (this.errored || this.$closeEmitted) return;
    this.writableFinished = true;
    while (this.$endCallbacks.length > 0) this.$endCallbacks.shift()(null);
    $emit(this, 'finish');
    this.$afterFinish();
  },
  $afterFinish() { this.$destroyIfDone(); },
  $abandonWrites() {
    this.writable = false;
    if (this.$queue.length === 0 && this.$endCallbacks.length === 0) return;
    $tick(() => {
      const error = this.errored || support.codedError('ERR_STREAM_DESTROYED');
      for (const entry of this.$queue) if (typeof entry.callback === 'function') entry.callback(error);
      while (this.$endCallbacks.length > 0) this.$endCallbacks.shift()(error);
    });
  },

  // A fault, because the replay must not take what unread code does for the program's doing.
  $adopt() {
    $fault(() => {
      if (this.$reads) this.$readFromOutside();
      if (!this.writableEnded) this.$enqueue($unknown(), undefined);
      this.$endWrites();
    });
  },

  cork: support.nothing,
  uncork: support.nothing,
  setDefaultEncoding: support.self,

  // Members that exist, and that the model leaves unknown.
  _writableState: $unknown(), writableAborted: $unknown(), writableBuffer: $unknown(), writableCorked: $number(),
  writableHighWaterMark: $number(), writableLength: $number(), writableObjectMode: $unknown(), _undestroy: $unknown(),
};

$class(Writable, BaseStream, {
  label: 'writable stream',
  types: ['stream.Writable', 'NodeJS.WritableStream'],
  events,
  once: ['finish'],
  needs,
  instead: { end: 'finish', done: 'finish', complete: 'finish', finished: 'finish' },
  complete: true,
}, methods);

exports.Writable = Writable;
exports.events = events;
exports.needs = needs;
exports.methods = methods;
