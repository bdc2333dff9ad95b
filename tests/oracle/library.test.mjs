// Node is the oracle for the order of library objects: what a program is seen to do with streams, sockets on loopback
// and child processes, and what those emit, must be in its graph. ORACLE_PROGRAMS and ORACLE_SEED choose the programs.
import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';
import { randomFrom } from './generate.mjs';
import { generate } from './library-programs.mjs';

const require = createRequire(import.meta.url);
const radar = require('../../js/index.js');
const COUNT = Number(process.env.ORACLE_PROGRAMS ?? 60);
const FIRST = Number(process.env.ORACLE_SEED ?? 0);
const RUNS = 2;
const RUN_MILLISECONDS = 50;
/** A program whose listeners multiply is cut off here; what it has shown by then still holds. */
const OPERATIONS = 300;
const POLICIES = ['baseline', 'event', 'listener', 'combined'];
/** The models emit the rest, such as `resume`, only where the program takes part. */
const EVENTS = new Set(['open', 'ready', 'connect', 'data', 'end', 'finish', 'close', 'error', 'spawn', 'exit', 'listening', 'connection', 'socket', 'response']);

/** The run that is under way. Points are lines and the names of library events. */
let run;

function note(object, point) {
  if (!run || run.hasEnded) return;
  if (!run.histories.has(object)) run.histories.set(object, []);
  run.histories.get(object).push(point);
}

EventEmitter.defaultMaxListeners = 0;
const { emit } = EventEmitter.prototype;
EventEmitter.prototype.emit = function traced(name, ...args) {
  if (!run) return emit.call(this, name, ...args);
  const [current, outer, { line }] = [run, run.emitting, run];
  current.line = undefined;
  if (name === 'connection') current.objects.push(args[0]);
  // An error that nothing hears would end the process.
  if (name === 'error' && this.listenerCount(name) === 0) return !(current.hasEnded = true);
  if (!line && EVENTS.has(name)) note(this, name);
  current.emitting = line ?? name;
  try {
    return emit.call(this, name, ...args);
  } finally {
    current.emitting = outer;
  }
};

function stop(object) {
  object.on('error', () => {});
  if (object.pid) object.kill();
  else (object.destroy ?? object.close)?.call(object);
}

/** Runs a program with a call of the tracer at each site and in each listener. */
async function trace(source, seed) {
  const current = (run = { histories: new Map(), fired: [], objects: [], operations: 0, hasEnded: false });
  const tracer = {
    site(object, line, method) {
      current.hasEnded ||= ++current.operations > OPERATIONS;
      if (current.hasEnded) return { [method]: () => {} };
      note(object, line);
      if (method === 'emit') current.line = line;
      return object;
    },
    fired: (line) => current.hasEnded || current.fired.push([current.emitting, line]),
    made: (object) => (current.hasEnded ? stop(object) : current.objects.push(object)),
    isOn: () => !current.hasEnded,
  };
  const lines = source.split('\n').map((line, index) => line
    .replace(/([\w.]+)\.(on|once|emit)\(/, `tracer.site($1, ${index + 1}, '$2').$2(`)
    .replace(/\/\*(\d+)\*\//, 'tracer.fired($1);')
    .replace(/^const (object\d+|server) = .*;$/, '$& tracer.made($1);')
    .replace(/^server\.listen/, 'tracer.made(server); $&')
    .replace(/fuel-- > 0|(?<=function work\(\) \{)/, (guard) => (guard ? `tracer.isOn() && ${guard}` : 'if (!tracer.isOn()) return;')));
  const scope = { require, tracer, __filename: fileURLToPath(import.meta.url), Math: { random: randomFrom(seed) } };
  setImmediate(compileFunction(lines.join('\n'), Object.keys(scope)), ...Object.values(scope));
  await nextTurn();
  await sleep(RUN_MILLISECONDS);
  current.hasEnded = true;
  current.objects.forEach(stop);
  await sleep(10);
  return current;
}

/** What the graph lacks of one run, and how many orders were looked for. */
function compare({ nodes, edges }, { histories, fired }) {
  const pointOf = (id) => (nodes[id].kind === 'emit' && nodes[id].name ? nodes[id].event : nodes[id].line);
  const orders = edges.filter(({ kind }) => kind === 'may-happen-before');
  const [missing, sought] = [[], new Set()];
  for (const history of histories.values()) {
    // The library's nodes for an object are those that have an order with its sites.
    const line = history.find((point) => typeof point === 'number');
    if (!line) continue;
    const near = new Set(orders.filter(({ from, to }) => [from, to].map(pointOf).includes(line)).flatMap(({ from, to }) => [from, to]));
    const isOwn = (id) => typeof pointOf(id) === 'number' || near.has(id);
    const known = new Set(orders.filter(({ from, to }) => isOwn(from) && isOwn(to)).map(({ from, to }) => `${pointOf(from)} before ${pointOf(to)}`));
    const seen = new Set(history.flatMap((second, index) => history.slice(0, index).map((first) => `${first} before ${second}`)));
    seen.forEach((pair) => sought.add(pair));
    missing.push(...[...seen].filter((pair) => !known.has(pair)));
  }
  for (const [point, line] of fired) {
    if (!edges.some(({ kind, from, to }) => kind === 'emit' && pointOf(from) === point && nodes[to].line === line)) missing.push(`${point} calls ${line}`);
    if (nodes.some((node) => node.line === line && node.kind === 'listen' && node.verdict === 'dead')) missing.push(`${line} is alive`);
  }
  return { missing, sought: sought.size };
}

test('the graph holds all that library objects are seen to do', async (t) => {
  const problems = new Set();
  let sought = 0;
  for (let seed = FIRST; seed < FIRST + COUNT; seed++) {
    const [source, sensitivity] = [generate(seed), POLICIES[seed % POLICIES.length]];
    const files = { 'package.json': '{}', 'main.js': source };
    const graph = await radar.graph({ cwd: path.join(os.tmpdir(), 'radar-oracle-in-memory'), files, sensitivity });
    for (let index = 0; index < RUNS; index++) {
      const result = compare(graph, await trace(source, seed * RUNS + index));
      result.missing.forEach((text) => problems.add(`${sensitivity} ${seed}: ${text}`));
      sought += result.sought;
    }
  }
  t.diagnostic(`${sought} orders were seen`);
  assert.deepEqual([...problems].slice(0, 30), [], `${problems.size} problems`);
  assert.ok(sought > 10 * COUNT, 'the programs must do something');
});
