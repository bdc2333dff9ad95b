import { HOST } from '../support/tracing.mjs';

const SOCKET = { fields: ['connecting', 'destroyed', 'readableEnded', 'writableEnded'] };
const MESSAGE = { fields: ['aborted', 'destroyed', 'readableEnded'] };
const OUTGOING = { fields: ['destroyed', 'headersSent', 'writableEnded'] };
const ignore = () => {};

// A shared key spares the tests a certificate.
const KEY = Buffer.alloc(32, 1);
const CIPHERS = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' };
const TLS_SERVER = { ...CIPHERS, pskCallback: () => KEY };
const TLS_CLIENT = {
  ...CIPHERS,
  host: HOST,
  pskCallback: () => ({ psk: KEY, identity: 'test' }),
  checkServerIdentity: ignore,
};

const greeter = (require) => require('net').createServer((socket) => socket.on('error', ignore).resume().end('hello'));
const site = (require) => require('http').createServer((request, response) => response.end('hello'));

/** Calls `done` when each of the emitters has closed. */
function whenClosed(done, ...emitters) {
  let open = emitters.length;
  for (const emitter of emitters) emitter.on('close', () => --open === 0 && done());
}

function get(require, server, options) {
  const target = { host: HOST, port: server.address().port, agent: false, ...options };
  return require('http')
    .get(target, (response) => response.resume())
    .on('error', ignore);
}

export const net = [
  {
    name: 'a client that reads a reply',
    serve: greeter,
    run(t) {
      const socket = t.watch('socket', t.require('net').connect(t.port, HOST), SOCKET);
      socket.write('hi', () => t.note('written'));
      socket.on('data', ignore).on('close', t.done);
    },
  },
  {
    name: 'a client ends without a consumer when its peer sent nothing',
    serve: (require) => require('net').createServer((socket) => socket.end()),
    run(t) {
      t.watch('socket', t.require('net').connect(t.port, HOST), SOCKET).on('close', t.done);
    },
  },
  {
    name: 'a client that ends before it has connected',
    serve: greeter,
    run(t) {
      t.watch('socket', t.require('net').connect(t.port, HOST), SOCKET).end('hi').resume().on('close', t.done);
    },
  },
  {
    name: 'a client that cannot connect',
    fails: true,
    run(t) {
      const socket = t.require('net').connect(t.file('nobody.sock'));
      t.watch('socket', socket, SOCKET).on('error', ignore).on('close', t.done);
    },
  },
  {
    name: 'a client that times out',
    fails: true,
    serve: (require) => require('net').createServer(),
    run(t) {
      const socket = t.watch('socket', t.require('net').connect(t.port, HOST), SOCKET).on('close', t.done);
      socket.on('connect', () => socket.setTimeout(5, () => socket.destroy()));
    },
  },
  {
    name: 'a server closes after its connection',
    run(t) {
      const server = t.watch('server', t.require('net').createServer(), { fields: ['listening'] });
      server.once('connection', (socket) => {
        whenClosed(t.done, server, t.watch('socket', socket, SOCKET).resume());
        server.close();
      });
      server.listen(0, HOST, () =>
        t.outside((require) => require('net').connect(server.address().port, HOST).end('hi')),
      );
      void Promise.resolve().then(() => t.note('microtask'));
    },
  },
  {
    name: 'a server whose port is taken',
    fails: true,
    serve: greeter,
    run(t) {
      t.watch('server', t.require('net').createServer()).listen(t.port, HOST).on('error', t.done);
    },
  },
  {
    name: 'a UDP socket',
    run(t) {
      const socket = t.watch('socket', t.require('dgram').createSocket('udp4'));
      socket.bind(0, HOST, () => t.outside(() => socket.send('hi', socket.address().port, HOST)));
      socket.once('message', () => socket.close(t.done));
    },
  },
];

function greet(require, server) {
  const socket = require('tls').connect({ ...TLS_CLIENT, port: server.address().port });
  socket.resume().end('hi');
}

