const BaseStream = require('internal/stream-base').BaseStream;
const Readable = require('internal/readable');
const support = require('internal/support');

function whenFinished(stream, wantsEnd, wantsFinish, callback) {
  if (stream instanceof BaseStream) return stream.$whenFinished(wantsEnd, wantsFinish, callback);
  // A stream of some other make: its events are not known, so it may finish at any time.
  $escape(stream);
  const handle = $io(() => callback($fails() ? support.failure() : undefined));
  return () => $cancel(handle);
}

exports.finished = function (stream, options, callback) {
  const stopWatching = support.onAbort(options, () => {
    stop();
    callback(support.abortError());
  });
  const stop = whenFinished(stream, options.readable !== false, options.writable !== false, (error) => {
    stopWatching();
    callback.call(stream, error);
  });
  return stop;
};

// A stage is a stream, an iterable, or a function from the stage before to an iterable or, at the end, a promise.
exports.pipeline = function (stages, options, callback) {
  const streams = [];
  let unfinished = 0;
  let settled = false;
  let result;
  let previous = null;
  let remaining = stages.length;
  const stopWatching = support.onAbort(options, () => onStageDone(support.abortError()));

  function onStageDone(error) {
    unfinished = unfinished - 1;
    if (settled || (!error && unfinished > 0)) return;
    settled = true;
    stopWatching();
    if (error) for (const stream of streams) if (stream instanceof BaseStream) stream.destroy(error);
    $tick(() => callback(error, result));
  }

  for (const stage of stages) {
    remaining = remaining - 1;
    unfinished = unfinished + 1;
    const isFunction = typeof stage === 'function';
    const output = isFunction ? stage(previous, { signal: $unknown() }) : stage;
    if (isFunction && remaining === 0 && !(output && output[Symbol.asyncIterator])) {
      Promise.resolve(output).then((value) => {
        result = value;
        onStageDone(undefined);
      }, onStageDone);
    } else if (output) {
      const stream = typeof output.on === 'function' ? output : Readable.from(output);
      const isFed = previous !== null && !isFunction;
      const staysOpen = stream.$outlivesPipes === true || (remaining === 0 && options.end === false);
      streams.push(stream);
      if (isFed) previous.pipe(stream, { end: !staysOpen });
      if (isFunction && remaining === 0) stream.resume();
      if (staysOpen) unfinished = unfinished - 1;
      else whenFinished(stream, remaining > 0 || isFunction, isFed, onStageDone);
      previous = stream;
    }
  }
  return previous;
};
