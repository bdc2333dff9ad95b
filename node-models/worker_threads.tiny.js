const EventEmitter = require('events');
const ports = require('internal/message-ports');
const support = require('internal/support');

// Holds what the program assigns to `onmessage`, as if to a browser's worker. Node never calls that.
function BrowserHandlers() {}

$class(BrowserHandlers, EventEmitter, {
  label: 'worker',
  events: ['message'],
  needs: { message: "unlike a browser's worker, Node's has no onmessage; use on('message')" },
}, {});

// Unlike a port, a worker drops the messages that come before the program listens.
function Worker(script, options) {
  this.threadId = $number();
  this.$exited = false;
  this.$exitCallbacks = [];
  this.$browserHandlers = new BrowserHandlers();
  $attempts(this);
  if (!(options && options.eval)) $runs(this, typeof script === 'object' ? script.$location : script);
  if (options) ports.transfer(options.transferList);
  // Messages have a channel of their own, and may overtake 'online'.
  this.$messages = $peer(() => {
    if ($fails()) $emit(this, 'messageerror', support.failure());
    else $emit(this, 'message', $unknown());
  });
  $io(() => {
    if (this.$exited) return;
    $io(() => {
      if (!this.$exited && $fails()) $emit(this, 'error', support.failure());
      this.$exit();
    });
    $emit(this, 'online');
  });
}

$class(Worker, EventEmitter, {
  label: 'worker',
  unbuffered: ['message'],
  types: ['worker_threads.Worker'],
  events: ['error', 'exit', 'message', 'messageerror', 'online'],
  once: ['exit', 'online'],
  optional: ['message'],
  fallible: true,
  instead: { close: 'exit', end: 'exit', data: 'message', ready: 'online' },
}, {
  $exit() {
    if (this.$exited) return;
    this.$exited = true;
    this.threadId = -1;
    $cancel(this.$messages);
    const code = $number();
    $emit(this, 'exit', code);
    for (const callback of this.$exitCallbacks) callback(code);
  },
  terminate() {
    if (this.$exited) return Promise.resolve();
    $io(() => this.$exit());
    return new Promise((resolve) => this.$exitCallbacks.push(resolve));
  },
  [Symbol.asyncDispose]() { return this.terminate(); },
  postMessage(message, transferList) { ports.transfer(transferList); },
  $adopt() { $escape(this.$browserHandlers); },
  ref: support.nothing,
  unref: support.nothing,
});

// Whoever reads the property back may call it.
Object.defineProperty(Worker.prototype, 'onmessage', {
  get() {
    $escape(this.$browserHandlers);
    return this.$onmessage;
  },
  set(listener) {
    this.$onmessage = listener;
    if (typeof listener === 'function') $listen(this.$browserHandlers, 'message', listener, false, false);
  },
});

exports.Worker = Worker;
exports.MessageChannel = ports.MessageChannel;
exports.MessagePort = ports.MessagePort;
exports.BroadcastChannel = ports.BroadcastChannel;
// Null in the main thread; but code that uses it is meant for a worker.
exports.parentPort = new ports.MessagePort();
exports.isMainThread = $unknown();
exports.workerData = $unknown();
exports.threadId = $number();
exports.getEnvironmentData = support.anything;
exports.setEnvironmentData = support.nothing;
exports.receiveMessageOnPort = support.anything;
