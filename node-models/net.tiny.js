const EventEmitter = require('events');
const Duplex = require('internal/duplex').Duplex;
const support = require('internal/support');

const DIALLING = [
  'connect', 'connectionAttempt', 'connectionAttemptFailed', 'connectionAttemptTimeout', 'lookup', 'ready',
];
// An HTTP agent emits these on the sockets of its pool.
const POOLING = ['agentRemove', 'free'];

function Socket(options) {
  if (!(this instanceof Socket)) return new Socket(options);
  const allowHalfOpen = options ? options.allowHalfOpen === true : false;
  Duplex.call(this, { allowHalfOpen, emitClose: false, signal: options && options.signal });
  this.connecting = false;
  this.pending = true;
  this.readyState = 'open';
  this.timeout = undefined;
  this.$insideRead = false;
  this.$dialled = false;
  this.$holdsWrites = false;
  this.$heldWrite = null;
  // Its server or its HTTP message, which hears of its end before the program does.
  this.$server = null;
  this.$user = null;
  this.$carriesHttp = false;
  if (options && options.timeout) this.setTimeout(options.timeout);
  if (options && (options.fd !== undefined || options.handle)) this.$open();
}

$class(Socket, Duplex, {
  label: 'socket',
  types: ['net.Socket'],
  events: [...DIALLING, ...POOLING, 'timeout'],
  once: ['connect', 'ready'],
  optional: ['data'],
  fallible: true,
  needs: { connect: 'nothing connects this socket; call connect()', timeout: support.NO_TIMEOUT },
  instead: { connection: 'connect', connected: 'connect', open: 'connect', disconnect: 'close', message: 'data' },
}, {
  connect(target, host, callback) {
    const onConnect = callback || host;
    $attempts(this);
    const isRedial = this.$dialled;
    if (this.destroyed) this.$revive();
    if (typeof onConnect === 'function' && !isRedial) this.once('connect', onConnect);
    this.$dialled = true;
    this.connecting = true;
    this.readyState = 'opening';
    this.$holdsWrites = true;
    $io(() => {
      if (this.destroyed) return;
      // A host name is looked up first; an address is not.
      if ($listenerCount(this, 'lookup') > 0 && $choose()) $emit(this, 'lookup', null, $string(), $number(), $string());
      if (typeof target !== 'string') $emit(this, 'connectionAttempt', $string(), $number(), $number());
      this.connecting = false;
      if ($fails()) {
        if ($choose()) $emit(this, 'connectionAttemptFailed', $string(), $number(), $number(), support.failure());
        else $emit(this, 'connectionAttemptTimeout', $string(), $number(), $number());
        return this.destroy(support.failure());
      }
      this.$open();
      if (typeof onConnect === 'function' && isRedial) onConnect.call(this);
      $emit(this, 'connect');
      this.$connected();
      $emit(this, 'ready');
    });
    return this;
  },
  $revive() {
    this.destroyed = false;
    this.closed = false;
    this.errored = null;
    this.$errorEmitted = false;
    this.$closeEmitted = false;
    this.$initReadable();
    this.$initWritable(undefined);
    if ($listenerCount(this, 'data') > 0) this.resume();
  },
  $connected() { this.$established(); },
  $established() {
    this.$holdsWrites = false;
    this.$releaseWrite(null);
    if (this.$user) this.$user.$socketReady();
  },
  $open() {
    this.pending = false;
    this.readyState = 'open';
    if (!this.$carriesHttp) this.$startReceiving();
    this.$failure = $fault(() => this.$misbehave());
  },
  $startReceiving() { this.$receive(); },
  $misbehave() {
    if (this.timeout && $choose()) $emit(this, 'timeout');
    else if (this.$carriesHttp && $choose()) this.destroy();
    else this.destroy(support.failure());
  },
  // A socket reads ahead, so it ends with no consumer if the peer sent nothing.
  $sourceEnded() {
    this.$addEof();
    this.read(0);
  },
  // A write, or the end, waits until the connection is established.
  _write(chunk, encoding, callback) {
    if (this.$holdsWrites) this.$heldWrite = callback;
    else callback(null);
  },
  $releaseWrite(error) {
    const callback = this.$heldWrite;
    this.$heldWrite = null;
    if (callback) callback(error);
  },
  _final(callback) {
    const shutDown = (error) => {
      if (error) return callback(error);
      this.readyState = this.readable ? 'readOnly' : 'closed';
      if ($choose()) callback(null);
      else $io(() => callback(null));
    };
    if (this.$holdsWrites) this.$heldWrite = shutDown;
    else shutDown(null);
  },
  _destroy(error, callback) {
    this.connecting = false;
    this.pending = true;
    this.readyState = 'closed';
    $io(() => {
      if (this.$user) this.$user.$socketClosed(error);
      this.$emitClose(!!error);
      if (this.destroyed) this.$releaseWrite(support.codedError('ERR_SOCKET_CLOSED_BEFORE_CONNECTION'));
    });
    callback(error);
    if (this.$server) this.$server.$forgetConnection();
  },
  destroySoon() {
    if (this.writableFinished) this.destroy();
    else $listen(this, 'finish', () => this.destroy(), true, false);
    this.$endWrites();
  },
  resetAndDestroy() { return this.destroy(); },
  setTimeout: support.setIdleTimeout,
  $adopt() {
    Duplex.prototype.$adopt.call(this);
    if (!this.$dialled) $fault(() => this.pending && !this.$dialled && this.connect());
  },
  address: support.anything,
  setKeepAlive: support.self,
  setNoDelay: support.self,
  ref: support.self,
  unref: support.self,
});

