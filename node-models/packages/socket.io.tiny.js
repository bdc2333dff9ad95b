// @versions >=3 <5
const EventEmitter = require('events');
const shared = require('internal/socket-io');
const support = require('internal/support');

function Broadcast() {
  this.volatile = this;
  this.local = this;
}

$class(Broadcast, null, { label: 'socket.io broadcast', types: ['socket.io.BroadcastOperator'] }, {
  ...shared.sending,
  ...shared.serverEnd,
  fetchSockets: support.promiseLater,
  to: support.self,
  in: support.self,
  except: support.self,
  compress: support.self,
  timeout: support.self,
  disconnectSockets: support.nothing,
  socketsJoin: support.nothing,
  socketsLeave: support.nothing,
});

const broadcast = () => new Broadcast();

function Socket(namespace) {
  this.nsp = namespace;
  this.server = namespace.server;
  this.id = $string();
  this.data = {};
  this.handshake = $unknown();
  this.connected = false;
  this.disconnected = true;
  this.broadcast = new Broadcast();
  this.volatile = this.broadcast;
  this.$packets = null;
}

$class(Socket, EventEmitter, {
  label: "socket.io server's socket",
  types: ['socket.io.Socket'],
  events: ['disconnect', 'disconnecting', 'error'],
  never: ['connect', 'connect_error'],
  once: ['disconnect', 'disconnecting'],
  peer: true,
  channel: 'socket.io to server',
}, {
  ...shared.socketMethods,
  ...shared.serverEnd,
  $connect() {
    this.connected = true;
    this.disconnected = false;
    this.$packets = $peer(() => $emitPeer(this, $unknown(), $unknown(), $unknown(), $unknown()));
    $io(() => {
      if (this.connected && $fails()) $dispatch(this, 'error', support.failure());
      this.disconnect();
    });
  },
  disconnect() {
    if (!this.connected) return this;
    $cancel(this.$packets);
    $dispatch(this, 'disconnecting', $string());
    this.connected = false;
    this.disconnected = true;
    $dispatch(this, 'disconnect', $string());
    return this;
  },
  use: shared.socketMethods.onAny,
  to: broadcast,
  in: broadcast,
  except: broadcast,
  join: support.nothing,
  leave: support.nothing,
});

const NEVER_LISTENS = 'the HTTP server that socket.io is attached to never listens; app.listen() starts another one';

function Namespace(server) {
  this.server = server;
  this.$middleware = [];
  this.$arrivals = null;
}

const broadcasting = {
  ...shared.sending,
  ...shared.serverEnd,
  fetchSockets: support.promiseLater,
  to: broadcast,
  in: broadcast,
  except: broadcast,
  compress: broadcast,
  timeout: broadcast,
  disconnectSockets: support.nothing,
  socketsJoin: support.nothing,
  socketsLeave: support.nothing,
};

$class(Namespace, EventEmitter, {
  label: 'socket.io server or namespace',
  types: ['socket.io.Namespace'],
  events: ['connect', 'connection', 'new_namespace'],
  needs: { connect: NEVER_LISTENS, connection: NEVER_LISTENS },
  instead: { connected: 'connection' },
}, {
  ...broadcasting,
  $open() {
    if (!this.$arrivals) this.$arrivals = $peer(() => this.$admit(new Socket(this), this.$middleware.slice()));
  },
  $admit(socket, middleware) {
    if (middleware.length > 0) {
      return middleware.shift()(socket, (error) => {
        if (!error) this.$admit(socket, middleware);
      });
    }
    socket.$connect();
    $dispatch(this, 'connect', socket);
    $dispatch(this, 'connection', socket);
  },
  use(middleware) {
    this.$middleware.push(middleware);
    return this;
  },
  // The other servers of a cluster send names of their own.
  $joinCluster() { $fault(() => $emitPeer(this, $unknown(), $unknown(), $unknown())); },
  serverSideEmit(name, ...args) {
    this.$joinCluster();
    shared.awaitAcknowledgement(args);
  },
});

// Its emitter's methods are those of its main namespace.
function Server(target, options) {
  if (!(this instanceof Server)) return new Server(target, options);
  this.sockets = new Namespace(this);
  this.$namespaces = [this.sockets];
  this.$httpServer = null;
  this.$isOpen = false;
  this.attach(target);
  if ((options && options.adapter) || (target && target.adapter && typeof target.on !== 'function')) this.adapter();
}

function attach(target) {
  if (typeof target === 'object' && target !== null && typeof target.listen === 'function') {
    this.$httpServer = target;
    if (target.listening) this.$open();
    else $listen(target, 'listening', () => this.$open(), false, false);
    // Its requests may also come from elsewhere, as they do in a cluster.
    $listen(target, 'connection', () => this.$open(), true, false);
  } else {
    this.$open();
  }
  return this;
}

function on(name, listener) {
  this.sockets.on(name, listener);
  return this;
}

function off(name, listener) {
  this.sockets.off(name, listener);
  return this;
}

$class(Server, null, { label: 'socket.io server', types: ['socket.io.Server'] }, {
  ...broadcasting,
  attach,
  listen: attach,
  $open() {
    this.$isOpen = true;
    for (const namespace of this.$namespaces) namespace.$open();
  },
  on,
  addListener: on,
  once(name, listener) {
    this.sockets.once(name, listener);
    return this;
  },
  off,
  removeListener: off,
  removeAllListeners(...args) {
    this.sockets.removeAllListeners(...args);
    return this;
  },
  listenerCount(name) { return this.sockets.listenerCount(name); },
  use(middleware) {
    this.sockets.use(middleware);
    return this;
  },
  of(name, listener) {
    const namespace = name === '/' ? this.sockets : new Namespace(this);
    this.$namespaces.push(namespace);
    if (this.$isOpen) namespace.$open();
    if (name !== '/') $dispatch(this.sockets, 'new_namespace', namespace);
    if (listener) namespace.on('connect', listener);
    return namespace;
  },
  adapter() {
    this.sockets.$joinCluster();
    return this;
  },
  serverSideEmit(name, ...args) { this.sockets.serverSideEmit(name, ...args); },
  close(callback) {
    for (const namespace of this.$namespaces) if (namespace.$arrivals) $cancel(namespace.$arrivals);
    if (this.$httpServer) this.$httpServer.close();
    support.later(callback);
    return support.promiseLater();
  },
  setMaxListeners: support.self,
});

function createServer(target, options) {
  return new Server(target, options);
}

createServer.Server = Server;
createServer.Namespace = Namespace;
createServer.Socket = Socket;
// The module is a factory, and no emitter.
createServer.on = undefined;
createServer.once = undefined;
createServer.emit = undefined;

module.exports = createServer;