export const tls = [
  {
    name: "a socket that a server wraps itself has no 'secureConnect'",
    run(t) {
      const server = t.require('net').createServer((plain) => {
        const socket = new (t.require('tls').TLSSocket)(plain, { ...TLS_SERVER, isServer: true, secureContext });
        t.watch('socket', socket).resume().on('close', t.done);
        server.close();
      });
      const secureContext = t.outside((require) => require('tls').createSecureContext(CIPHERS));
      server.listen(0, HOST, () => t.outside((require) => greet(require, server)));
    },
  },
  {
    name: 'a server that is handed a connection',
    run(t) {
      const inner = t.require('tls').createServer(TLS_SERVER, (socket) => {
        t.note('secure');
        socket.resume().on('close', t.done);
      });
      const outer = t.require('net').createServer((plain) => {
        inner.emit('connection', plain);
        outer.close();
      });
      outer.listen(0, HOST, () => t.outside((require) => greet(require, outer)));
    },
  },
  {
    name: 'a client',
    serve: (require) => require('tls').createServer(TLS_SERVER, (socket) => socket.resume().end('hello')),
    run(t) {
      const socket = t.require('tls').connect({ ...TLS_CLIENT, port: t.port });
      // Node emits 'secureConnect' from a listener for 'secure': tracer and program see opposite orders.
      t.watch('socket', socket, { ...SOCKET, unordered: ['secure'] })
        .on('data', ignore)
        .on('close', t.done);
    },
  },
  {
    name: 'a server',
    run(t) {
      const server = t.watch('server', t.require('tls').createServer(TLS_SERVER)).on('connection', ignore);
      server.once('secureConnection', (socket) => {
        t.watch('socket', socket, SOCKET).resume().on('close', t.done);
        server.close();
      });
      server.listen(0, HOST, () => t.outside((require) => greet(require, server)));
    },
  },
  {
    name: 'an HTTPS request',
    serve: (require) => require('https').createServer(TLS_SERVER, (request, response) => response.end('hello')),
    run(t) {
      const request = t.require('https').get({ ...TLS_CLIENT, port: t.port, agent: false });
      t.watch('request', request).on('response', (response) => {
        whenClosed(t.done, request, t.watch('response', response, MESSAGE).resume());
      });
    },
  },
];

