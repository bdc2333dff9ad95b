// `radar graph` as DOT and Mermaid, and `--event`.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { instance } from '@viz-js/viz';
import { assertRefused, project, radar } from '../support/project.mjs';

const graphviz = await instance();

const folder = project({
  'a.js': `const EventEmitter = require('events');
const job = new EventEmitter();
job.on('start', () => {});
job.on('done', () => {});
job.emit('start');
job.emit('done');
const other = new EventEmitter();
other.on('done', () => {});
other.emit('done');
`,
});

/** Each cluster's label with those of its nodes, and the arrows of order by line. */
function drawn(source, ...flags) {
  const { objects, edges } = graphviz.renderJSON(radar(source, 'graph', '--format', 'dot', ...flags).stdout);
  const label = (id) => objects[id].label.replace('\\n', ' ');
  const clusters = objects.filter(({ nodes }) => nodes).map((cluster) => [label(cluster._gvid), cluster.nodes.map(label)]);
  const order = edges.filter(({ style }) => style === 'dashed').map(({ tail, head }) => [tail, head].map((id) => label(id).split(':')[1]).join('<'));
  return { clusters: Object.fromEntries(clusters), order };
}

test('DOT has a cluster for each emitter and only the order that does not follow from the rest', () => {
  const { clusters, order } = drawn(folder);
  assert.deepEqual(clusters, {
    'job: event emitter a.js:2': ['listen a.js:3', 'listen a.js:4', 'emit a.js:5', 'emit a.js:6', "'done'", "'start'"],
    'other: event emitter a.js:7': ['listen a.js:8', 'emit a.js:9', "'done'"],
  });
  assert.deepEqual(order, ['3<4', '4<5', '5<6', '8<9']);

  const { nodes, edges } = JSON.parse(radar(folder, 'graph').stdout);
  assert.ok(edges.some(({ kind, from, to }) => kind === 'may-happen-before' && nodes[from].line === 3 && nodes[to].line === 6));
});

test('strings that merely reach a computed name, and library events that nobody hears, are not drawn', () => {
  const source = project({
    'a.js': `const input = require('fs').createReadStream('a');
input.on('close', () => {});
const words = ['/dev/null', ':', 'close'];
exports.say = (index) => input.emit(words[index]);
`,
  });
  const events = Object.values(drawn(source).clusters).flat().filter((label) => label.startsWith("'"));
  assert.deepEqual(events, ["'close'"]);
});

test('Mermaid draws the same, and --event cuts it down', () => {
  assert.equal(radar(folder, 'graph', '--format', 'mermaid', '--event', 'start').stdout, `flowchart LR
  classDef dead stroke:#c81e1e,color:#c81e1e
  subgraph g0 ["job: event emitter, a.js:2"]
    direction LR
    s0_0("listen<br>a.js:3")
    s0_1["emit<br>a.js:5"]
    e0_0(["'start'"])
    e0_0 --> s0_0
    s0_1 --> e0_0
    s0_0 -.-> s0_1
  end
`);
});

test('Mermaid comes with a note when it has more arrows than are drawn by default', () => {
  const emits = (count) => project({ 'a.js': `const bus = require('absent');\n${"bus.emit('a');\n".repeat(count)}` });
  const [fitting, large] = [500, 501].map((count) => radar(emits(count), 'graph', '--format', 'mermaid').stderr);
  assert.doesNotMatch(fitting, /--event/);
  assert.match(large, /--event/);
});

test('--event keeps the sites of its events, their listeners and the edges among them', () => {
  const { nodes, edges } = JSON.parse(radar(folder, 'graph', '--event', 'start').stdout);
  const name = (id) => `${nodes[id].kind}@${nodes[id].line}`;
  assert.deepEqual(nodes.map(({ id }) => name(id)), ['listen@3', 'function@3', 'emit@5']);
  const arrows = edges.map(({ kind, from, to }) => `${name(from)} ${kind} ${name(to)}`);
  assert.deepEqual(arrows, ['listen@3 listen function@3', 'listen@3 may-happen-before emit@5', 'emit@5 emit function@3']);
  assert.deepEqual(drawn(folder, '--event', 'start', '--event', 'done'), drawn(folder));
  assertRefused(radar(folder, 'graph', '--event', 'strat'), /unknown event 'strat'; did you mean 'start'/);
});
