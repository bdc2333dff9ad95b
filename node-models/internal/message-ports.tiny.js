const support = require('internal/support');
const targets = require('internal/event-target');

const EventTarget = targets.EventTarget;

// Whatever is transferred belongs to another thread from then on.
function transfer(list) {
  if (list) $escape(list);
}

// A port keeps its messages until it is listened to. They are copies, so they arrive as unknown values.
function MessagePort() {
  this.$assigned = {};
  this.$other = null;
  this.$closed = false;
  this.$started = false;
  this.$waiting = 0;
  this.$arrivals = null;
}

function on(name, listener) {
  $listen(this, name, listener, false, false);
  if (name === 'message') this.start();
  return this;
}

function off(name, listener) {
  $unlisten(this, name, listener);
  return this;
}

$class(MessagePort, EventTarget, {
  label: 'message port',
  types: ['worker_threads.MessagePort', 'globalThis.MessagePort'],
  events: ['close', 'message', 'messageerror'],
  once: ['close'],
  optional: ['message'],
  instead: { data: 'message', exit: 'close', error: 'messageerror' },
}, {
  on: support.builtIn(on),
  addListener: on,
  once(name, listener) {
    $listen(this, name, listener, true, false);
    if (name === 'message') this.start();
    return this;
  },
  addEventListener(name, listener, options) {
    EventTarget.prototype.addEventListener.call(this, name, listener, options);
    if (name === 'message') this.start();
  },
  $wrap(name, listener) {
    if (name === 'message') this.start();
    return listener;
  },
  off,
  removeListener: off,
  removeAllListeners(name) {
    $unlistenAll(this, name);
    return this;
  },
  emit(name, value) { $dispatch(this, name, value); },
  listenerCount(name) { return $listenerCount(this, name); },
  start() {
    if (this.$started) return;
    this.$started = true;
    if (this.$other === null) this.$hearOtherThread();
    $io(() => this.$deliverWaiting());
  },
  postMessage(message, transferList) {
    transfer(transferList);
    const other = this.$other;
    if (other === null || this.$closed) return;
    other.$waiting = other.$waiting + 1;
    $io(() => other.$deliverWaiting());
  },
  $deliverWaiting() {
    while (this.$waiting > 0 && this.$started) {
      this.$waiting = this.$waiting - 1;
      this.$deliver();
    }
  },
  $deliver() {
    if ($fails()) return $dispatch(this, 'messageerror', support.failure());
    $dispatch(this, 'message', $unknown());
  },
  $hearOtherThread() {
    if (this.$arrivals || this.$closed) return;
    this.$arrivals = $peer(() => this.$deliver());
    $fault(() => this.close());
  },
  close() {
    if (this.$closed) return;
    this.$closed = true;
    if (this.$arrivals) $cancel(this.$arrivals);
    $io(() => {
      this.$deliverWaiting();
      $dispatch(this, 'close', $unknown());
    });
    if (this.$other) this.$other.close();
  },
  $adopt() {
    if (this.$other) this.$other.$hearOtherThread();
  },
  hasRef: support.anything,
  setMaxListeners: support.self,
  ref: support.nothing,
  unref: support.nothing,
});

function MessageChannel() {
  this.port1 = new MessagePort();
  this.port2 = new MessagePort();
  this.port1.$other = this.port2;
  this.port2.$other = this.port1;
}

function BroadcastChannel(name) {
  this.name = name;
  this.$assigned = {};
  this.$messages = $peer(() => {
    if ($fails()) return $dispatch(this, 'messageerror', $unknown());
    $dispatch(this, 'message', $unknown());
  });
}

$class(BroadcastChannel, EventTarget, {
  label: 'broadcast channel',
  types: ['worker_threads.BroadcastChannel', 'globalThis.BroadcastChannel'],
  events: ['message', 'messageerror'],
}, {
  close() { $cancel(this.$messages); },
  postMessage: support.nothing,
  ref: support.self,
  unref: support.self,
});

Object.defineProperty(MessagePort.prototype, 'onmessage', targets.handlerProperty('message'));
Object.defineProperty(MessagePort.prototype, 'onmessageerror', targets.handlerProperty('messageerror'));
Object.defineProperty(BroadcastChannel.prototype, 'onmessage', targets.handlerProperty('message'));
Object.defineProperty(BroadcastChannel.prototype, 'onmessageerror', targets.handlerProperty('messageerror'));

exports.transfer = transfer;
exports.MessagePort = MessagePort;
exports.MessageChannel = MessageChannel;
exports.BroadcastChannel = BroadcastChannel;
