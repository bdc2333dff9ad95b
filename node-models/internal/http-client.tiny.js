const EventEmitter = require('events');
const messages = require('internal/http-messages');
const net = require('net');
const support = require('internal/support');

// The pool does not tell hosts apart, and does not queue requests beyond `maxSockets`.
function Agent(options) {
  if (!(this instanceof Agent)) return new Agent(options);
  this.keepAlive = options ? options.keepAlive === true : false;
  this.$idle = [];
  this.$sockets = [];
}

$class(Agent, EventEmitter, { label: 'HTTP agent', types: ['http.Agent'], events: ['free', 'keylog'] }, {
  $newSocket() { return new net.Socket(); },
  $take() {
    while (this.$idle.length > 0) {
      const idle = this.$idle.pop();
      if (!idle.destroyed) return idle;
    }
    const socket = this.$newSocket();
    socket.$carriesHttp = true;
    socket.timeout = $number();
    // The request reports its socket's errors.
    $listen(socket, 'error', support.nothing, false, false);
    $listen(socket, 'timeout', () => socket.$user && socket.$user.$timedOut(), false, false);
    $listen(socket, 'keylog', (line) => $emit(this, 'keylog', line, socket), false, false);
    if (this.keepAlive) this.$sockets.push(socket);
    return socket.connect();
  },
  $giveBack(socket) {
    this.$idle.push(socket);
    $emit(socket, 'free');
    $emit(this, 'free', socket, $unknown());
  },
  destroy() {
    for (const socket of this.$sockets) socket.destroy();
  },
  addRequest: support.builtIn((request) => $escape(request)),
  createConnection: support.builtIn(function () { return this.$newSocket().connect(); }),
  getName: support.anyString,
});

function ClientResponse(request) {
  messages.IncomingMessage.call(this, request.socket);
  this.req = request;
  this.statusCode = $number();
}

$class(ClientResponse, messages.IncomingMessage, { label: 'response that a client received' }, {
  $sourceEnded() {
    this.complete = true;
    this.$addEof();
    this.req.$responseComplete();
  },
});

// An agent or a connection of the program's own making. The request goes on as with any other.
function handToHooks(request, settings) {
  const agent = settings.agent;
  if (agent && support.overrides(agent.addRequest)) agent.addRequest(request, $unknown());
  const connect = agent ? agent.createConnection : settings.createConnection;
  if (support.overrides(connect)) $escape(connect.call(agent, $unknown(), (error, socket) => $escape(socket)));
}

// `protocol` is the module that makes the request, `http` or `https`.
function ClientRequest(url, options, callback, protocol) {
  const first = typeof url === 'object' ? url : {};
  const settings = typeof options === 'object' && options !== null ? options : first;
  messages.OutgoingMessage.call(this, settings);
  $attempts(this);
  const home = protocol || exports;
  if (settings.agent instanceof Agent) this.$agent = settings.agent;
  else this.$agent = settings.agent === false ? new home.Agent() : home.globalAgent;
  handToHooks(this, settings);
  this.aborted = false;
  this.res = null;
  this.$constructed = false;
  this.$awaitingResponse = false;

  const onResponse = callback || options;
  if (typeof onResponse === 'function') this.once('response', onResponse);
  const socket = this.$agent.$take();
  this.reusedSocket = !socket.connecting;
  socket.$user = this;
  $tick(() => {
    if (this.destroyed) return socket.destroy();
    this.socket = socket;
    this.connection = socket;
    $emit(this, 'socket', socket);
    if (this.reusedSocket) this.$socketReady();
  });
  // With this header, Node sends the head at once.
  if (settings.headers && (settings.headers.Expect || settings.headers.expect)) this.headersSent = true;
}

$class(ClientRequest, messages.OutgoingMessage, {
  label: 'client request',
  types: ['http.ClientRequest'],
  events: ['abort', 'connect', 'continue', 'information', 'response', 'upgrade'],
  once: ['abort', 'connect', 'response', 'socket', 'upgrade'],
  needs: { response: 'this request is never sent; call end()' },
  instead: { data: 'response', end: 'response', aborted: 'abort' },
  fallible: true,
}, {
  $socketReady() {
    this.$constructed = true;
    this.$startWriting();
    this.$awaitResponse();
  },
  flushHeaders() {
    this.headersSent = true;
    this.$awaitResponse();
  },
  $awaitResponse() {
    if (!this.headersSent || !this.$constructed || this.$awaitingResponse) return;
    this.$awaitingResponse = true;
    $io(() => this.$receiveResponse());
  },
  $receiveResponse() {
    const socket = this.socket;
    if (socket.destroyed) return;
    if ($listenerCount(this, 'continue') > 0) $emit(this, 'continue');
    if ($listenerCount(this, 'information') > 0 && $choose()) $emit(this, 'information', $unknown());
    const response = new ClientResponse(this);
    if ($listenerCount(this, 'upgrade') > 0 && $choose()) {
      $emit(this, 'upgrade', response, this.$detach(response), $unknown());
      return this.$close();
    }
    if ($listenerCount(this, 'connect') > 0 && $choose()) {
      $emit(this, 'connect', response, this.$detach(response), $unknown());
      return this.$close();
    }
    this.res = response;
    if (this.$agent.keepAlive) $listen(response, 'end', () => this.$release(), true, false);
    response.$receive();
    // Node discards a response that nobody hears. No listener can tell, and to read it here would hide from the
    // survey that the program does not.
    if (!$emit(this, 'response', response)) $io(() => this.$release());
  },
  $detach(response) {
    response.complete = true;
    response.$addEof();
    this.socket.$user = null;
    $unlisten(this.socket, 'error', support.nothing);
    $emit(this.socket, 'agentRemove');
    this.socket.$receive();
    return this.socket;
  },
  // Without keep-alive the server hangs up, whether or not the body has been read.
  $responseComplete() {
    if (!this.$agent.keepAlive) $io(() => this.socket.$sourceEnded());
  },
  $release() {
    if (this.destroyed || !this.$agent.keepAlive) return;
    this.destroyed = true;
    this.socket.$user = null;
    $tick(() => {
      this.$close();
      this.$agent.$giveBack(this.socket);
    });
  },
  $timedOut() {
    $emit(this, 'timeout');
    if (this.res) $emit(this.res, 'timeout');
  },
  $socketClosed(socketError) {
    const error = this.errored || socketError;
    if (error || !this.res) this.$emitError(error || support.codedError('ECONNRESET'));
    if (this.res && !this.res.complete) this.res.destroy(support.codedError('ECONNRESET'));
    this.$close();
  },
  // The rest of the response is thrown away, so it can end although nothing reads it.
  destroy(error) {
    if (this.res && !this.destroyed) this.res.resume();
    return messages.OutgoingMessage.prototype.destroy.call(this, error);
  },
  abort() {
    if (!this.aborted) $tick(() => $emit(this, 'abort'));
    this.aborted = true;
    this.destroy();
  },
  setNoDelay: support.nothing,
  setSocketKeepAlive: support.nothing,
});

exports.Agent = Agent;
exports.globalAgent = new Agent({ keepAlive: true });
exports.ClientRequest = ClientRequest;
