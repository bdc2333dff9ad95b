// The flags that users of ESLint and oxlint expect.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { BUG, CLEAN, assertRefused, check, gitProject, launcher, link, places, project, radar, read, run, shell, succeed, write } from '../support/project.mjs';

test('--init writes a config and a baseline, and overwrites nothing the second time', () => {
  const folder = gitProject({ 'a.js': BUG });
  const first = radar(folder, '--init');
  assert.match(first.stdout, /^Wrote radar\.config\.json\.\nradar-baseline\.json: written with 1 finding[^]*put this line in \.git\/hooks\/pre-commit: npx/);
  assert.deepEqual([first.status, radar(folder).status, fs.existsSync(path.join(folder, '.git/hooks/pre-commit'))], [0, 0, false]);

  const baseline = read(folder, 'radar-baseline.json');
  write(folder, { 'b.js': BUG, 'radar.config.json': '{ /* mine */ }' });
  assert.match(radar(folder, '--init').stdout, /^Kept the config in radar\.config\.json\.\nKept the baseline\./);
  assert.deepEqual([read(folder, 'radar.config.json'), read(folder, 'radar-baseline.json')], ['{ /* mine */ }', baseline]);
});

test('on a terminal, --init offers a hook, which then blocks a commit', { skip: process.platform !== 'linux' }, () => {
  const folder = gitProject({ "bob's app/package.json": {}, "bob's app/a.js": CLEAN });
  const app = path.join(folder, "bob's app");
  const answer = (reply) => shell(app, `echo ${reply} | script -qec '"$NODE" "$RADAR" --init' /dev/null`).stdout;
  assert.match(answer('n'), /\[y\/N\][^]*put this line in/);
  assert.match(answer('y'), /Wrote \.\.\/\.git\/hooks\/pre-commit/);
  assert.match(answer('y'), /Kept \.\.\/\.git\/hooks\/pre-commit/);
  link(app, 'node_modules/.bin/radar', launcher);
  write(app, { 'a.js': BUG });
  assert.match(run(folder, 'git', ['commit', '--all', '--message', 'Break']).stderr, /error\[dead-listener\]/);

  succeed(folder, 'git', 'config', 'core.hooksPath', '.husky/_');
  write(folder, { '.husky/pre-commit': 'npm test\n' });
  assert.match(answer('y'), /put this line in \.\.\/\.husky\/pre-commit/);
  assert.equal(read(folder, '.husky/pre-commit'), 'npm test\n');
});

test('--rules lists the rules, and `rules` is still a folder', () => {
  const folder = project({ 'rules/a.js': BUG });
  assert.match(radar(folder, '--rules').stdout, /^dead-listener +on +\S[^]*\nmixed-call +off +\S/m);
  assert.deepEqual(places(check(folder, 'rules')), ['rules/a.js:3']);
});

test('--print-config gives what applies to a file', () => {
  const config = { rules: { 'io-race': 'warn' }, overrides: [{ files: ['test/'], rules: { 'dead-emit': 'off' } }], ignore: ['test/b.js'] };
  const folder = project({ 'radar.config.json': config, 'test/a.js': '', 'test/b.js': '', 'a.md': '' });
  const print = (...args) => JSON.parse(radar(folder, '--print-config', ...args).stdout);
  const { rules, ...rest } = print('test/a.js', '--rule', 'mixed-call=error');
  assert.deepEqual(['dead-listener', 'dead-emit', 'io-race', 'mixed-call'].map((name) => rules[name]), ['on', 'off', 'warn', 'error']);
  assert.deepEqual([rest.config, rest.ignored, rest.sensitivity, rest.baseline], ['radar.config.json', false, 'listener', null]);
  assert.deepEqual([print().rules['dead-emit'], print('test/b.js').ignored], ['on', true]);
  assertRefused(radar(folder, '--print-config', 'a.md'), /a\.md is not a source file/);
  assertRefused(radar(folder, '--print-config', 'test/a.js', 'test/b.js'), /takes one file or folder/);
});

test('-o writes the report to a file, and the summary to stderr', () => {
  const folder = project({ 'a.js': BUG });
  const { status, stdout, stderr } = run(folder, process.execPath, [launcher, '-o', 'reports/radar.txt'], { FORCE_COLOR: '1' });
  assert.deepEqual([status, stdout, read(folder, 'reports/radar.txt')], [1, '', radar(folder).stdout]);
  assert.match(stderr, /^1 error, /);
  succeed(folder, process.execPath, launcher, 'graph', '-o', 'graph.json');
  assert.equal(read(folder, 'graph.json'), radar(folder, 'graph').stdout);
  assertRefused(radar(folder, '-o', 'reports'), /cannot write reports: /);
});

test('--stdin-filename checks its input as a file of the project', () => {
  const folder = project({
    'src/open.js': "module.exports = () => require('fs').createWriteStream('a');",
    'src/other.js': BUG,
    input: Buffer.from("\ufeff\r\nrequire('./open')().on('end', () => {});", 'utf16le'),
  });
  const { status, stdout } = shell(folder, 'radar --stdin-filename src/new.js < input');
  assert.equal(status, 1);
  assert.match(stdout, /src\/new\.js:2:21[^]*require\('\.\/open'\)[^]*1 error,/);
  assertRefused(radar(folder, '--stdin-filename', 'a.js', '--fix'), /cannot be used with/);
});

test('a PATH may be a glob, unless a file has that name', () => {
  const names = ['[id].js', 'dist/a.js', 'i.js', 'packages/a/src/a.js', 'packages/a/test/a.js', 'src/deep/a.ts', 'src/b.js'];
  const folder = project({ ...Object.fromEntries(names.map((name) => [name, BUG])), 'packages/a/package.json': {} });
  const files = (...paths) => check(folder, ...paths).diagnostics.map(({ file }) => file);
  assert.deepEqual(files('src/*.js'), ['src/b.js']);
  assert.deepEqual(files('**/a.{js,ts}'), ['packages/a/src/a.js', 'packages/a/test/a.js', 'src/deep/a.ts']);
  assert.deepEqual(files('packages/*/src', '[id].js', 'dist/*.js'), ['[id].js', 'dist/a.js', 'packages/a/src/a.js']);
  assertRefused(radar(folder, 'src/*.mjs'), /cannot check src\/\*\.mjs: no source file matches it/);
  assertRefused(radar(folder, 'src/[a.js'), /as a pattern: unclosed/);
});
