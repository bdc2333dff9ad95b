// What release 0.1.0 read and wrote, and every later one must. The files of that folder are never edited.
import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { analyze, format, graph } from 'event-radar';
import { check, read, repository } from '../support/project.mjs';

const cwd = path.join(repository, 'tests/commands/programs/release-0.1.0');
const stored = (name) => JSON.parse(read(cwd, name));

/** Fields may be added, and words may change. */
function assertKeeps(now, then, at = '') {
  if (typeof then !== 'object' || then === null) {
    return /\.(message|help)$/.test(at) ? assert.equal(typeof now, 'string', at) : assert.equal(now, then, at);
  }
  if (Array.isArray(then)) assert.equal(now?.length, then.length, `${at}.length`);
  for (const [key, value] of Object.entries(then)) assertKeeps(now?.[key], value, `${at}.${key}`);
}

test('its config, comments, model and baseline give its report', () => {
  const report = check(cwd);
  assert.equal(report.status, 1);
  assertKeeps(report, stored('report.json'));
});

test('its API options give the same', async () => {
  const options = { config: 'radar.config.json', baseline: 'known.json', sensitivity: 'combined', rules: { 'io-race': 'off' } };
  const switches = { staged: false, reportUnusedDisableDirectives: true, stats: true, threads: 1 };
  assertKeeps(await analyze({ cwd, paths: ['.'], files: {}, ...options, ...switches }), stored('report.json'));
});

test('a report that it wrote can be put in each format', () => {
  const report = stored('report.json');
  assert.match(format(report, { format: 'text', cwd }), /error\[dead-listener\][^]*job\.on\('dnoe'/);
  assert.match(format(report, 'github'), /^::error file=src\/comments\.js,line=10,/m);
  assert.equal(JSON.parse(format(report, 'sarif')).runs[0].results.length, report.diagnostics.length);
  assertKeeps(JSON.parse(format(report, 'json')), report);
});

test('the graph has its nodes and edges', async () => {
  const [now, then] = [await graph({ cwd, paths: ['src/comments.js'] }), stored('graph.json')];
  assert.equal(now.version, then.version);
  const idNow = then.nodes.map((node) => {
    const same = now.nodes.find((other) => ['kind', 'file', 'line', 'column'].every((key) => other[key] === node[key]));
    assertKeeps(same, { ...node, id: same?.id }, `${node.file}:${node.line}`);
    return same.id;
  });
  for (const edge of then.edges) {
    const same = now.edges.find(({ kind, from, to }) => kind === edge.kind && from === idNow[edge.from] && to === idNow[edge.to]);
    assertKeeps(same, { kind: edge.kind, event: edge.event }, JSON.stringify(edge));
  }
});
