// @versions >=1 <3
// Unlike version 3, the module has `listen`, and a server is configured by methods.
const support = require('internal/support');
const io = require('socket.io');

io.listen = io;
for (const name of ['origins', 'path', 'serveClient', 'set']) io.Server.prototype[name] = support.self;

module.exports = io;
