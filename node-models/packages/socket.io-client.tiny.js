// @versions >=3 <5
const Emitter = require('internal/component-emitter').Emitter;
const shared = require('internal/socket-io');
const support = require('internal/support');

const RECONNECTING = ['reconnect', 'reconnect_attempt', 'reconnect_error', 'reconnect_failed'];
const MANAGERS = "since socket.io 3 only the manager emits this; listen on socket.io";

function Manager() {
  $fault(() => {
    for (const name of ['ping', 'packet', ...RECONNECTING]) if ($choose()) $dispatch(this, name, $unknown());
    if ($listenerCount(this, 'error') > 0) $dispatch(this, 'error', support.failure());
  });
}

$class(Manager, Emitter, {
  label: 'socket.io manager',
  types: ['socket.io-client.Manager'],
  events: ['close', 'error', 'open', 'packet', 'ping', ...RECONNECTING],
  instead: { connect: 'open', disconnect: 'close' },
}, {
  socket() { return new Socket(this).connect(); },
});

function Socket(manager) {
  this.io = manager;
  this.connected = false;
  this.disconnected = true;
  this.volatile = this;
  this.$wanted = false;
  this.$packets = null;
}

function connect() {
  if (this.$wanted) return this;
  this.$wanted = true;
  $io(() => {
    if (!this.$wanted || this.connected) return;
    if ($fails()) return $dispatch(this, 'connect_error', support.failure());
    $dispatch(this.io, 'open');
    this.connected = true;
    this.disconnected = false;
    this.$packets = $peer(() => $emitPeer(this, $unknown(), $unknown(), $unknown(), $unknown()));
    $io(() => this.disconnect());
    $dispatch(this, 'connect');
  });
  return this;
}

function disconnect() {
  this.$wanted = false;
  if (!this.connected) return this;
  $cancel(this.$packets);
  this.connected = false;
  this.disconnected = true;
  $dispatch(this, 'disconnect', $string(), $unknown());
  $dispatch(this.io, 'close', $string());
  return this;
}

const methods = { ...shared.socketMethods, ...shared.clientEnd, connect, open: connect, disconnect, close: disconnect };

// It reconnects, so none of its events comes only once.
$class(Socket, Emitter, {
  label: 'socket.io client socket',
  types: ['socket.io-client.Socket'],
  events: ['connect', 'connect_error', 'disconnect'],
  never: ['disconnecting'],
  peer: true,
  channel: 'socket.io to client',
  needs: {
    reconnect: MANAGERS, reconnect_attempt: MANAGERS, reconnect_error: MANAGERS, reconnect_failed: MANAGERS,
    reconnecting: "since socket.io 3 this is the manager's 'reconnect_attempt'; listen on socket.io",
    connect_timeout: "since socket.io 3 a timeout is a 'connect_error'",
  },
}, methods);

function io(url, options) {
  const settings = options || url;
  const socket = new Socket(new Manager());
  return typeof settings === 'object' && settings.autoConnect === false ? socket : socket.connect();
}

io.io = io;
io.connect = io;
io.Manager = Manager;
io.Socket = Socket;
io.$socketMethods = methods;
io.on = undefined;
io.emit = undefined;

module.exports = io;
