// @versions >=1 <3
// Unlike version 3, a socket has its manager's events too.
const Emitter = require('internal/component-emitter').Emitter;
const client = require('socket.io-client');
const support = require('internal/support');

const MANAGERS = [
  'connect_timeout', 'connecting', 'ping', 'pong', 'reconnect', 'reconnect_attempt', 'reconnect_error',
  'reconnect_failed', 'reconnecting',
];

function Manager() {
  $fault(() => this.$report(this));
}

$class(Manager, Emitter, {
  label: 'socket.io manager',
  types: ['socket.io-client.Manager'],
  events: ['close', 'connect_error', 'error', 'open', 'packet', ...MANAGERS],
  instead: { connect: 'open', disconnect: 'close' },
}, {
  socket() { return new Socket(this).connect(); },
  $report(target) {
    for (const name of MANAGERS) if ($choose()) $dispatch(target, name, $unknown());
    if ($listenerCount(target, 'error') > 0) $dispatch(target, 'error', support.failure());
  },
});

function Socket(manager) {
  client.Socket.call(this, manager);
  $fault(() => manager.$report(this));
}

$class(Socket, Emitter, {
  label: 'socket.io client socket',
  types: ['socket.io-client.Socket'],
  events: ['connect', 'connect_error', 'disconnect', 'error', ...MANAGERS],
  peer: true,
  channel: 'socket.io to client',
}, { ...client.$socketMethods, binary: support.self, destroy: support.nothing });

function io(url, options) {
  const settings = options || url;
  const socket = new Socket(new Manager());
  return typeof settings === 'object' && settings.autoConnect === false ? socket : socket.connect();
}

io.connect = io;
io.Manager = Manager;
io.Socket = Socket;
io.on = undefined;
io.emit = undefined;

module.exports = io;
