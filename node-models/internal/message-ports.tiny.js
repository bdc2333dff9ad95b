const EventTarget = require('internal/event-target').EventTarget;
const support = require('internal/support');

// Whatever is transferred belongs to another thread from then on.
function transfer(list) {
  if (list) $escape(list);
}

// A port keeps its messages until it is listened to. They are copies, so they arrive as unknown values.
function MessagePort() {
  this.onmessage = null;
  this.$other = null;
  this.$closed = false;
  this.$started = false;
  this.$waiting = 0;
  this.$strangers = null;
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
  on,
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
    if (this.$other === null) this.$hearStrangers();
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
    while (this.$waiting > 0 && (this.$started || this.onmessage)) {
      this.$waiting = this.$waiting - 1;
      this.$deliver();
    }
  },
  $deliver() {
    if ($fails()) return $dispatch(this, 'messageerror', support.failure());
    if (typeof this.onmessage === 'function') this.onmessage($unknown());
    $dispatch(this, 'message', $unknown());
  },
  $hearStrangers() {
    if (this.$strangers || this.$closed) return;
    this.$strangers = $peer(() => this.$deliver());
    $fault(() => this.close());
  },
  close() {
    if (this.$closed) return;
    this.$closed = true;
    if (this.$strangers) $cancel(this.$strangers);
    $io(() => {
      this.$deliverWaiting();
      $dispatch(this, 'close', $unknown());
    });
    if (this.$other) this.$other.close();
  },
  $adopt() {
    if (this.$other) this.$other.$hearStrangers();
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
  this.onmessage = null;
  this.$messages = $peer(() => {
    if ($fails()) return $dispatch(this, 'messageerror', $unknown());
    if (typeof this.onmessage === 'function') this.onmessage($unknown());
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

exports.transfer = transfer;
exports.MessagePort = MessagePort;
exports.MessageChannel = MessageChannel;
exports.BroadcastChannel = BroadcastChannel;
