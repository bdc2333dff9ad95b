const client = require('internal/http-client');
const messages = require('internal/http-messages');
const net = require('net');
const serving = require('internal/http-server');

function Server(options, listener) {
  if (!(this instanceof Server)) return new Server(options, listener);
  this.$initServer(undefined);
  this.$initHttp(options, listener);
}

$class(Server, net.Server, {
  label: 'HTTP server',
  types: ['http.Server'],
  events: serving.description.events,
  needs: serving.description.needs,
}, serving.methods);

exports.Server = Server;
exports.createServer = (options, listener) => new Server(options, listener);
exports.request = (url, options, callback) => new client.ClientRequest(url, options, callback, exports);
exports.get = function (url, options, callback) {
  return exports.request(url, options, callback).end();
};
exports.Agent = client.Agent;
exports.globalAgent = client.globalAgent;
exports.ClientRequest = client.ClientRequest;
exports.IncomingMessage = messages.IncomingMessage;
exports.OutgoingMessage = messages.OutgoingMessage;
exports.ServerResponse = serving.ServerResponse;
