const EventEmitter = require('events');
const support = require('internal/support');

const UNBOUND = 'this socket is never bound; call bind(), or send from it';

function Socket(options, listener) {
  this.$bound = false;
  this.$closed = false;
  this.$messages = null;
  this.$failure = $fault(() => $emit(this, 'error', support.failure()));
  if (typeof listener === 'function') this.on('message', listener);
  if (typeof options === 'object') support.onAbort(options, () => { this.close(); });
}

$class(Socket, EventEmitter, {
  label: 'UDP socket',
  types: ['dgram.Socket'],
  events: ['close', 'connect', 'error', 'listening', 'message'],
  once: ['close', 'listening'],
  optional: ['message'],
  fallible: true,
  needs: { listening: UNBOUND, message: UNBOUND, connect: 'nothing connects this socket; call connect()' },
  instead: { data: 'message', end: 'close', connection: 'message' },
}, {
  bind(port, address, callback) {
    const onListening = callback || address || port;
    $attempts(this);
    if (typeof onListening === 'function') this.once('listening', onListening);
    if (this.$bound) return this;
    this.$bound = true;
    const start = () => {
      if (this.$closed) return;
      this.$messages = $peer(() => $emit(this, 'message', $unknown(), $unknown()));
      $emit(this, 'listening');
    };
    if (address === 'localhost') $io(start);
    else $tick(start);
    return this;
  },
  connect(port, address, callback) {
    const onConnect = callback || address;
    if (typeof onConnect === 'function') this.once('connect', onConnect);
    this.bind();
    $io(() => this.$closed || $emit(this, 'connect'));
  },
  send(message, ...args) {
    this.bind();
    support.later(args.pop());
  },
  close(callback) {
    if (typeof callback === 'function') this.once('close', callback);
    if (this.$closed) return this;
    this.$closed = true;
    if (this.$messages) $cancel(this.$messages);
    $cancel(this.$failure);
    $tick(() => $emit(this, 'close'));
    return this;
  },
  $adopt() { $fault(() => this.connect()); },
  address: support.anything,
  remoteAddress: support.anything,
  addMembership: support.nothing,
  disconnect: support.nothing,
  dropMembership: support.nothing,
  setBroadcast: support.nothing,
  setMulticastInterface: support.nothing,
  setMulticastLoopback: support.nothing,
  setMulticastTTL: support.nothing,
  setRecvBufferSize: support.nothing,
  setSendBufferSize: support.nothing,
  setTTL: support.nothing,
  ref: support.self,
  unref: support.self,
});

exports.Socket = Socket;
exports.createSocket = (options, listener) => new Socket(options, listener);
