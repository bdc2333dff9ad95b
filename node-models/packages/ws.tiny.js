const EventEmitter = require('events');
const support = require('internal/support');

const CONNECTING = 0;
const OPEN = 1;
const CLOSING = 2;
const CLOSED = 3;
const HANDSHAKE = ['open', 'redirect', 'unexpected-response', 'upgrade'];

function WebSocket() {
  this.$init();
  $io(() => {
    if (this.readyState !== CONNECTING) return;
    if ($fails()) {
      for (const name of ['redirect', 'unexpected-response']) if ($choose()) $emit(this, name, $unknown(), $unknown());
      return this.$break();
    }
    $emit(this, 'upgrade', $unknown());
    this.$open();
    if (typeof this.onopen === 'function') this.onopen($unknown());
    $emit(this, 'open', $unknown());
  });
}

function sendFrame(data, options, callback) {
  const done = callback || options || data;
  if (typeof done === 'function') $tick(() => done($fails() ? support.failure() : null));
}

function close() {
  if (this.readyState === CLOSING || this.readyState === CLOSED) return;
  this.readyState = CLOSING;
  $io(() => this.$closed());
}

// Listeners of both styles get unknown arguments, which serve as a payload and as an event object.
$class(WebSocket, EventEmitter, {
  label: 'WebSocket',
  types: ['ws.WebSocket', 'ws.default'],
  events: ['close', 'error', 'message', 'ping', 'pong', ...HANDSHAKE],
  once: ['close', 'open', 'upgrade'],
  optional: ['message'],
  fallible: true,
  instead: { disconnect: 'close', end: 'close', data: 'message', connect: 'open', connection: 'open' },
}, {
  $init() {
    this.readyState = CONNECTING;
    this.onopen = null;
    this.onmessage = null;
    this.onerror = null;
    this.onclose = null;
    this.isPaused = false;
    this.$messages = null;
    this.$failure = null;
  },
  $open() {
    this.readyState = OPEN;
    this.$messages = $peer(() => {
      if (this.isPaused) return;
      if (typeof this.onmessage === 'function') this.onmessage($unknown());
      $emit(this, 'message', $unknown(), $unknown());
    });
    this.$failure = $fault(() => {
      for (const name of ['ping', 'pong']) if ($choose()) $emit(this, name, $unknown());
      if ($choose()) this.$break();
    });
    $io(() => this.$closed());
  },
  $break() {
    this.readyState = CLOSING;
    const hasHandler = typeof this.onerror === 'function';
    if (hasHandler) this.onerror($unknown());
    if (!hasHandler || $listenerCount(this, 'error') > 0) $emit(this, 'error', support.failure());
    this.$closed();
  },
  $closed() {
    if (this.readyState === CLOSED) return;
    this.readyState = CLOSED;
    if (this.$messages) $cancel(this.$messages);
    if (this.$failure) $cancel(this.$failure);
    if (typeof this.onclose === 'function') this.onclose($unknown());
    $emit(this, 'close', $unknown(), $unknown());
  },
  addEventListener(name, listener, options) {
    if (options && options.once) this.once(name, listener);
    else this.on(name, listener);
  },
  removeEventListener(name, listener) { this.off(name, listener); },
  send: sendFrame,
  ping: sendFrame,
  pong: sendFrame,
  close,
  terminate: close,
  pause() { this.isPaused = true; },
  resume() { this.isPaused = false; },
  CONNECTING,
  OPEN,
  CLOSING,
  CLOSED,
});

function AcceptedWebSocket() {
  this.$init();
  this.$open();
}
$class(AcceptedWebSocket, WebSocket, {
  label: 'WebSocket that a server accepted',
  never: HANDSHAKE,
  unbuffered: ['message'],
}, {});

function WebSocketServer(options, callback) {
  const server = options.server;
  this.clients = new Clients();
  this.$arrivals = null;
  this.$closed = false;
  if (options.verifyClient) $escape(options.verifyClient);
  if (server) {
    $listen(server, 'upgrade', (request) => this.$accept(request), false, false);
    $listen(server, 'error', (error) => $emit(this, 'error', error), false, false);
    if (server.$hasListened !== true) $listen(server, 'listening', () => $emit(this, 'listening'), true, false);
  } else if (options.port !== undefined) {
    if (callback) this.once('listening', callback);
    $tick(() => {
      if (this.$closed) return;
      if ($fails()) return $emit(this, 'error', support.failure());
      this.$arrivals = $peer(() => this.$accept($unknown()));
      $emit(this, 'listening');
    });
  }
}

$class(WebSocketServer, EventEmitter, {
  label: 'WebSocket server',
  types: ['ws.WebSocketServer', 'ws.Server'],
  events: ['close', 'connection', 'error', 'headers', 'listening', 'wsClientError'],
  once: ['close', 'listening'],
  needs: {
    connection: "no client reaches this server; give it a port or a listening server, or emit 'connection' yourself",
  },
  instead: { connect: 'connection', open: 'connection', request: 'connection' },
}, {
  $accept(request) {
    this.handleUpgrade(request, null, null, (client) => $emit(this, 'connection', client, request));
  },
  handleUpgrade(request, socket, head, callback) {
    if (this.$closed) return;
    if ($fails()) return $emit(this, 'wsClientError', support.failure(), socket, request);
    $emit(this, 'headers', $unknown(), request);
    const client = new AcceptedWebSocket();
    this.clients.$members.push(client);
    $listen(client, 'close', () => this.$forget(client), true, false);
    callback(client, request);
  },
  $forget(client) {
    const members = this.clients.$members;
    this.clients.$members = [];
    for (const member of members) if (member !== client) this.clients.$members.push(member);
    if (this.$closed) this.$closeIfDrained();
  },
  close(callback) {
    if (this.$closed) return callback && $tick(() => callback(support.failure()));
    if (callback) this.once('close', callback);
    this.$closed = true;
    if (this.$arrivals) $cancel(this.$arrivals);
    this.$closeIfDrained();
  },
  $closeIfDrained() {
    if (this.clients.$members.length === 0) $tick(() => $emit(this, 'close'));
  },
  $adopt() { $fault(() => this.$accept($unknown())); },
  address: support.anything,
  shouldHandle: support.anything,
});

// Stands for the Set in `server.clients`.
function Clients() {
  this.$members = [];
}

$class(Clients, null, { label: 'set of clients' }, {
  forEach(visit) {
    for (const client of this.$members) visit(client, client, this);
  },
  values() { return this.$members[Symbol.iterator](); },
  [Symbol.iterator]() { return this.values(); },
  has(client) { return this.$members.includes(client); },
  size: $number(),
});

WebSocket.WebSocket = WebSocket;
WebSocket.WebSocketServer = WebSocketServer;
WebSocket.Server = WebSocketServer;
WebSocket.CONNECTING = CONNECTING;
WebSocket.OPEN = OPEN;
WebSocket.CLOSING = CLOSING;
WebSocket.CLOSED = CLOSED;

module.exports = WebSocket;
