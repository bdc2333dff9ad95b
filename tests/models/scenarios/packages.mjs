import { HOST } from '../support/tracing.mjs';

const DIAL = { transports: ['websocket'], reconnection: false };

/** For emitters whose `emit` goes to the peer, and so cannot be traced. */
function noteEvents(t, label, emitter, names) {
  for (const name of names) emitter.on(name, () => t.note(`${label}:${name} connected=${emitter.connected}`));
  return emitter;
}

export const packages = [
  {
    name: 'eventemitter3 binds a context, and lets an unheard error pass',
    run(t) {
      const emitter = new (t.require('eventemitter3'))();
      const owner = { name: 'owner' };
      function report() {
        t.note(this.name);
      }
      emitter.on('job', report, owner).once('job', () => t.note('once'));
      t.note(`${emitter.emit('job')} ${emitter.off('job', report, owner).emit('job')} ${emitter.emit('error')}`);
      t.done();
    },
  },
  {
    name: 'a ws client',
    serve(require) {
      const server = require('http').createServer();
      new (require('ws').WebSocketServer)({ server }).on('connection', (socket) => socket.send('hello'));
      return server;
    },
    run(t) {
      const socket = t.watch('socket', new (t.require('ws'))(`ws://${HOST}:${t.port}`));
      for (const name of ['open', 'message', 'close']) socket.on(name, () => t.note(`state ${socket.readyState}`));
      socket.on('message', () => socket.close()).on('close', t.done);
    },
  },
  {
    name: 'a ws server',
    run(t) {
      const { WebSocket, WebSocketServer } = t.require('ws');
      // The server binds its own `emit` for 'listening' and 'connection' before the tracer can wrap it.
      const server = new WebSocketServer({ host: HOST, port: 0 });
      t.watch('server', server, { unordered: ['listening', 'connection'] }).on('connection', () =>
        t.note('connection'),
      );
      server.on('listening', () => t.note('listening')).on('close', t.done);
      server.once('connection', (socket) => {
        t.watch('socket', socket)
          .on('message', () => socket.close())
          .on('close', () => server.close());
      });
      server.on('listening', () => {
        const client = t.outside(() => new WebSocket(`ws://${HOST}:${server.address().port}`));
        client?.on('open', () => client.send('hello'));
      });
    },
  },
  {
    name: 'a socket.io server',
    run(t) {
      const web = t.require('http').createServer();
      const io = new (t.require('socket.io').Server)(web);
      io.use((socket, next) => {
        t.note('middleware');
        next();
      });
      noteEvents(t, 'io', io, ['connection', 'connect']).once('connection', (socket) => {
        noteEvents(t, 'socket', socket, ['order', 'disconnecting', 'disconnect']).on('order', () =>
          socket.disconnect(true),
        );
        socket.on('disconnect', () => {
          t.done();
          t.outside(() => io.close());
        });
      });
      web.listen(0, HOST, () => {
        t.outside((require) => require('socket.io-client')(`http://${HOST}:${web.address().port}`, DIAL).emit('order'));
      });
    },
  },
  {
    name: 'a socket.io client',
    serve(require) {
      const web = require('http').createServer();
      require('socket.io')(web).on(
        'connection',
        (socket) => socket.emit('menu') && socket.on('order', (reply) => reply()),
      );
      return web;
    },
    run(t) {
      const socket = t.require('socket.io-client').io(`http://${HOST}:${t.port}`, DIAL);
      noteEvents(t, 'socket', socket, ['connect', 'menu', 'order', 'disconnect']).on('disconnect', t.done);
      socket.emit('order', () => {
        t.note('acknowledged');
        socket.close();
      });
    },
  },
  {
    name: 'express runs middleware, a mounted router and an error handler',
    run(t) {
      const express = t.require('express');
      const step = (name, error) => (request, response, next) => {
        t.note(name);
        next(error);
      };
      const router = express
        .Router()
        .get('/other', step('other'))
        .get('/jobs', step('route', new Error('busy')));
      const app = t.watch('app', express()).use(step('middleware')).use('/api', router).use(step('skipped'));
      app.use((error, request, response, _next) => {
        t.watch('response', response).status(503).json({}).on('close', t.done);
        server.close();
      });
      const server = app.listen(0, HOST, () => {
        const target = { host: HOST, port: server.address().port, path: '/api/jobs', agent: false };
        t.outside((require) => require('http').get(target, (response) => response.resume()));
      });
    },
  },
];
