// The orders of `node-models/orders.json` hold in every scenario, on the real Node and on the models.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import * as network from './scenarios/network.mjs';
import * as packages from './scenarios/packages.mjs';
import * as processes from './scenarios/processes.mjs';
import * as streams from './scenarios/streams.mjs';
import { MODELS, seeded } from './support/machine.mjs';
import { runOnModels, traceOnNode } from './support/tracing.mjs';

const ORDERS = JSON.parse(fs.readFileSync(path.join(MODELS, 'orders.json'), 'utf8'));
const DUPLEX = {
  name: 'a duplex whose two sides end',
  run(t) {
    const duplex = new (t.require('stream').Duplex)({ read: () => duplex.push(null), write: (chunk, encoding, done) => done() });
    t.watch('duplex', duplex).on('close', t.done).resume().end('x');
  },
};
const SCENARIOS = [DUPLEX, ...Object.values({ ...streams, ...network, ...processes, ...packages }).flat()];
const RANDOM_SCHEDULES = 8;

function isInsideScenario() {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = Infinity;
  const { stack } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return /^ +at (?!async ).*scenarios/m.test(stack);
}

/** Gives the scenario with its watched objects spied on, and the list that gathers what they do. */
function spied(scenario) {
  const [lives, modules] = [[], []];
  const run = (t) => scenario.run(Object.create(t, {
    require: { value: (name) => (modules.push(`packages/${name}`), t.require(name)) },
    watch: {
      value(label, object, options) {
        const life = { label, object, modules, events: [], calls: [] };
        lives.push(life);
        for (const method of ['connect', 'push', 'unshift'].filter((name) => object[name])) {
          const original = object[method];
          object[method] = function spy(...args) {
            // Node pushes what it reads, but not for the program.
            if (/scenarios/.test(new Error().stack.split('\n')[2])) life.calls.push(method);
            return original.apply(this, args);
          };
        }
        if (object.listen) {
          const { listen } = object;
          object.listen = function (...args) {
            life.events.push({ name: 'listen()' });
            return listen.apply(this, args);
          };
        }
        t.watch(label, object, options);
        if (t.isReal) {
          const { emit } = object;
          object.emit = function (name, ...args) {
            life.events.push({ name, isInside: isInsideScenario() });
            return emit.call(this, name, ...args);
          };
        }
        return object;
      },
    },
  }));
  return { scenario: { ...scenario, run }, lives };
}

async function onNode(original) {
  const { scenario, lives } = spied(original);
  await traceOnNode({ ...scenario, run: (t) => scenario.run({ ...t, isReal: true }) });
  return lives;
}

async function onModels(original, seed) {
  const { scenario, lives } = spied(original);
  const prepare = (machine) => {
    machine.onDispatch = (object, name) => lives.find((life) => life.object === object)?.events.push({ name, isInside: isInsideScenario() });
  };
  const { machine } = await runOnModels(scenario, seeded(seed), { faults: original.fails || seed % 2 === 1, prepare });
  return lives.map((life) => ({ ...life, className: machine.describe(life.object).label }));
}

/** Radar relies on a start only where the program emits nothing on the object, so one that never starts is left out. */
function startViolations({ method, event, enables }, names) {
  const count = (name, end) => names.slice(0, end).filter((it) => it === name).length;
  return names.flatMap((name, index) => {
    if (name === event && count(event, index) >= count(`${method}()`, index)) return [`'${name}' with no ${method}()`];
    return enables.includes(name) && names.includes(`${method}()`) && count(event, index) === 0 ? [`'${name}' before '${event}'`] : [];
  });
}

/** What one object has done against the orders of its class. */
function violations({ className, events, calls, modules }) {
  const applies = ({ classes, unlessCalled = [], unlessModel }) =>
    classes.includes(className) && !unlessCalled.some((method) => calls.includes(method)) && !modules.includes(unlessModel);
  return ORDERS.filter(applies).flatMap(({ chains = [], repeats = [], deferred = [], start }) => [
    ...(start ? startViolations(start, events.map(({ name }) => name)) : []),
    ...events.filter(({ name, isInside }) => isInside && deferred.includes(name)).map(({ name }) => `'${name}' inside a call`),
    ...chains.flatMap((chain) => {
      const names = events.map(({ name }) => name).filter((name) => chain.includes(name));
      const isWrong = (name, last) => chain.indexOf(name) < chain.indexOf(last) || (name === last && !repeats.includes(name));
      return names.flatMap((name, index) => (isWrong(name, names[index - 1]) ? [`'${name}' after '${names[index - 1]}'`] : []));
    }),
  ]);
}

test('a wrong order is noticed', () => {
  const events = ['close', 'open', 'close'].map((name) => ({ name, isInside: name === 'open' }));
  const found = violations({ className: 'read stream', events, calls: [], modules: [] });
  for (const text of ["'open' after 'close'", "'close' after 'close'", "'open' inside a call"]) assert.ok(found.includes(text), text);
});

test('an event that no start leads to is noticed', () => {
  const events = ['listen()', 'connection', 'listening', 'listening'].map((name) => ({ name }));
  const found = violations({ className: 'server', events, calls: [], modules: [] });
  assert.deepEqual(found, ["'connection' before 'listening'", "'listening' with no listen()"]);
});

test('no scenario breaks the order of its classes', { timeout: 300_000 }, async () => {
  const [problems, seen] = [new Set(), new Set()];
  for (const scenario of SCENARIOS) {
    const modelled = [];
    for (let seed = 0; seed < RANDOM_SCHEDULES; seed++) modelled.push(...(await onModels(scenario, seed)));
    const classOf = (label) => modelled.find((life) => life.label === label)?.className;
    const real = (await onNode(scenario)).map((life) => ({ ...life, className: classOf(life.label) }));
    for (const [where, lives] of Object.entries({ Node: real, models: modelled })) {
      for (const life of lives) violations(life).forEach((text) => problems.add(`${where}, ${scenario.name}, ${life.label}: ${text}`));
    }
    for (const { className, events } of real) if (events.length > 0) seen.add(className);
  }
  assert.deepEqual([...problems], []);
  assert.deepEqual(ORDERS.flatMap(({ classes }) => classes).filter((name) => !seen.has(name)), [], 'classes that no scenario shows');
});
