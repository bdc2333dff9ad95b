const client = require('internal/http-client');
const serving = require('internal/http-server');
const tls = require('tls');

function Server(options, listener) {
  if (!(this instanceof Server)) return new Server(options, listener);
  this.$initServer(options);
  this.$initHttp(options, listener);
}

$class(Server, tls.Server, {
  label: 'HTTPS server',
  types: ['https.Server', 'http.Server'],
  events: serving.description.events,
  needs: serving.description.needs,
}, serving.methods);

function Agent(options) {
  if (!(this instanceof Agent)) return new Agent(options);
  client.Agent.call(this, options);
}

$class(Agent, client.Agent, { label: 'HTTPS agent', types: ['https.Agent'] }, {
  $newSocket() { return new tls.$ClientSocket(); },
});

exports.Server = Server;
exports.createServer = (options, listener) => new Server(options, listener);
exports.Agent = Agent;
exports.globalAgent = new Agent({ keepAlive: true });
exports.request = (url, options, callback) => new client.ClientRequest(url, options, callback, exports);
exports.get = function (url, options, callback) {
  return exports.request(url, options, callback).end();
};
