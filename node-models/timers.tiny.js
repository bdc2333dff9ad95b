const support = require('internal/support');

function Timeout(callback, delay, args, repeats) {
  this.$task = () => callback.apply(this, args);
  this.$delay = delay === undefined ? 1 : delay;
  this.$repeats = repeats;
  this.$cleared = false;
  this.$handle = $timer(this.$task, this.$delay, repeats);
}

$class(Timeout, null, { label: 'timer', types: ['NodeJS.Timeout', 'NodeJS.Timer'] }, {
  refresh() {
    if (this.$cleared) return this;
    $cancel(this.$handle);
    this.$handle = $timer(this.$task, this.$delay, this.$repeats);
    return this;
  },
  close() {
    this.$cleared = true;
    $cancel(this.$handle);
    return this;
  },
  [Symbol.dispose]() { this.close(); },
  ref: support.self,
  unref: support.self,
  hasRef: support.anything,
});

function Immediate(callback, args) {
  this.$handle = $immediate(() => callback.apply(this, args));
}

$class(Immediate, null, { label: 'immediate', types: ['NodeJS.Immediate'] }, {
  [Symbol.dispose]() { $cancel(this.$handle); },
  ref: support.self,
  unref: support.self,
  hasRef: support.anything,
});

function clearTimer(timer) {
  if (timer instanceof Timeout) timer.close();
}

exports.setTimeout = (callback, delay, ...args) => new Timeout(callback, delay, args, false);
exports.setInterval = (callback, delay, ...args) => new Timeout(callback, delay, args, true);
exports.setImmediate = (callback, ...args) => new Immediate(callback, args);
exports.clearTimeout = clearTimer;
exports.clearInterval = clearTimer;
exports.clearImmediate = function (immediate) {
  if (immediate instanceof Immediate) $cancel(immediate.$handle);
};

const promises = require('timers/promises');
exports.promises = promises;
exports.setTimeout[Symbol.for('nodejs.util.promisify.custom')] = promises.setTimeout;
exports.setImmediate[Symbol.for('nodejs.util.promisify.custom')] = promises.setImmediate;
