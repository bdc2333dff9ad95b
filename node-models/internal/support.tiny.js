// What every model needs: errors, abort signals, and the bodies of methods that have nothing to do with events.

exports.failure = function () {
  const error = new Error($string());
  error.code = $string();
  return error;
};

exports.codedError = function (code) {
  const error = new Error($string());
  error.code = code;
  return error;
};

exports.abortError = function () {
  const error = new Error('The operation was aborted');
  error.name = 'AbortError';
  error.code = 'ABORT_ERR';
  return error;
};

// Calls `react` when `options.signal` aborts, or on a tick if it has. Gives the function that stops watching.
exports.onAbort = function (options, react) {
  const signal = options && options.signal;
  if (!signal) return exports.nothing;
  if (signal.aborted) {
    $tick(react);
    return exports.nothing;
  }
  $listen(signal, 'abort', react, true, false);
  return () => $unlisten(signal, 'abort', react);
};

// Calls back after some I/O, with an error or a result.
exports.later = function (callback) {
  $io(() => {
    if (typeof callback !== 'function') return;
    if ($fails()) callback(exports.failure());
    else callback(null, $unknown(), $unknown());
  });
};

exports.promiseLater = function () {
  return new Promise((resolve, reject) => {
    $io(() => ($fails() ? reject(exports.failure()) : resolve($unknown())));
  });
};

exports.nothing = function () {};
exports.self = function () { return this; };
exports.anything = function () { return $unknown(); };
exports.anyString = function () { return $string(); };
exports.anyNumber = function () { return $number(); };
