const support = require('internal/support');

// `schedule` queues the task that it is given, and gives its handle.
function abortable(schedule, value, options) {
  return new Promise((resolve, reject) => {
    if (options && options.signal && options.signal.aborted) throw support.abortError();
    const handle = schedule(() => {
      stopWatching();
      resolve(value);
    });
    const stopWatching = support.onAbort(options, () => {
      $cancel(handle);
      reject(support.abortError());
    });
  });
}

function sleep(delay, value, options) {
  return abortable((task) => $timer(task, delay === undefined ? 1 : delay, false), value, options);
}

exports.setTimeout = sleep;
exports.setImmediate = (value, options) => abortable((task) => $immediate(task), value, options);
exports.setInterval = (delay, value, options) => ({
  next: () => sleep(delay, { value, done: false }, options),
  return: () => Promise.resolve({ value: undefined, done: true }),
  [Symbol.asyncIterator]: support.self,
});
exports.scheduler = {
  wait: (delay, options) => sleep(delay, undefined, options),
  yield: () => exports.setImmediate(),
};
