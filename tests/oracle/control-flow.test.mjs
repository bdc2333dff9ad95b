// Node is the oracle for the names that reach an emit. ORACLE_PROGRAMS and ORACLE_SEED choose the programs.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { generateControlFlow } from './control-flow.mjs';
import { randomFrom } from './generate.mjs';

const radar = createRequire(import.meta.url)('../../js/index.js');
const COUNT = Number(process.env.ORACLE_PROGRAMS ?? 150);
const FIRST = Number(process.env.ORACLE_SEED ?? 0);

/** For each line that adds a listener, whether the listener ran. */
function observe(source, seed) {
  const ran = new Map();
  class Emitter {
    lines = new Map();
    on(name) {
      this.lines.set(name, ran.size + 2);
      ran.set(ran.size + 2, false);
    }
    emit(name) {
      ran.set(this.lines.get(name), true);
    }
  }
  new Function('require', 'Math', source)(() => Emitter, { random: randomFrom(seed) });
  return ran;
}

test('no name that reaches an emit is lost in a branch, a loop or a handler', async (t) => {
  const programs = Array.from({ length: COUNT }, (_, index) => [`p${FIRST + index}.js`, generateControlFlow(FIRST + index)]);
  const files = { 'package.json': '{}', ...Object.fromEntries(programs) };
  const report = await radar.analyze({ cwd: path.join(os.tmpdir(), 'radar-oracle-in-memory'), files });
  const dead = new Set(report.diagnostics.filter((it) => it.rule === 'dead-listener').map((it) => `${it.file}:${it.line}`));
  const listeners = programs.flatMap(([file, source], index) =>
    [...observe(source, FIRST + index)].map(([line, ran]) => ({ place: `${file}:${line}`, ran })),
  );
  assert.deepEqual(report.notices.filter((it) => it.kind !== 'budget'), []);
  assert.deepEqual(listeners.filter(({ place, ran }) => ran && dead.has(place)), []);
  const silent = listeners.filter(({ ran }) => !ran).length;
  t.diagnostic(`of ${silent} listeners that never ran, ${dead.size} are called dead`);
  assert.ok(dead.size > silent / 2, 'silence must not pass');
});
