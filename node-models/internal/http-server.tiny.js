// The server's side of HTTP, as a mixin: `http` puts it on a TCP server, and `https` on a TLS one.
const messages = require('internal/http-messages');
const net = require('net');
const support = require('internal/support');

// Enough for listeners to pile up on a kept-alive socket.
const REQUESTS_PER_CONNECTION = 3;

function ServerRequest(socket) {
  messages.IncomingMessage.call(this, socket);
  this.method = $string();
  this.url = $string();
}
$class(ServerRequest, messages.IncomingMessage, { label: 'request that a server received' }, {});

function ServerResponse(request) {
  messages.OutgoingMessage.call(this);
  this.req = request;
  this.socket = request.socket;
  this.connection = request.socket;
  this.statusCode = 200;
  this.$exchange = null;
}

$class(ServerResponse, messages.OutgoingMessage, { label: 'server response', types: ['http.ServerResponse'] }, {
  writeHead() {
    this.headersSent = true;
    return this;
  },
  _final(callback) {
    if ($choose()) callback();
    else $io(() => callback());
  },
  $afterFinish() {
    // Node discards a body that nobody has begun to read.
    if (this.req.readableFlowing === null) this.req.resume();
    $tick(() => this.$close());
    if (this.$exchange) this.$exchange.$responded();
  },
  $closesWhenDone() { return true; },
  writeContinue: support.later,
  writeEarlyHints: (hints, callback) => support.later(callback),
  writeProcessing: support.later,
});

// One connection: requests come one after another, until the client hangs up or asks for an upgrade.
function Exchange(server, socket) {
  this.$server = server;
  this.$socket = socket;
  this.$request = null;
  this.$response = null;
  this.$requestsLeft = REQUESTS_PER_CONNECTION;
  this.$onError = (error) => $emit(server, 'clientError', error, socket);
  socket.$user = this;
  socket.timeout = $number();
  $listen(socket, 'error', this.$onError, false, false);
  $listen(socket, 'timeout', () => this.$timedOut(), false, false);
  $io(() => this.$receiveRequest());
}

$class(Exchange, null, { label: 'HTTP connection' }, {
  $receiveRequest() {
    const server = this.$server;
    const socket = this.$socket;
    if (socket.destroyed || socket.writableEnded) return;
    const request = server.$newRequest(socket);
    if ($listenerCount(socket, 'data') > 0) $emit(socket, 'data', $unknown());
    if ($listenerCount(server, 'upgrade') > 0 && $choose()) {
      return $emit(server, 'upgrade', request, this.$detach(request), $unknown());
    }
    if ($listenerCount(server, 'connect') > 0 && $choose()) {
      return $emit(server, 'connect', request, this.$detach(request), $unknown());
    }

    const response = server.$newResponse(request);
    response.$exchange = this;
    $emit(response, 'socket', socket);
    this.$request = request;
    this.$response = response;
    this.$requestsLeft = this.$requestsLeft - 1;
    request.$receive();
    if ($fails()) {
      $emit(server, 'dropRequest', request, socket);
      if (!$emit(server, 'checkExpectation', request, response)) response.$endWrites();
    } else if ($listenerCount(server, 'checkContinue') > 0 && $choose()) {
      $emit(server, 'checkContinue', request, response);
    } else {
      $emit(server, 'request', request, response);
    }
  },
  $detach(request) {
    const socket = this.$socket;
    this.$request = null;
    request.$sourceEnded();
    socket.$user = null;
    $unlisten(socket, 'error', this.$onError);
    socket.$receive();
    return socket;
  },
  // A task of the peer's, because each request is a new visit from the world outside.
  $awaitRequest() {
    const arrival = $peer(() => {
      $cancel(arrival);
      this.$receiveRequest();
    });
  },
  $responded() {
    this.$response = null;
    this.$continueAfterBody();
  },
  $continueAfterBody() {
    const request = this.$request;
    const next = () => $io(() => {
      if (this.$requestsLeft > 0 && !this.$server.$closing && $choose()) this.$awaitRequest();
      else if ($choose()) this.$socket.$sourceEnded();
      else this.$socket.destroySoon();
    });
    if (request.complete) next();
    else $listen(request, 'end', next, true, false);
  },
  $timedOut() {
    const socket = this.$socket;
    if (socket.$user !== this) return;
    const requestHeard = this.$response !== null && $emit(this.$request, 'timeout', socket);
    const responseHeard = this.$response !== null && $emit(this.$response, 'timeout', socket);
    if (!$emit(this.$server, 'timeout', socket) && !requestHeard && !responseHeard) socket.destroy();
  },
  $socketClosed() {
    if (this.$response === null) return;
    this.$request.destroy(support.codedError('ECONNRESET'));
    this.$response.$close();
  },
});

exports.ServerRequest = ServerRequest;
exports.ServerResponse = ServerResponse;

exports.description = {
  events: [
    'checkContinue', 'checkExpectation', 'clientError', 'connect', 'dropRequest', 'request', 'timeout', 'upgrade',
  ],
  needs: { request: net.$NEVER_LISTENS, upgrade: net.$NEVER_LISTENS },
};

exports.methods = {
  $initHttp(options, listener) {
    const onRequest = listener || options;
    const settings = typeof options === 'object' && options !== null ? options : {};
    // The model of a framework names its own classes of messages, on the function that handles them.
    const framework = typeof onRequest === 'function' && onRequest.$isFramework === true ? onRequest : null;
    this.$Request = framework ? framework.$Request : settings.IncomingMessage || ServerRequest;
    this.$Response = framework ? framework.$Response : settings.ServerResponse || ServerResponse;
    this.$exchanges = [];
    if (typeof onRequest === 'function') this.on('request', onRequest);
  },
  // The server makes the messages. If each response made the next, the survey would keep them apart without end.
  $newRequest(socket) { return new this.$Request(socket); },
  $newResponse(request) { return new this.$Response(request); },
  $speaksHttp: true,
  $serve(socket) { this.$exchanges.push(new Exchange(this, socket)); },
  close(callback) {
    this.closeIdleConnections();
    return net.Server.prototype.close.call(this, callback);
  },
  closeIdleConnections() {
    for (const exchange of this.$exchanges) {
      if (exchange.$request && !exchange.$response) exchange.$socket.destroy();
    }
  },
  closeAllConnections() {
    for (const exchange of this.$exchanges) if (exchange.$socket.$user) exchange.$socket.destroy();
  },
  setTimeout(delay, callback) {
    if (callback) this.on('timeout', callback);
    return this;
  },
};
