import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import Ajv from 'ajv';
import { BUG, assertRefused, check, places, project, radar, read, repository } from '../support/project.mjs';

const fitsSchema = new Ajv().compile(JSON.parse(read(repository, 'schema.json')));
const severities = (report) => report.diagnostics.map(({ file, severity }) => `${file} ${severity}`);

test('levels come from the rules, then the overrides, then the flags', () => {
  const config = {
    $schema: './node_modules/event-radar/schema.json',
    rules: { 'dead-listener': 'warn' },
    overrides: [
      { files: ['src/core'], rules: { 'dead-listener': 'error' } },
      { files: ['*.test.js'], rules: { 'dead-listener': 'off' } },
    ],
    ignore: ['./legacy/**', '!legacy/kept.js'],
    sensitivity: 'combined',
  };
  assert.ok(fitsSchema(config));
  const folder = project({
    'radar.config.json': `// The team's choices\n${JSON.stringify(config)}`,
    ...Object.fromEntries(['src/a.js', 'src/core/b.js', 'src/core/b.test.js', 'legacy/c.js', 'legacy/kept.js'].map((name) => [name, BUG])),
    'legacy/broken.js': '<<<<<<<',
  });
  const report = check(folder);
  assert.deepEqual([severities(report), report.notices], [['legacy/kept.js warning', 'src/a.js warning', 'src/core/b.js error'], []]);
  assert.deepEqual(severities(check(path.join(folder, 'src'))), ['a.js warning', 'core/b.js error']);
  assert.deepEqual(severities(check(folder, 'src/core', '--rule', 'dead-listener=warn')), ['src/core/b.js warning', 'src/core/b.test.js warning']);
  assert.equal(check(folder, 'legacy/c.js').status, 0);
});

test('each package has the nearest config above it, unless --config names one', () => {
  const folder = project({
    'package.json': { radar: { rules: { 'dead-listener': 'warn' } } },
    'strict.json': {},
    'a/package.json': { name: 'a' },
    'a/job.js': BUG,
    'b/package.json': { name: 'b' },
    'b/radar.config.json': { rules: { 'dead-listener': 'off' } },
    'b/job.js': BUG,
  });
  assert.deepEqual(severities(check(folder)), ['a/job.js warning']);
  assert.deepEqual(severities(check(folder, '--config', 'strict.json')), ['a/job.js error', 'b/job.js error']);
  assertRefused(radar(folder, '--config', 'absent.json'), /absent\.json: No such file/);
});

for (const [config, message] of [
  [{ ignores: [] }, /radar\.config\.json: unknown key 'ignores'; did you mean 'ignore'\?/],
  [{ rules: { 'dead-emits': 'off' } }, /in 'rules': unknown rule 'dead-emits'; did you mean 'dead-emit'\?/],
  [{ rules: { 'dead-emit': 2 } }, /unknown level '2'; expected one of: off, warn, error/],
  [{ overrides: [{ file: ['a'], rules: {} }] }, /in 'overrides': unknown key 'file'; did you mean 'files'\?/],
  [{ ignore: 'dist' }, /in 'ignore': expected a list/],
  [{ sensitivity: 'listeners' }, /did you mean 'listener'/],
  ['', /expected an object/],
  ['{\n  "rules": {\n', /radar\.config\.json: .*line/],
]) {
  test(`the schema and Radar both refuse ${JSON.stringify(config)}`, () => {
    assert.ok(!fitsSchema(config));
    assertRefused(radar(project({ 'radar.config.json': config, 'job.js': BUG })), message);
  });
}

test('patterns and baseline entries match a name however its accents are composed', () => {
  const name = (stem, form) => `${stem}é.js`.normalize(form);
  const folder = project({
    'radar.config.json': { ignore: [name('a', 'NFC')] },
    'radar-baseline.json': { version: 1, findings: [{ file: name('b', 'NFC'), rule: 'dead-listener', event: 'dnoe' }] },
    ...Object.fromEntries(['a', 'b', 'c'].map((stem) => [name(stem, 'NFD'), BUG])),
  });
  assert.deepEqual(places(check(folder)), [`${name('c', 'NFD')}:3`]);
});

test("a user's model stands in for a package", () => {
  const files = {
    'radar.config.json': { models: { queue: './models/queue.tiny.js' } },
    'main.js': "const queue = require('queue').open();\nqueue.on('drained', () => {});\nqueue.on('draind', () => {});",
  };
  const model = `const EventEmitter = require('events');
function Queue() { EventEmitter.call(this); }
$class(Queue, EventEmitter, { label: 'queue', events: ['drained'] }, {});
exports.open = () => new Queue();`;
  assert.deepEqual(places(check(project({ ...files, 'models/queue.tiny.js': model }))), ['main.js:3']);
  assertRefused(radar(project(files)), /cannot read models\/queue\.tiny\.js, the model of 'queue'/);
  assertRefused(radar(project({ ...files, 'models/queue.tiny.js': '\nclass Queue {}' })), /models\/queue\.tiny\.js:2:1: /);
});
