import assert from 'node:assert/strict';
import { test } from 'node:test';
import { analyze, analyzeSync, createSession, format, graph } from 'event-radar';
import { BUG, CLEAN, places, program, project, radar, write } from '../support/project.mjs';

test('the API gives what the command prints', async () => {
  const cwd = project({ 'src/job.js': BUG, 'broken.js': '(' });
  const report = await analyze({ cwd, sensitivity: 'event' });
  assert.deepEqual(analyzeSync({ cwd }), report);
  for (const name of ['text', 'json', 'sarif', 'github']) {
    assert.equal(format(report, { format: name, cwd }), radar(cwd, '--format', name).stdout);
  }
  assert.deepEqual(await graph({ cwd, paths: ['src'] }), JSON.parse(radar(cwd, 'graph', 'src').stdout));
});

test('a session follows the disk, and analyses only the program that has changed', async () => {
  const [cwd, session] = [project({ 'a.js': BUG, 'b.js': CLEAN }), createSession()];
  assert.deepEqual(await session.analyze({ cwd }), await analyze({ cwd }));
  write(cwd, { 'b.js': BUG });
  const report = session.analyzeSync({ cwd, stats: true });
  assert.deepEqual([places(report), report.stats.counts['surveys reused']], [['a.js:3', 'b.js:3'], 1]);
});

test('texts in memory replace files, and add files that can be imported', async () => {
  const cwd = project({ 'src/a.js': BUG });
  const files = { 'src/a.js': `${CLEAN}require('../new/b'); // \ud83d`, 'new/b.js': BUG };
  const report = await analyze({ cwd, files, rules: { 'dead-listener': 'warn' } });
  assert.deepEqual([places(report), report.notices, report.diagnostics[0].severity], [['new/b.js:3'], [], 'warning']);
  assert.match(format(report, { cwd, files }), /3 │ job\.on\("dnoe"/);
  assert.match(format(report, 'text'), /at new\/b\.js:3:5/);
});

test('errors reject the promise, and name their cause', async () => {
  const cwd = project({ 'broken.js': '(' });
  await assert.rejects(analyze({ cwd, paths: ['absent'] }), /cannot check absent/);
  await assert.rejects(analyze({ cwd, path: ['.'] }), /unknown option 'path'; did you mean 'paths'/);
  await assert.rejects(analyze({ cwd, paths: 'src' }), /in the option 'paths'/);
  await assert.rejects(analyze({ cwd, rules: { 'dead-emit': 'on' } }), /unknown level 'on'/);
  await assert.rejects(analyze('src'), TypeError);
  await assert.rejects(graph({ cwd }), /broken\.js:1/);
  assert.throws(() => analyzeSync({ cwd, threads: 0 }), /in the option 'threads'/);
  assert.throws(() => format({}), /not a report/);
});

test('calls run side by side, each with its own files', async () => {
  const cwd = project({});
  const events = Array.from({ length: 12 }, (_, n) => `done${n}`);
  const reports = await Promise.all(events.map((event) => analyze({ cwd, files: { 'job.js': program(event) } })));
  assert.deepEqual(reports.map((report) => report.diagnostics[0].event), events);
});
