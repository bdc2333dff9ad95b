const Readable = require('internal/readable');
const writable = require('internal/writable');

function Duplex(options) {
  if (!(this instanceof Duplex)) return new Duplex(options);
  this.allowHalfOpen = !(options && options.allowHalfOpen === false);
  this.$initWritable(options);
  Readable.call(this, options);
  this.$reads = !(options && options.readable === false);
  this.$writes = !(options && options.writable === false);
}

$class(Duplex, Readable, {
  label: 'duplex stream',
  types: ['stream.Duplex', 'stream.Writable', 'NodeJS.ReadWriteStream', 'NodeJS.WritableStream'],
  events: writable.events,
  once: ['finish'],
  needs: writable.needs,
  complete: true,
}, writable.methods);

Duplex.prototype.$afterEnd = function () {
  if (this.writable && !this.allowHalfOpen) $tick(() => this.$endWrites());
  else this.$destroyIfDone();
};

function Transform(options) {
  if (!(this instanceof Transform)) return new Transform(options);
  Duplex.call(this, options);
  this.$insideRead = false;
  this.$flushed = false;
  if (options && typeof options.transform === 'function') this._transform = options.transform;
  if (options && typeof options.flush === 'function') this._flush = options.flush;
}

$class(Transform, Duplex, { label: 'transform stream', types: ['stream.Transform'], complete: true }, {
  _transform(chunk, encoding, callback) {
    this.$addChunk(chunk);
    callback();
  },
  _flush: undefined,
  _write(chunk, encoding, callback) {
    this._transform(chunk, encoding, (error, result) => {
      if (!error && result !== undefined && result !== null) this.$addChunk(result);
      callback(error);
    });
  },
  _final(callback) { this.$flush(callback); },
  // A subclass with a `_final` of its own is flushed after it.
  $prefinish() {
    if (!this.$flushed) this.$flush((error) => error && this.destroy(error));
    $emit(this, 'prefinish');
  },
  $flush(callback) {
    this.$flushed = true;
    const done = (error, result) => {
      if (error) return callback(error);
      if (result !== undefined && result !== null) this.$addChunk(result);
      this.$addEof();
      callback();
    };
    if (typeof this._flush === 'function') this._flush(done);
    else done();
  },
});

function PassThrough(options) {
  if (!(this instanceof PassThrough)) return new PassThrough(options);
  Transform.call(this, options);
}
$class(PassThrough, Transform, { label: 'pass-through stream', types: ['stream.PassThrough'], complete: true }, {});

// Unlike their namesakes on Readable, these are not modelled.
Duplex.from = $unknown();
Duplex.fromWeb = $unknown();

exports.Duplex = Duplex;
exports.Transform = Transform;
exports.PassThrough = PassThrough;
