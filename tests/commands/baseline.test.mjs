import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { BUG, CLEAN, assertRefused, check, places, program, project, radar, read, shell, write } from '../support/project.mjs';

const NAME = 'radar-baseline.json';
const filesIn = (folder) => JSON.parse(read(folder, NAME)).findings.map(({ file }) => file);

function adopted(files = { 'src/a.js': BUG, 'src/b.js': BUG }) {
  const folder = project(files);
  assert.equal(radar(folder, '--update-baseline').status, 0);
  return folder;
}

test('a baseline has a version and no line numbers, and hides its findings from any directory', () => {
  const folder = adopted({ 'src/a.js': BUG });
  assert.deepEqual(JSON.parse(read(folder, NAME)), {
    version: 1,
    findings: [{ file: 'src/a.js', rule: 'dead-listener', event: 'dnoe', code: 'job.on("dnoe", () => {});' }],
  });
  const report = check(path.join(folder, 'src'));
  assert.deepEqual([report.status, report.summary.baselined], [0, 1]);
  assert.deepEqual(places(check(folder, '--no-baseline')), ['src/a.js:3']);
});

test('entries survive edits, and a new finding like an old one is told from it', () => {
  const folder = adopted();
  write(folder, {
    'src/a.js': `\n\n${BUG.replaceAll('job', 'task')}`,
    'src/b.js': BUG.replace('job.on(', "job.once('dnoe', console.log);\njob.on("),
  });
  assert.deepEqual(places(check(folder)), ['src/b.js:3']);
});

test('a partial run changes only the entries that it has checked', () => {
  const folder = adopted();
  write(folder, { 'src/a.js': CLEAN, 'src/b.js': CLEAN, 'src/c.js': BUG });
  radar(folder, '--prune-baseline', '--rule', 'dead-listener=off');
  assert.deepEqual(filesIn(folder), ['src/a.js', 'src/b.js']);
  radar(folder, '--update-baseline', 'src/a.js', 'src/c.js');
  assert.deepEqual(filesIn(folder), ['src/b.js', 'src/c.js']);
});

test('pruning removes what is fixed or deleted, and adds nothing', () => {
  const folder = adopted({ 'a.js': BUG, 'b.js': BUG, 'c.js': BUG });
  write(folder, { 'a.js': CLEAN, 'd.js': program('doen') });
  fs.rmSync(path.join(folder, 'b.js'));
  assert.match(check(folder).notices[0].message, /2 findings no longer found; --prune-baseline/);
  assert.deepEqual(places(check(folder, '--prune-baseline')), ['d.js:3']);
  assert.deepEqual(filesIn(folder), ['c.js']);
});

test('a run that is incomplete prunes nothing', () => {
  const folder = adopted();
  write(folder, { 'src/a.js': `${BUG}(` });
  assert.equal(radar(folder, '--prune-baseline').status, 2);
  assert.deepEqual(filesIn(folder), ['src/a.js', 'src/b.js']);
});

test('a write that fails leaves the old baseline whole, and nothing beside it', () => {
  const folder = adopted();
  const [before, listing] = [read(folder, NAME), fs.readdirSync(folder)];
  write(folder, { 'src/c.js': BUG });
  assertRefused(shell(folder, 'ulimit -f 0; radar --update-baseline'), /cannot write the baseline: File too large/);
  assert.deepEqual([read(folder, NAME), fs.readdirSync(folder)], [before, listing]);
});

test('a baseline that is missing, damaged or from the future is refused', () => {
  assertRefused(radar(project({ 'a.js': BUG }), '--baseline', 'old.json'), /old\.json: cannot read the baseline/);
  assertRefused(radar(project({ 'a.js': BUG, [NAME]: '<<<<<<< HEAD' })), /radar-baseline\.json: .*line 1/);
  assertRefused(radar(project({ 'a.js': BUG, [NAME]: { version: 2 } }), '--update-baseline'), /the file's version is 2/);
});

test("a workspace uses the monorepo's baseline", () => {
  const folder = adopted({ 'radar.config.json': { baseline: NAME }, 'a/package.json': { name: 'a' }, 'a/job.js': BUG });
  assert.deepEqual(filesIn(folder), ['a/job.js']);
  assert.equal(check(path.join(folder, 'a')).summary.baselined, 1);
});
