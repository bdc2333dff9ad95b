const net = require('net');
const support = require('internal/support');

const CLIENT_HANDSHAKE = ['OCSPResponse', 'session'];

// With a socket, it wraps a connection that is open or opening: STARTTLS, or a tunnel.
function TLSSocket(socket, options) {
  net.Socket.call(this, options);
  this.encrypted = true;
  if (!socket) return;
  this.$dialled = true;
  this.$holdsWrites = true;
  $attempts(this);
  $escape(socket);
  $io(() => {
    if (this.destroyed) return;
    this.$open();
    if ($choose()) $emit(this, 'connect');
    this.$connected();
  });
}

$class(TLSSocket, net.Socket, {
  label: 'TLS socket that tls.connect() did not make',
  events: [...CLIENT_HANDSHAKE, 'keylog', 'secure', '_tlsError'],
  instead: { secureConnect: 'secure', secureConnection: 'secure' },
}, {
  $verified: support.nothing,
  // No data comes before the handshake is over, and none is sent.
  $startReceiving: support.nothing,
  $connected() {
    $io(() => {
      if (this.destroyed) return;
      if ($fails()) {
        $emit(this, '_tlsError', support.failure());
        return this.destroy(support.failure());
      }
      $emit(this, 'keylog', $unknown());
      if ($listenerCount(this, 'OCSPResponse') > 0) $emit(this, 'OCSPResponse', $unknown());
      this.$verified();
      $emit(this, 'secure');
      $emit(this, 'session', $unknown());
      if (!this.$carriesHttp) this.$receive();
      this.$established();
    });
  },
  getCertificate: support.anything,
  getCipher: support.anything,
  getPeerCertificate: support.anything,
  getPeerX509Certificate: support.anything,
  getProtocol: support.anything,
  getSession: support.anything,
  isSessionReused: support.anything,
  setServername: support.nothing,
  setSession: support.nothing,
});

// Only `tls.connect` verifies the server, and announces that.
function ClientSocket(socket, options) {
  TLSSocket.call(this, socket, options);
}

$class(ClientSocket, TLSSocket, {
  label: 'TLS socket',
  types: ['tls.TLSSocket'],
  events: ['secureConnect'],
  once: ['secureConnect'],
  instead: { secureConnection: 'secureConnect', connection: 'secureConnect' },
}, {
  $verified() { $emit(this, 'secureConnect'); },
});

// The program meets it after the handshake.
function AcceptedTLSSocket(server) {
  TLSSocket.call(this, undefined, { allowHalfOpen: server.allowHalfOpen });
  this.server = server;
  this.$server = server;
  server.$connections = server.$connections + 1;
  this.$open();
  if (!server.$speaksHttp) this.$receive();
}

$class(AcceptedTLSSocket, TLSSocket, {
  label: 'TLS socket that a server accepted',
  never: [...net.$CLIENT_EVENTS, ...CLIENT_HANDSHAKE],
}, {
  $misbehave() {
    // A renegotiation is a second handshake.
    for (const name of ['keylog', 'secure', '_tlsError']) if ($choose()) $emit(this, name, $unknown());
    net.Socket.prototype.$misbehave.call(this);
  },
  $adopt: net.$AcceptedSocket.prototype.$adopt,
});

function Server(options, listener) {
  if (!(this instanceof Server)) return new Server(options, listener);
  this.$initServer(options);
  const onConnection = listener || options;
  if (typeof onConnection === 'function') this.on('secureConnection', onConnection);
}

$class(Server, net.Server, {
  label: 'TLS server',
  types: ['tls.Server'],
  events: ['keylog', 'newSession', 'OCSPRequest', 'resumeSession', 'secureConnection', 'tlsClientError'],
  needs: { secureConnection: net.$NEVER_LISTENS },
  instead: { secureConnect: 'secureConnection' },
}, {
  $initServer(options) {
    net.Server.prototype.$initServer.call(this, options);
    this.$onPreSharedKey = typeof options === 'object' && options !== null ? options.pskCallback : undefined;
  },
  $accept() {
    const socket = new AcceptedTLSSocket(this);
    // The TCP socket under it is made only for those who ask.
    if ($listenerCount(this, 'connection') > 0) {
      const transport = new net.$AcceptedSocket(this, true);
      transport.$server = null;
      $listen(socket, 'close', () => transport.destroy(), true, false);
      $emit(this, 'connection', transport);
    }
    this.$shakeHands(socket);
  },
  $takeOver(transport) {
    $escape(transport);
    $io(() => this.$shakeHands(new AcceptedTLSSocket(this)));
  },
  $shakeHands(socket) {
    if (this.$onPreSharedKey) this.$onPreSharedKey(socket, $string());
    if ($fails()) {
      $emit(this, 'tlsClientError', support.failure(), socket);
      return socket.destroy();
    }
    if ($listenerCount(this, 'resumeSession') > 0) $emit(this, 'resumeSession', $unknown(), support.nothing);
    if ($listenerCount(this, 'OCSPRequest') > 0) $emit(this, 'OCSPRequest', $unknown(), $unknown(), support.nothing);
    $emit(this, 'keylog', $unknown(), socket);
    if ($listenerCount(this, 'newSession') > 0) $emit(this, 'newSession', $unknown(), $unknown(), support.nothing);
    this.$serve(socket);
    $emit(this, 'secureConnection', socket);
  },
  addContext: support.nothing,
  getTicketKeys: support.anything,
  setSecureContext: support.nothing,
  setTicketKeys: support.nothing,
});

exports.connect = function (target, host, options, callback) {
  const settings = typeof target === 'object' ? target : options;
  const transport = settings && typeof settings === 'object' ? settings.socket : undefined;
  const socket = new ClientSocket(transport, typeof settings === 'object' ? settings : undefined);
  const onSecure = callback || options || host;
  if (typeof onSecure === 'function') socket.once('secureConnect', onSecure);
  return transport ? socket : socket.connect();
};

exports.TLSSocket = TLSSocket;
exports.$ClientSocket = ClientSocket;
exports.Server = Server;
exports.createServer = (options, listener) => new Server(options, listener);
exports.checkServerIdentity = support.anything;
exports.createSecureContext = support.anything;
exports.getCiphers = support.anything;
