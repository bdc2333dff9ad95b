// @versions 4
// A copy of Node's streams, whose export is `Readable` with the other classes on it.
const stream = require('stream');

const Readable = stream.Readable;
Readable.Readable = Readable;
Readable.Stream = stream;
Readable.Writable = stream.Writable;
Readable.Duplex = stream.Duplex;
Readable.Transform = stream.Transform;
Readable.PassThrough = stream.PassThrough;
Readable.addAbortSignal = stream.addAbortSignal;
Readable.finished = stream.finished;
Readable.pipeline = stream.pipeline;
Readable.promises = stream.promises;

module.exports = Readable;
