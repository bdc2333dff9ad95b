// Node is the oracle: all that a program is seen to do must be in its graph, and nothing seen alive is called dead.
// ORACLE_PROGRAMS and ORACLE_SEED choose the programs; with ORACLE_ROTATE=1, each is checked under one policy only.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { generate } from './generate.mjs';
import { trace } from './trace.mjs';

const radar = createRequire(import.meta.url)('../../js/index.js');
const COUNT = Number(process.env.ORACLE_PROGRAMS ?? 300);
const FIRST = Number(process.env.ORACLE_SEED ?? 0);
const ROTATES = process.env.ORACLE_ROTATE === '1';
const BATCH = 100;
const RUNS = 4;
const POLICIES = ['baseline', 'event', 'listener', 'combined'];

async function observe(folder, files, seed) {
  const program = { folder, files, seen: new Set() };
  await Promise.all(Array.from({ length: RUNS }, (_, run) => trace(files, seed * RUNS + run, program.seen)));
  return program;
}

const placeOf = ({ file, line }) => `${path.posix.dirname(file)} ${line}`;

async function compare(programs, sensitivity, total) {
  const files = { 'package.json': '{}' };
  for (const program of programs) for (const [name, source] of Object.entries(program.files)) files[`${program.folder}/${name}`] = source;
  const options = { cwd: path.join(os.tmpdir(), 'radar-oracle-in-memory'), files, sensitivity };
  const [{ nodes, edges }, report] = await Promise.all([radar.graph(options), radar.analyze(options)]);
  const inGraph = new Set(edges.map(({ kind, from, to }) => `${kind} ${placeOf(nodes[from])} ${nodes[to].line}`));
  const findings = (rule) => report.diagnostics.filter((it) => rule.test(it.rule));
  const [dead, raced] = [/^dead-/, /^listener-race/].map((rule) => new Set(findings(rule).map(placeOf)));
  const deadNames = new Set(findings(/^dead-/).map((it) => `${placeOf(it)} ${it.event}`));
  total.problems.push(...report.notices.filter((it) => it.kind !== 'budget').map((it) => `${it.file}: ${it.message}`));
  for (const { folder, files: sources, seen } of programs) {
    // The survey does not follow exceptions, so a site on an emitter that was caught is undecided and has no order.
    const catches = (site) => Object.values(sources).some((source) => source.split('\n')[site - 1]?.includes('catch (thrown)'));
    const facts = [...seen].map((fact) => fact.split(' '));
    const fired = new Set(facts.filter(([kind]) => kind === 'fired').map(([, site]) => site));
    const problem = (text) => total.problems.push(`${sensitivity} ${folder}: ${text}`);
    for (const [kind, site, other] of facts) {
      const places = site.split('|').map((line) => `${folder} ${line}`);
      if (kind === 'fired') {
        // A relay has other callers, with names of their own.
        if (dead.has(places.at(-1)) || places.some((place) => deadNames.has(`${place} ${other}`))) problem(`line ${site} is alive`);
      } else if (kind !== 'ran') {
        const isThere = places.some((from) => other.split('|').some((to) => inGraph.has(`${kind} ${from} ${to}`)));
        const isExcused = () => kind === 'may-happen-before' && [site, other].some(catches);
        if (!isThere && !isExcused()) problem(`no edge ${kind} ${site} ${other}`);
      }
      if (kind === 'listen' && !fired.has(site)) {
        total.silent++;
        total.dead += dead.has(places[0]);
        total.raced += raced.has(places[0]);
      }
    }
  }
}