const messagesOn = (socket) => socket.$user && [socket.$user, socket.$user.$request, socket.$user.$response];
Object.defineProperty(Socket.prototype, '_httpMessage', support.opaqueMember(messagesOn));
Object.defineProperty(Socket.prototype, 'parser', support.opaqueMember(messagesOn));

function AcceptedSocket(server, carriesHttp) {
  Socket.call(this, { allowHalfOpen: server.allowHalfOpen });
  this.server = server;
  this.$server = server;
  this.$carriesHttp = carriesHttp;
  this.$open();
}

$class(AcceptedSocket, Socket, { label: 'socket that a server accepted', never: [...DIALLING, ...POOLING] }, {
  $adopt: Duplex.prototype.$adopt,
});

function Server(options, listener) {
  if (!(this instanceof Server)) return new Server(options, listener);
  this.$initServer(options);
  const onConnection = listener || options;
  if (typeof onConnection === 'function') this.on('connection', onConnection);
}

const NEVER_LISTENS = 'this server never listens; call listen()';

$class(Server, EventEmitter, {
  label: 'server',
  types: ['net.Server'],
  events: ['close', 'connection', 'drop', 'error', 'listening'],
  once: ['close', 'listening'],
  fallible: true,
  needs: { connection: NEVER_LISTENS, listening: NEVER_LISTENS },
  instead: { connect: 'connection', listen: 'listening', ready: 'listening', end: 'close' },
}, {
  $initServer(options) {
    this.listening = false;
    this.allowHalfOpen = typeof options === 'object' && options !== null && options.allowHalfOpen === true;
    this.$arrivals = null;
    this.$failure = null;
    this.$connections = 0;
    this.$closing = false;
    this.$hasListened = false;
    this.$closeCallbacks = [];
  },
  listen(target, host, backlog, callback) {
    const onListening = callback || backlog || host || target;
    $attempts(this);
    const hostName = typeof host === 'string' ? host : typeof target === 'object' && target !== null && target.host;
    // A server that starts again emits 'listening' again, so its callback is not late.
    const isRestart = this.$hasListened;
    if (typeof onListening === 'function' && !isRestart) this.once('listening', onListening);
    if (typeof target === 'object') support.onAbort(target, () => { this.close(); });
    this.$closing = false;
    const bind = () => {
      if (this.$closing) return;
      if ($fails()) return $tick(() => $emit(this, 'error', support.failure()));
      this.listening = true;
      this.$arrivals = $peer(() => this.$accept());
      this.$failure = $fault(() => this.$misbehave());
      $tick(() => {
        if (!this.listening) return;
        this.$hasListened = true;
        $emit(this, 'listening');
        if (typeof onListening === 'function' && isRestart) onListening.call(this);
      });
    };
    // A host goes through a look-up, which for an address takes only a tick.
    if (!hostName) bind();
    else if (hostName === 'localhost') $io(bind);
    else $tick(bind);
    return this;
  },
  $accept() {
    this.$connections = this.$connections + 1;
    const socket = new AcceptedSocket(this, this.$speaksHttp);
    this.$serve(socket);
    $emit(this, 'connection', socket);
  },
  // A program can hand a server a connection that it has come by in some other way.
  emit(name, ...args) {
    if (name === 'connection') this.$takeOver(args[0]);
    if (name === 'secureConnection') this.$serveHandedOver(args[0]);
    return EventEmitter.prototype.emit.call(this, name, ...args);
  },
  $takeOver(socket) { this.$serveHandedOver(socket); },
  $serveHandedOver(socket) {
    if (!this.$speaksHttp) return;
    $escape(socket);
    this.$serve(socket);
  },
  $speaksHttp: false,
  $serve: support.nothing,
  $misbehave() {
    if ($choose()) $emit(this, 'drop', $unknown());
    else $emit(this, 'error', support.failure());
  },
  close(callback) {
    const error = this.listening ? undefined : support.codedError('ERR_SERVER_NOT_RUNNING');
    if (typeof callback === 'function') this.$closeCallbacks.push(() => callback.call(this, error));
    if (this.$arrivals) $cancel(this.$arrivals);
    if (this.$failure) $cancel(this.$failure);
    this.listening = false;
    this.$closing = true;
    this.$closeIfDrained();
    return this;
  },
  $forgetConnection() {
    this.$connections = this.$connections - 1;
    this.$closeIfDrained();
  },
  $closeIfDrained() {
    if (!this.$closing || this.$connections > 0) return;
    $tick(() => {
      $emit(this, 'close');
      while (this.$closeCallbacks.length > 0) this.$closeCallbacks.shift()();
    });
  },
  [Symbol.asyncDispose]() { return new Promise((resolve) => this.close(() => resolve())); },
  getConnections(callback) {
    $tick(() => callback(null, $number()));
    return this;
  },
  $adopt() { $fault(() => this.listening || this.listen()); },
  address: support.anything,
  ref: support.self,
  unref: support.self,
});

function connect(target, host, callback) {
  const options = typeof target === 'object' && typeof host !== 'string' ? target : undefined;
  const settings = options && { allowHalfOpen: options.allowHalfOpen, signal: options.signal, timeout: options.timeout };
  return new Socket(settings).connect(target, host, callback);
}

exports.Socket = Socket;
exports.Stream = Socket;
exports.Server = Server;
exports.connect = connect;
exports.createConnection = connect;
exports.createServer = (options, listener) => new Server(options, listener);
exports.isIP = support.anyNumber;
exports.isIPv4 = support.anything;
exports.isIPv6 = support.anything;
exports.$AcceptedSocket = AcceptedSocket;
exports.$CLIENT_EVENTS = [...DIALLING, ...POOLING];
exports.$NEVER_LISTENS = NEVER_LISTENS;
