// @versions 3
// The streams of Node 10: one that is done is not destroyed, and so does not close.
const stream = require('stream');

const needs = {
  close: "readable-stream 3 closes a stream only on destroy(); use 'finish' or 'end', or set autoDestroy",
};
const methods = { $destroysByDefault: false };

// With no `_final`, it finishes as soon as its writes are acknowledged, inside `end` too.
const writing = {
  ...methods,
  _final: undefined,
  $finishIfFlushed() {
    if (this.$unacknowledged === 0) stream.Writable.prototype.$finishIfFlushed.call(this, false);
  },
};

function Readable(options) {
  if (!(this instanceof stream.Readable)) return new Readable(options);
  stream.Readable.call(this, options);
}

function Writable(options) {
  if (!(this instanceof stream.Writable)) return new Writable(options);
  stream.Writable.call(this, options);
}

function Duplex(options) {
  if (!(this instanceof stream.Duplex)) return new Duplex(options);
  stream.Duplex.call(this, options);
}

function Transform(options) {
  if (!(this instanceof stream.Transform)) return new Transform(options);
  stream.Transform.call(this, options);
}

function PassThrough(options) {
  if (!(this instanceof stream.PassThrough)) return new PassThrough(options);
  stream.PassThrough.call(this, options);
}

// With a parent it would inherit Node's `Writable` and the rest, which the survey would see behind its own.
$class(Readable, null, { needs, complete: true }, methods);
Object.setPrototypeOf(Readable.prototype, stream.Readable.prototype);
$class(Writable, stream.Writable, { needs, complete: true }, writing);
$class(Duplex, stream.Duplex, { needs, complete: true }, writing);
$class(Transform, stream.Transform, { needs, complete: true }, writing);
$class(PassThrough, stream.PassThrough, { needs, complete: true }, writing);

Readable.Readable = Readable;
Readable.Stream = stream;
Readable.Writable = Writable;
Readable.Duplex = Duplex;
Readable.Transform = Transform;
Readable.PassThrough = PassThrough;
Readable.finished = stream.finished;
Readable.from = stream.Readable.from;
Readable.pipeline = stream.pipeline;

module.exports = Readable;