test('the graph holds all that Node is seen to do, under every policy', async (t) => {
  const totals = POLICIES.map(() => ({ problems: [], silent: 0, dead: 0, raced: 0 }));
  for (let start = 0; start < COUNT; start += BATCH) {
    const seeds = Array.from({ length: Math.min(BATCH, COUNT - start) }, (_, index) => FIRST + start + index);
    const programs = await Promise.all(seeds.map((seed) => observe(`p${seed}`, generate(seed), seed)));
    for (const [index, policy] of POLICIES.entries()) {
      // The order pass takes ten times as long on a program with streams.
      const takesTurns = ({ files }) => ROTATES || Object.values(files).join().includes('new PassThrough');
      const chosen = programs.filter((program, at) => !takesTurns(program) || seeds[at] % POLICIES.length === index);
      if (chosen.length > 0) await compare(chosen, policy, totals[index]);
    }
  }
  for (const [index, { silent, dead, raced }] of totals.entries()) {
    t.diagnostic(`${POLICIES[index]}: of ${silent} listeners that never ran, ${dead} are called dead and ${raced} late`);
  }
  const problems = totals.flatMap((total) => total.problems);
  assert.deepEqual(problems.slice(0, 30), [], `${problems.length} problems:\n${problems.slice(0, 30).join('\n')}`);
  for (const { silent, dead } of totals) assert.ok(dead > silent / 3, 'silence must not pass');
});

/** The same program among modules that are too large to load with it, and perhaps as the body of a function. */
function enlarged(files, seed) {
  const padding = Array.from({ length: 600 }, (_, index) => `function sum${index}(row) { return row.a * row.b + row.c * row.d + row.e; }`).join(' ');
  const padded = Object.entries(files).map(([name, source], index) => [name, (seed >> (index + 2)) % 2 ? source + padding : source]);
  const [isFunction, main] = [seed % 2 === 1, padded.at(-1)];
  if (isFunction) main[1] = `module.exports = function work() { ${main[1]} };`;
  const start = `require('./tables.js'); require('./main.js')${isFunction ? '()' : ''}; ${seed % 4 < 2 ? padding : ''}`;
  return { ...Object.fromEntries(padded), 'start.js': start, 'tables.js': `${padding} { ${padding} }` };
}

test('in a large program, where the order pass leaves modules out, nothing seen alive is an error', async (t) => {
  const problems = [];
  let proofs = 0;
  for (let seed = FIRST; seed < FIRST + COUNT / 3; seed++) {
    const { files, seen } = await observe('', generate(seed), seed);
    const fired = [...seen].map((fact) => fact.split(' ')).filter(([kind]) => kind === 'fired');
    const cwd = path.join(os.tmpdir(), 'radar-oracle-in-memory');
    const { diagnostics } = await radar.analyze({ cwd, files: { 'package.json': '{}', ...enlarged(files, seed) } });
    for (const { rule, severity, line, event, message, help } of diagnostics) {
      if (rule !== 'dead-listener' || severity !== 'error') continue;
      proofs += /after the last emit/.test(`${message} ${help}`);
      if (fired.some(([, site, name]) => site === `${line}` && name === event)) problems.push(`${seed}: line ${line} is alive`);
    }
  }
  t.diagnostic(`${proofs} listeners are proved late`);
  assert.deepEqual(problems, []);
  assert.ok(proofs > COUNT / 100, 'silence must not pass');
});

test('listeners that add listeners and emit their own event do not make the summaries of calls grow without end', async () => {
  const source = `const bus = new (require('events'))();
let fuel = 3;
bus.on('a', () => { /*3*/
  try { if (Math.random() < 0.5) throw new Error(); } catch {
    const timer = setInterval(() => { clearInterval(timer);
      bus.emit('b');
      if (fuel-- > 0) bus.emit('a');
    }, 1);
    bus.on('a', () => { /*9*/
      if (fuel-- > 0) bus.emit('a');
      bus.emit('c');
      bus.prependOnceListener('b', () => { /*12*/ });
    });
  }
});
bus.emit('a');
`;
  const program = await observe('relay', { 'main.js': source }, 0);
  const total = { problems: [], silent: 0, dead: 0, raced: 0 };
  for (const policy of POLICIES) await compare([program], policy, total);
  assert.ok(program.seen.has('listen 9 9'));
  assert.deepEqual(total.problems, []);
});
