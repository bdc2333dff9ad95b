// Node is the oracle: all that a program is seen to do must be in its graph, and nothing seen alive is called dead.
// ORACLE_PROGRAMS and ORACLE_SEED choose the programs.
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
const BATCH = 100;
const RUNS = 4;
const POLICIES = ['baseline', 'event', 'listener', 'combined'];

async function observe(seed) {
  const program = { file: `p${seed}.js`, source: generate(seed), seen: new Set() };
  await Promise.all(Array.from({ length: RUNS }, (_, run) => trace(program.source, seed * RUNS + run, program.seen)));
  return program;
}

async function compare(programs, sensitivity, total) {
  const files = Object.fromEntries(programs.map(({ file, source }) => [file, source]));
  const options = { cwd: path.join(os.tmpdir(), 'radar-oracle-in-memory'), files: { 'package.json': '{}', ...files }, sensitivity };
  const [{ nodes, edges }, report] = await Promise.all([radar.graph(options), radar.analyze(options)]);
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const inGraph = new Set(edges.map(({ kind, from, to }) => `${byId.get(from).file} ${kind} ${byId.get(from).line} ${byId.get(to).line}`));
  const linesOf = (rule) => new Set(report.diagnostics.filter((it) => rule.test(it.rule)).map((it) => `${it.file} ${it.line}`));
  const [dead, raced] = [linesOf(/^dead-/), linesOf(/^listener-race/)];
  total.problems.push(...report.notices.filter((it) => it.kind !== 'budget').map((it) => `${it.file}: ${it.message}`));
  for (const { file, source, seen } of programs) {
    for (const fact of seen) {
      const [kind, line] = fact.split(' ');
      if (kind === 'fired' && dead.has(`${file} ${line}`)) total.problems.push(`${sensitivity} ${file}: line ${line} is alive`);
      if (kind !== 'fired' && kind !== 'ran' && !inGraph.has(`${file} ${fact}`)) total.problems.push(`${sensitivity} ${file}: no edge ${fact}`);
      if (kind === 'ran' && !seen.has(`fired ${line}`) && !source.split('\n')[line - 1].includes('.emit(')) {
        total.silent++;
        total.dead += dead.has(`${file} ${line}`);
        total.raced += raced.has(`${file} ${line}`);
      }
    }
  }
}

test('the graph holds all that Node is seen to do, under every policy', async (t) => {
  const totals = POLICIES.map(() => ({ problems: [], silent: 0, dead: 0, raced: 0 }));
  for (let start = 0; start < COUNT; start += BATCH) {
    const seeds = Array.from({ length: Math.min(BATCH, COUNT - start) }, (_, index) => FIRST + start + index);
    const programs = await Promise.all(seeds.map(observe));
    for (const [index, policy] of POLICIES.entries()) await compare(programs, policy, totals[index]);
  }
  for (const [index, { silent, dead, raced }] of totals.entries()) {
    t.diagnostic(`${POLICIES[index]}: of ${silent} listeners that never ran, ${dead} are called dead and ${raced} late`);
  }
  const problems = totals.flatMap((total) => total.problems);
  assert.deepEqual(problems.slice(0, 30), [], `${problems.length} problems:\n${problems.slice(0, 30).join('\n')}`);
  for (const { silent, dead } of totals) assert.ok(dead > silent / 3, 'silence must not pass');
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
  const program = { file: 'main.js', source, seen: new Set() };
  await Promise.all(Array.from({ length: RUNS }, (_, run) => trace(source, run, program.seen)));
  const total = { problems: [], silent: 0, dead: 0, raced: 0 };
  for (const policy of POLICIES) await compare([program], policy, total);
  assert.ok(program.seen.has('listen 9 9'));
  assert.deepEqual(total.problems, []);
});
