import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertRefused, check, places, project, radar } from '../support/project.mjs';

const CHAT = {
  'server.js': `require('socket.io')(3000).on('connection', (socket) => {
  socket.on('join', function welcome() {});
  socket.on('kick', () => {});
});`,
  'client.js': "require('socket.io-client')().emit('join');",
};

test('a model with a range that is none is refused', () => {
  const folder = project({
    'radar.config.json': '{ "models": { "queue": "./queue.tiny.js" } }',
    'queue.tiny.js': '// A queue.\n// @versions the new ones\n',
    'main.js': "require('queue');",
  });
  assertRefused(radar(folder), /queue\.tiny\.js:2:1: @versions takes a range/);
});

test('one end of a channel has the same findings alone as with the other', () => {
  const folder = project(CHAT);
  assert.deepEqual(places(check(folder)), ['server.js:3']);
  assert.deepEqual(places(check(folder, 'server.js')), ['server.js:3']);
});

test('the graph and explain lead from one end of a channel to the other', () => {
  const folder = project(CHAT);
  const { nodes, edges } = JSON.parse(radar(folder, 'graph', '--format', 'json').stdout);
  const sent = edges.filter(({ kind, from }) => kind === 'emit' && nodes[from].file === 'client.js');
  assert.deepEqual(
    sent.map(({ to, event }) => [event, nodes[to].name]),
    [['join', 'welcome']],
  );
  assert.match(radar(folder, 'explain', 'client.js:1').stdout, /server\.js/);
});
