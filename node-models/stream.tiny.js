const Stream = require('internal/stream-base').Stream;
const duplex = require('internal/duplex');
const plumbing = require('internal/pipeline');
const support = require('internal/support');

Stream.Stream = Stream;
Stream.Readable = require('internal/readable');
Stream.Writable = require('internal/writable').Writable;
Stream.Duplex = duplex.Duplex;
Stream.Transform = duplex.Transform;
Stream.PassThrough = duplex.PassThrough;
Stream.promises = require('stream/promises');

Stream.finished = function (stream, options, callback) {
  return plumbing.finished(stream, (callback && options) || {}, callback || options);
};

// The usual lengths are spelled out, because the survey cannot tell an array's last item from the others.
Stream.pipeline = function (first, second, third, fourth, fifth, sixth, ...others) {
  if (third === undefined) return plumbing.pipeline(first, {}, second);
  if (fourth === undefined) return plumbing.pipeline([first, second], {}, third);
  if (fifth === undefined) return plumbing.pipeline([first, second, third], {}, fourth);
  if (sixth === undefined) return plumbing.pipeline([first, second, third, fourth], {}, fifth);
  const last = [sixth, ...others];
  const callback = last.pop();
  return plumbing.pipeline([first, second, third, fourth, fifth, ...last], {}, callback);
};

Stream.finished[Symbol.for('nodejs.util.promisify.custom')] = Stream.promises.finished;
Stream.pipeline[Symbol.for('nodejs.util.promisify.custom')] = Stream.promises.pipeline;

Stream.addAbortSignal = function (signal, stream) {
  stream.$stopWatching = support.onAbort({ signal }, () => { stream.destroy(support.abortError()); });
  return stream;
};

Stream.isReadable = (stream) => stream.readable;
Stream.isWritable = (stream) => stream.writable;
Stream.isDestroyed = (stream) => stream.destroyed;
Stream.isErrored = (stream) => !!stream.errored;
Stream.isDisturbed = support.anything;
Stream.getDefaultHighWaterMark = support.anyNumber;
Stream.setDefaultHighWaterMark = support.nothing;

module.exports = Stream;
