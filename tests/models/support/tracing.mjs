// Runs a scenario on the real Node and on the models, and compares what its objects emit.
//
// A scenario is `{ name, run(t), serve?, fails? }`. `run` gets its modules from `t.require`, names the objects to trace
// with `t.watch`, adds marks of its own with `t.note`, and ends the trace with `t.done`. The other end of a connection
// exists only on the real Node: `serve` makes a server to dial at `t.port`, and `t.outside` acts as a client.
// `fails` says that the scenario provokes a failure, so that the models may use `$fails` and `$fault`.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Machine, seeded } from './machine.mjs';

export const HOST = '127.0.0.1';

const installed = createRequire(import.meta.url);
// An older major version is installed under an alias, such as `readable-stream-3`.
const realRequire = (name) => installed(name.replace(/@(\d+)$/, '-$1'));
const SEARCH_RUNS = 20_000;

// Node emits these for its own plumbing, and the models only when the program takes part. Unless a scenario asks for
// their order, they need only be declared.
const UNORDERED = [
  'newListener',
  'removeListener',
  'pause',
  'resume',
  'readable',
  'prefinish',
  'drain',
  'keylog',
  'session',
];

class Trace {
  entries = [];
  /** The names that each label has emitted. */
  names = new Map();
  watched = new Map();
  closed = false;
  onEntry = () => {};

  watch = (label, object, { fields = [], ordered = [], unordered = [] } = {}) => {
    const skipped = [...UNORDERED, ...unordered].filter((name) => !ordered.includes(name));
    this.watched.set(object, { label, fields, skipped });
    this.names.set(label, new Set());
    return object;
  };

  note = (entry) => {
    // How data is cut into chunks is not a model's business.
    if (this.closed || (entry === this.entries.at(-1) && /:(data|readable|line|change)\b/.test(entry))) return;
    this.entries.push(entry);
    this.onEntry(entry);
  };

  record(object, name) {
    const watch = this.watched.get(object);
    if (!watch || typeof name !== 'string') return;
    this.names.get(watch.label).add(name);
    if (watch.skipped.includes(name)) return;
    this.note([`${watch.label}:${name}`, ...watch.fields.filter((field) => object[field])].join(' '));
  }
}

/** The trace of a scenario on the real Node. */
export async function traceOnNode(scenario) {
  const trace = new Trace();
  const directory = mkdtempSync(path.join(tmpdir(), 'radar-models-'));
  const cleanups = [() => rmSync(directory, { recursive: true, force: true })];
  writeFileSync(path.join(directory, 'input'), 'one\ntwo\n');
  const server = scenario.serve?.(realRequire);
  if (server) {
    server.on('connection', (socket) => cleanups.push(() => socket.destroy()));
    cleanups.push(() => server.close());
    await once(server.listen(0, HOST), 'listening');
  }
  await nextTurn();
  await new Promise((resolve) => {
    // In a task of its own, as on the machine: inside a microtask, ticks would come second.
    setImmediate(() =>
      scenario.run({
        require: realRequire,
        globals: globalThis,
        port: server?.address().port,
        file: (name) => path.join(directory, name),
        outside: (action) => action(realRequire),
        note: trace.note,
        watch(label, object, options) {
          const emit = object.emit;
          object.emit = function (name, ...args) {
            trace.record(object, name);
            return emit.call(this, name, ...args);
          };
          return trace.watch(label, object, options);
        },
        done() {
          trace.closed = true;
          resolve();
        },
      }),
    );
  });
  await nextTurn();
  for (const cleanup of cleanups.toReversed()) cleanup();
  return trace;
}

/** Runs a scenario on the models under one schedule. `prepare` may hook into the machine and the trace first. */
export async function runOnModels(scenario, pick, { faults = scenario.fails, prepare = () => {} } = {}) {
  const machine = new Machine(pick, { faults });
  const trace = new Trace();
  machine.onDispatch = (object, name) => trace.record(object, name);
  prepare(machine, trace);
  const sources = ['abort', 'channels', 'event-target', 'microtask', 'process', 'timers'];
  await machine.run(() =>
    scenario.run({
      require: machine.require,
      get globals() {
        return Object.assign({}, ...sources.map((name) => machine.require(`globals/${name}`)));
      },
      port: 1,
      file: (name) => `/files/${name}`,
      outside: () => {},
      note: trace.note,
      watch: trace.watch,
      done: () => {},
    }),
  );
  return { machine, trace };
}

/**
 * Looks for a schedule of the models whose trace starts with `expected`. Each run keeps a random part of the choices of
 * the run that got furthest, and stops at its first wrong entry. Gives the longest start that was matched, and what
 * the models did instead.
 */
export async function searchFor(expected, scenario) {
  const random = seeded(1);
  let best = { matched: 0, choices: [], instead: new Set() };
  for (let attempt = 0; attempt < SEARCH_RUNS && best.matched < expected.length; attempt++) {
    const kept = attempt % 8 === 0 ? 0 : Math.max(0, best.choices.length - random(1 + (attempt % 64)));
    const choices = best.choices.slice(0, kept);
    let position = 0;
    let matched = 0;
    let wrong = 'nothing';
    const pick = (bound) => (choices[position++] ??= random(bound));
    await runOnModels(scenario, pick, {
      prepare(machine, trace) {
        trace.onEntry = (entry) => {
          if (machine.stopped) return;
          if (entry === expected[matched]) matched++;
          else [wrong, machine.stopped] = [entry, true];
          if (matched === expected.length) machine.stopped = true;
        };
      },
    });
    if (matched > best.matched) best = { matched, choices, instead: new Set() };
    if (matched === best.matched) {
      best.choices = choices;
      best.instead.add(wrong);
    }
  }
  return { matched: expected.slice(0, best.matched), instead: [...best.instead] };
}