export const http = [
  {
    name: 'a request on a connection of its own',
    serve: site,
    run(t) {
      const request = t.watch(
        'request',
        t.require('http').request({ host: HOST, port: t.port, agent: false }),
        OUTGOING,
      );
      request.end().on('response', (response) => {
        whenClosed(t.done, request, t.watch('response', response, MESSAGE).on('data', ignore));
      });
    },
  },
  {
    name: 'a keep-alive agent uses its socket again',
    serve: site,
    run(t) {
      const http = t.require('http');
      const agent = t.watch('agent', new http.Agent({ keepAlive: true }));
      const options = { host: HOST, port: t.port, agent };
      t.watch('first', http.get(options), OUTGOING).on('response', (response) => {
        const { socket } = response;
        t.watch('response', response, MESSAGE)
          .resume()
          .on('end', async () => {
            await Promise.resolve();
            t.watch('second', http.get(options), OUTGOING).on('response', (next) => {
              t.note(`same socket ${next.socket === socket}`);
              t.done();
            });
          });
      });
    },
  },
  {
    name: 'a request closes before its unread response has data',
    serve: site,
    run(t) {
      const request = t.watch('request', t.require('http').get({ host: HOST, port: t.port, agent: false }));
      request.on('response', (response) => {
        t.watch('response', response, MESSAGE).on('close', t.done);
        request.on('close', () => response.on('data', ignore));
      });
    },
  },
  {
    name: 'a write without an end gets a response',
    serve: site,
    run(t) {
      const request = t.require('http').request({ host: HOST, port: t.port, method: 'POST', agent: false });
      t.watch('request', request, OUTGOING).on('error', ignore).on('response', t.done).write('part');
    },
  },
  {
    name: 'a request that is destroyed before its response',
    serve: (require) => require('net').createServer(),
    run(t) {
      const request = t.require('http').get({ host: HOST, port: t.port, agent: false });
      t.watch('request', request, OUTGOING).on('finish', () => request.destroy());
      request.on('error', (error) => t.note(error.code)).on('close', t.done);
    },
  },
  {
    name: 'a response that is cut short',
    fails: true,
    serve: (require) =>
      require('http').createServer((request, response) => response.write('a', () => response.destroy())),
    run(t) {
      const request = t.watch('request', t.require('http').get({ host: HOST, port: t.port, agent: false }));
      request.on('response', (response) => {
        t.watch('response', response, MESSAGE).resume().on('error', ignore).on('close', t.done);
      });
    },
  },
  {
    name: 'a server that reads the body',
    run(t) {
      const server = t.watch('server', t.require('http').createServer());
      server.once('request', (request, response) => {
        whenClosed(t.done, t.watch('request', request, MESSAGE), t.watch('response', response, OUTGOING));
        request.on('data', ignore).on('end', () => response.end('hello'));
        server.close();
      });
      server.listen(0, HOST, () => {
        t.outside((require) => {
          const target = { host: HOST, port: server.address().port, method: 'POST', agent: false };
          require('http')
            .request(target, (response) => response.resume())
            .end('body');
        });
      });
    },
  },
  {
    name: 'a request that nobody reads ends once its response has finished',
    run(t) {
      const server = t.require('http').createServer();
      server.once('request', (request, response) => {
        whenClosed(t.done, t.watch('request', request, MESSAGE), t.watch('response', response, OUTGOING));
        t.globals.setImmediate(() => response.end('hello'));
        server.close();
      });
      server.listen(0, HOST, () => t.outside((require) => get(require, server)));
    },
  },
  {
    name: 'a client that hangs up on a server',
    fails: true,
    run(t) {
      const server = t.require('http').createServer();
      let client;
      server.once('request', (request, response) => {
        whenClosed(t.done, t.watch('request', request, MESSAGE), t.watch('response', response, OUTGOING));
        client?.destroy();
        server.close();
      });
      server.listen(0, HOST, () => (client = t.outside((require) => get(require, server))));
    },
  },
  {
    name: 'an upgrade hands over the socket',
    run(t) {
      const server = t.watch('server', t.require('http').createServer());
      server.once('upgrade', (request, socket) => {
        t.watch('socket', socket).resume().on('close', t.done).destroy();
        server.close();
      });
      const headers = { connection: 'upgrade', upgrade: 'test' };
      server.listen(0, HOST, () => t.outside((require) => get(require, server, { headers })));
    },
  },
];

export const http2 = [
  {
    name: 'a response finishes when the client cancels',
    fails: true,
    run(t) {
      const server = t.require('http2').createServer();
      server.once('request', (request, response) => {
        t.watch('response', response).on('close', t.done).write('first');
        server.close();
      });
      server.listen(0, HOST, () => {
        t.outside((require) => {
          const session = require('http2').connect(`http://${HOST}:${server.address().port}`);
          const stream = session.request({ ':path': '/' }).once('data', () => stream.close());
          stream.on('close', () => session.close());
        });
      });
    },
  },
  {
    name: 'a client',
    serve: (require) => require('http2').createServer((request, response) => response.end('hello')),
    run(t) {
      const settings = { unordered: ['localSettings', 'remoteSettings'] };
      const session = t.watch('session', t.require('http2').connect(`http://${HOST}:${t.port}`), settings);
      const stream = t.watch('stream', session.request({ ':path': '/', ':method': 'POST' }));
      stream
        .end('body')
        .on('data', ignore)
        .on('close', () => session.close(t.done));
    },
  },
  {
    name: 'a server',
    run(t) {
      const server = t.watch('server', t.require('http2').createServer());
      server.once('stream', (stream) => {
        t.watch('stream', stream).on('data', ignore).on('close', t.done);
        stream.on('end', () => {
          stream.respond();
          stream.end('hello');
        });
        server.close();
      });
      server.listen(0, HOST, () => {
        t.outside((require) => {
          const session = require('http2').connect(`http://${HOST}:${server.address().port}`);
          session
            .request({ ':path': '/', ':method': 'POST' })
            .end('body')
            .resume()
            .on('close', () => session.close());
        });
      });
    },
  },
];
