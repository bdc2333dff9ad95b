// @versions 8
const EventEmitter = require('events');
const support = require('internal/support');
const targets = require('internal/event-target');

const CONNECTING = 0;
const OPEN = 1;
const CLOSING = 2;
const CLOSED = 3;
const HANDSHAKE = ['open', 'redirect', 'unexpected-response', 'upgrade'];
const DOM_EVENTS = "addEventListener() takes only 'open', 'message', 'error' and 'close'; use on()";

// Holds the listeners that `addEventListener` drops.
function Dropped() {}

$class(Dropped, EventEmitter, {
  label: "WebSocket's addEventListener()",
  events: ['ping', 'pong', 'redirect', 'unexpected-response', 'upgrade'],
  needs: {
    ping: DOM_EVENTS, pong: DOM_EVENTS, redirect: DOM_EVENTS, 'unexpected-response': DOM_EVENTS, upgrade: DOM_EVENTS,
  },
}, {});

const isDomEvent = (name) => name === 'message' || name === 'open' || name === 'close' || name === 'error';

function SocketEvent(socket, type) {
  this.target = socket;
  this.type = type;
  this.data = $unknown();
  this.code = $unknown();
  this.reason = $unknown();
  this.wasClean = $unknown();
  this.error = $unknown();
  this.message = $unknown();
}

function WebSocket(address, protocols, options) {
  const settings = options || protocols;
  this.$init();
  if (address === null) return;
  $attempts(this);
  if (settings && settings.finishRequest) settings.finishRequest($unknown(), this);
  $io(() => {
    if (this.readyState !== CONNECTING) return;
    if ($fails()) {
      for (const name of ['redirect', 'unexpected-response']) if ($choose()) $emit(this, name, $unknown(), $unknown());
      return this.$break();
    }
    $emit(this, 'upgrade', $unknown());
    this.$open();
    $emit(this, 'open');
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
    this.$assigned = {};
    this.$wrapped = [];
    this.isPaused = false;
    this.$messages = null;
    this.$failure = null;
  },
  $open() {
    this.readyState = OPEN;
    this.$messages = $peer(() => {
      if (this.isPaused) return;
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
    $emit(this, 'error', support.failure());
    this.$closed();
  },
  $closed() {
    if (this.readyState === CLOSED) return;
    this.readyState = CLOSED;
    if (this.$messages) $cancel(this.$messages);
    if (this.$failure) $cancel(this.$failure);
    $emit(this, 'close', $unknown(), $unknown());
  },
  // A listener in the DOM's style gets an event, through a wrapper that `off` does not know.
  $wrap(name, listener) { return targets.handlerOf(listener).bind(this, new SocketEvent(this, name)); },
  addEventListener(name, listener, options) {
    const once = options ? !!options.once : false;
    if (isDomEvent(name)) {
      const handler = this.$wrap(name, listener);
      this.$wrapped.push({ name, listener, handler });
      $listen(this, name, handler, once, false);
    } else {
      $listen(WebSocket.$isBeforeVersion8 ? this : new Dropped(), name, listener, once, false);
    }
  },
  removeEventListener(name, listener) {
    let isFound = false;
    for (const entry of this.$wrapped) {
      if (entry.listener === listener && entry.name === name) {
        isFound = true;
        $unlisten(this, name, entry.handler);
      }
    }
    if (!isFound) $unlisten(WebSocket.$isBeforeVersion8 ? this : new Dropped(), name, listener);
  },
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
Object.defineProperty(WebSocket.prototype, 'onopen', targets.handlerProperty('open'));
Object.defineProperty(WebSocket.prototype, 'onmessage', targets.handlerProperty('message'));
Object.defineProperty(WebSocket.prototype, 'onerror', targets.handlerProperty('error'));
Object.defineProperty(WebSocket.prototype, 'onclose', targets.handlerProperty('close'));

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
  this.$options = options;
  if (server) {
    $listen(server, 'upgrade', (request, socket) => this.$accept(request, socket), false, false);
    $listen(server, 'error', (error) => $emit(this, 'error', error), false, false);
    if (server.$hasListened !== true) $listen(server, 'listening', () => $emit(this, 'listening'), true, false);
  } else if (options.port !== undefined) {
    $attempts(this);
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
  $accept(request, socket) {
    this.handleUpgrade(request, socket, null, (client) => $emit(this, 'connection', client, request));
  },
  handleUpgrade(request, socket, head, callback) {
    if (this.$closed) return;
    if ($fails()) return $emit(this, 'wsClientError', support.failure(), socket, request);
    const options = this.$options;
    if (options.verifyClient) options.verifyClient({ req: request, origin: $string(), secure: $unknown() }, $unknown());
    if (options.handleProtocols) options.handleProtocols($unknown(), request);
    // From here on ws reads the socket, ends it, and hears its errors.
    if (socket) $listen(socket, 'error', support.nothing, false, false);
    if (socket && socket.$adopt) socket.$adopt();
    $emit(this, 'headers', $unknown(), request);
    // A subclass is made with no address, and then adopts the socket.
    const client = options.WebSocket ? new options.WebSocket(null, undefined, options) : new AcceptedWebSocket();
    if (options.WebSocket) client.$open();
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
  keys() { return this.values(); },
});

WebSocket.WebSocket = WebSocket;
WebSocket.WebSocketServer = WebSocketServer;
WebSocket.Server = WebSocketServer;
WebSocket.CONNECTING = CONNECTING;
WebSocket.OPEN = OPEN;
WebSocket.CLOSING = CLOSING;
WebSocket.CLOSED = CLOSED;

module.exports = WebSocket;
