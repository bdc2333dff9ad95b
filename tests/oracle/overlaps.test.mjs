// Node is the oracle for races with a teardown, and between two calls. ORACLE_PROGRAMS and ORACLE_SEED choose the programs.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { randomFrom } from './generate.mjs';

const radar = createRequire(import.meta.url)('../../js/index.js');
const COUNT = Number(process.env.ORACLE_PROGRAMS ?? 150);
const FIRST = Number(process.env.ORACLE_SEED ?? 0);
const METHODS = ['first', 'second', 'third', 'fourth'];
const FIRST_METHOD_LINE = 4;
const MAX_WAITS = 6;

const STEPS = [
  'await pause();',
  'await pause();',
  'if (this.isSlow) await pause();',
  'try { await pause(); } finally { this.link.send(); }',
  'this.link.send();',
  'this.link.send();',
  'this.link?.send();',
  'this.send();',
  'if (!this.link) return;',
  'if (this.isStopped) return;',
  'this.link = { send() {} };',
  '{ const link = this.link; await pause(); link?.send(); }',
  'this.timer = setTimeout(() => this.link.send());',
  'setTimeout(() => { if (this.link) this.link.send(); });',
  'pause().then(() => this.link.send()).catch(fail);',
  'pause().then(() => this.link?.send()).catch(fail);',
];

const ENTRY_STEPS = [
  'await pause();',
  'await pause();',
  'this.peers.get(key).send();',
  'this.peers.get(key).send();',
  'this.peers.get(key)?.send();',
  'if (!this.peers.has(key)) return;',
  '{ const peer = this.peers.get(key); await pause(); peer?.send(); }',
];

const UPDATES = [
  'this.total += await pause(); count();',
  'const part = await pause(); this.total += part; count();',
  'const { total } = this; await pause(); this.total = total + 1; count();',
  'await pause(); const { total } = this; this.total = total + 1; count();',
  'if (this.isBusy) return; this.isBusy = true; this.total += await pause(); count(); this.isBusy = false;',
];

const LOOKUPS = [
  'if (!this.pool) this.pool = await connect();',
  'if (!this.pool) this.pool = connect();',
  'this.pool ??= await connect();',
  'if (this.pool) return; const pool = await connect(); this.pool = pool;',
  'if (this.pool || this.isBusy) return; this.isBusy = true; this.pool = await connect();',
  'if (!this.pools.has(1)) this.pools.set(1, await connect());',
  'if (!this.pool) { await pause(); this.pool = connect(); }',
];

/** A class with one method to a line. */
function generate(seed) {
  const random = randomFrom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const some = (steps) => Array.from({ length: 2 + Math.floor(random() * 4) }, () => pick(steps)).join(' ');
  const useField = () => `if (!this.link) return; ${some(STEPS)}`;
  const useEntry = () => `if (!this.peers.has(key)) return; ${some(ENTRY_STEPS)}`;
  const body = () => pick([useField, useField, useEntry, () => pick(LOOKUPS), () => pick(UPDATES)])();
  return [
    "const { connect, count, fail, key, pause } = require('driver');",
    'module.exports = class {',
    '  link = { send() {} }; pools = new Map(); peers = new Map([[key, this.link]]); total = 0; isSlow = true;',
    ...METHODS.map((name) => `  async ${name}() { ${body()} }`),
    '  send() { this.link.send(); }',
    `  stop() { this.link = null; this.peers.delete(key); ${pick(['', 'this.isStopped = true;'])} ${pick(['', 'clearTimeout(this.timer);'])} }`,
    `  serve(bus) { ${METHODS.map((name) => `bus.on('message', () => this.${name}());`).join(' ')} }`,
    '};',
  ].join('\n');
}

/** Calls a method, and has `interrupt` run after so many of its waits have ended. Says whether that does harm. */
async function doesHarm(source, method, waits, interrupt) {
  const [pending, module] = [new Set(), {}];
  let [connections, updates, hasThrown] = [0, 0, false];
  const later = (task) => (pending.add(task), task);
  const pause = () => new Promise(later).then(() => 1);
  const connect = () => (connections++, pause().then(() => ({})));
  const driver = { connect, count: () => updates++, fail: () => (hasThrown = true), key: 1, pause };
  new Function('require', 'module', 'setTimeout', 'clearTimeout', source)(() => driver, module, later, (task) => pending.delete(task));
  const object = new module.exports();
  const attempt = (task) => (async () => task())().catch(() => (hasThrown = true));
  attempt(() => object[method]());
  for (let ended = 0; pending.size > 0; ended++) {
    if (ended === waits) attempt(() => object[interrupt]());
    for (const task of [...pending].slice(0, 1)) attempt(() => (pending.delete(task), task()));
    await new Promise(setImmediate);
  }
  return hasThrown || connections > 1 || object.total < updates;
}

async function races(source, method) {
  for (let waits = 0; waits < MAX_WAITS; waits++) {
    if ((await doesHarm(source, method, waits, 'stop')) || (await doesHarm(source, method, waits, method))) return true;
  }
  return false;
}

test('the races that are reported happen, and most of those that happen are reported', async (t) => {
  const programs = Array.from({ length: COUNT }, (_, index) => [`p${FIRST + index}.js`, generate(FIRST + index)]);
  const files = { 'package.json': '{}', ...Object.fromEntries(programs) };
  const report = await radar.analyze({ cwd: path.join(os.tmpdir(), 'radar-oracle-in-memory'), files });
  const reported = new Set(report.diagnostics.filter((it) => it.rule === 'state-race').map((it) => `${it.file}:${it.line}`));
  const seen = new Set();
  for (const [file, source] of programs) {
    for (const [index, method] of METHODS.entries()) if (await races(source, method)) seen.add(`${file}:${FIRST_METHOD_LINE + index}`);
  }
  const confirmed = [...reported].filter((place) => seen.has(place)).length;
  t.diagnostic(`${confirmed} of ${reported.size} reported races happen; ${confirmed} of ${seen.size} that happen are reported`);
  assert.ok(confirmed >= 0.95 * reported.size, `not seen: ${[...reported].filter((place) => !seen.has(place)).join(' ')}`);
  assert.ok(confirmed > seen.size / 2, 'silence must not pass');
});
