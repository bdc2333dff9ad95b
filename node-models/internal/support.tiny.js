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
// What `react` returns escapes if the signal is unknown.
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

exports.NO_TIMEOUT = 'no timeout is set; call setTimeout() with the idle time to allow';

// The method `setTimeout` of a socket or a pipe.
exports.setIdleTimeout = function (delay, callback) {
  this.timeout = delay;
  if (this.$idleTimer) $cancel(this.$idleTimer);
  this.$idleTimer = delay === 0 ? null : $fault(() => this.destroyed || $emit(this, 'timeout'));
  if (callback && delay === 0) $unlisten(this, 'timeout', callback);
  else if (callback) this.once('timeout', callback);
  return this;
};

// Moves a terminal's cursor, or clears it. The last argument may be a callback.
exports.controlTerminal = function (first, second, third, fourth) {
  const done = fourth || third || second || first;
  if (typeof done === 'function') $tick(() => done(null));
  return true;
};

// Node adds its own listeners through `on`, and so through a version of it that the program has put in its place.
exports.overrides = (method) => typeof method === 'function' && method.$isBuiltIn !== true;

exports.builtIn = function (method) {
  method.$isBuiltIn = true;
  return method;
};

exports.listen = function (target, name, listener) {
  if (exports.overrides(target.on)) target.on(name, listener);
  else $listen(target, name, listener, false, false);
};

// The descriptor of a member that leads back to its object, or to `leadsTo(object)`, by ways that are not modelled.
exports.opaqueMember = (leadsTo) => ({
  get() {
    $escape(leadsTo ? leadsTo(this) : this);
    return $unknown();
  },
  set(value) { $escape(value); },
});

exports.nothing = function () {};
exports.self = function () { return this; };
exports.anything = function () { return $unknown(); };
exports.anyString = function () { return $string(); };
exports.anyNumber = function () { return $number(); };
