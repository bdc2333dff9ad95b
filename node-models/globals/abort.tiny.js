const support = require('internal/support');
const targets = require('internal/event-target');

function AbortSignal() {
  this.aborted = false;
  this.reason = undefined;
  this.$assigned = {};
  this.$removals = [];
  this.$dependents = [];
}

$class(AbortSignal, targets.EventTarget, {
  label: 'abort signal',
  types: ['globalThis.AbortSignal'],
  events: ['abort'],
  once: ['abort'],
  instead: { aborted: 'abort', cancel: 'abort', timeout: 'abort' },
  complete: true,
}, {
  throwIfAborted() {
    if (this.aborted) throw this.reason;
  },
  $abort(reason) {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason === undefined ? support.abortError() : reason;
    const event = new targets.Event('abort');
    event.target = this;
    event.currentTarget = this;
    event.srcElement = this;
    $dispatch(this, 'abort', event);
    for (const remove of this.$removals) remove();
    for (const dependent of this.$dependents) dependent.$abort(this.reason);
  },
});
Object.defineProperty(AbortSignal.prototype, 'onabort', targets.handlerProperty('abort'));

AbortSignal.abort = function (reason) {
  const signal = new AbortSignal();
  signal.$abort(reason);
  return signal;
};

AbortSignal.timeout = function (delay) {
  const signal = new AbortSignal();
  const error = new Error('The operation was aborted due to timeout');
  error.name = 'TimeoutError';
  $timer(() => signal.$abort(error), delay, false);
  return signal;
};

AbortSignal.any = function (sources) {
  const signal = new AbortSignal();
  for (const source of sources) {
    if (source.aborted) signal.$abort(source.reason);
    else if (source instanceof AbortSignal) source.$dependents.push(signal);
  }
  $fault(() => signal.$abort($unknown()));
  return signal;
};

function AbortController() {
  this.signal = new AbortSignal();
}

$class(AbortController, null, { label: 'abort controller', types: ['globalThis.AbortController'], complete: true }, {
  abort(reason) { this.signal.$abort(reason); },
  $adopt() { $fault(() => this.signal.$abort($unknown())); },
});

exports.AbortController = AbortController;
exports.AbortSignal = AbortSignal;
