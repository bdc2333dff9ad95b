import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { BUG, CLEAN, check, gitProject, link, places, project, succeed, write } from '../support/project.mjs';

const MINIFIED = `${BUG.replaceAll('\n', '')}${'(function(a){return a})(1);'.repeat(200)}`;

test('ignored, installed, built and minified files are skipped, unless they are named', () => {
  const skipped = ['dist/a.js', 'gen/a.js', 'made/a.js', 'node_modules/dep/a.js', '.cache/a.js', 'src/a.min.js', 'src/typed.js', 'emitted/a.js'];
  const folder = project({
    ...Object.fromEntries(skipped.map((name) => [name, BUG])),
    '.gitignore': 'gen/\nmade/*\n',
    'tsconfig.json': { compilerOptions: { outDir: 'emitted' } },
    'src/build/a.js': BUG,
    'src/typed.ts': CLEAN,
    'src/vendor.js': MINIFIED,
  });
  const report = check(folder);
  assert.deepEqual(places(report), ['src/build/a.js:3']);
  assert.deepEqual(report.notices.map(({ kind, file }) => [kind, file]), [['skipped', '.cache'], ['skipped', 'src/vendor.js']]);
  assert.match(report.notices[0].message, /: \.cache, dist, emitted, src\/a\.min\.js, src\/typed\.js\. Name one/);
  for (const name of skipped) assert.deepEqual(places(check(folder, name)), [`${name}:3`]);
  assert.deepEqual(places(check(folder, 'dist', 'made', 'src/vendor.js')), ['dist/a.js:3', 'made/a.js:3', 'src/vendor.js:1']);
});

test("webpack's bundle is skipped with a notice, unless it is named", () => {
  const folder = project({ 'a.js': CLEAN, 'bin/tool.js': `${BUG}/******/ (function () { // webpackBootstrap\n})();` });
  const report = check(folder);
  assert.deepEqual([places(report), report.notices.map(({ file }) => file)], [[], ['bin/tool.js']]);
  assert.deepEqual(places(check(folder, 'bin/tool.js')), ['bin/tool.js:3']);
});

test('a folder called scripts marks tools only inside the project', () => {
  const text = "exports.play = (player) => { require('child_process').spawn(player).unref(); };";
  const folder = project({ 'scripts/app/package.json': {}, 'scripts/app/index.js': text, 'scripts/app/scripts/demo.js': text });
  assert.deepEqual(places(check(`${folder}/scripts/app`)), ['index.js:1']);
});

test('what is skipped is not mentioned if it holds no code, or the config ignores it', () => {
  const files = { 'a.js': CLEAN, '.github/workflows/ci.yml': '', 'build/make.js': BUG, 'a.min.js': BUG };
  assert.deepEqual(check(project({ ...files, 'radar.config.json': { ignore: ['build/', '*.min.js'] } })).notices, []);
});

test("a node_modules that git keeps holds the project's own sources, unless an installer would fill it", () => {
  const files = {
    'packages/node_modules/@acme/files/package.json': { name: '@acme/files' },
    'packages/node_modules/@acme/files/index.js': "module.exports = () => require('fs').createWriteStream('a');",
    'packages/node_modules/app/main.js': "require('@acme/files')().on('end', () => {});",
    'node_modules/dep/index.js': BUG,
  };
  const unignored = check(project({ ...files, '.gitignore': 'node_modules\n!packages/node_modules\n' }));
  assert.deepEqual([places(unignored), unignored.notices], [['packages/node_modules/app/main.js:1'], []]);

  const folder = gitProject({ ...files, 'a.js': CLEAN });
  assert.deepEqual(places(check(folder)), []);
  succeed(folder, 'git', 'add', '--force', 'packages', 'node_modules');
  assert.deepEqual(places(check(folder)), ['packages/node_modules/app/main.js:1']);
  write(folder, { '.gitignore': '!node_modules\n' });
  assert.match(check(folder).notices[0].message, /skipped as .*: node_modules\./);
});

test('compiled files are read when their folder is checked, or when they are imported', () => {
  const compiled = `${BUG}//# sourceMappingURL=x.js.map\n`;
  const folder = project({ 'src/a.js': "require('../lib/b');", 'lib/a.js': compiled, 'lib/b.js': compiled });
  const filesRead = (...paths) => check(folder, '--stats', ...paths).stats.counts['files read'];
  assert.deepEqual([filesRead('src'), filesRead('lib/b.js'), filesRead()], [2, 3, 3]);
});

test('a folder with no source files fails, and a file of another kind is passed over', () => {
  const folder = project({ 'notes/a.md': '# A', 'job.js': CLEAN });
  const outcome = (report) => [report.status, ...report.notices.map(({ kind, file }) => `${kind} ${file}`)];
  assert.deepEqual(outcome(check(folder, 'notes')), [2, 'no-sources notes']);
  assert.deepEqual(outcome(check(folder, 'notes/a.md')), [0, 'no-sources notes/a.md']);
});

test('files need no package.json', () => {
  const folder = project({ 'package.json': null, 'a.js': BUG, 'deep/b.js': BUG });
  assert.deepEqual(places(check(folder)), ['a.js:3', 'deep/b.js:3']);
  assert.deepEqual(places(check(folder, 'a.js')), ['a.js:3']);
  assert.deepEqual(places(check(folder, 'deep/b.js', 'a.js', '.')), ['a.js:3', 'deep/b.js:3']);
});

test('paths may hold spaces, signs and any letters', () => {
  const folder = project({
    'my código/#1 ?/名前 😀.js': `${BUG}require('./other');`,
    'my código/#1 ?/other.js': '',
    '-x.js': BUG,
  });
  const report = check(folder, '--', '-x.js', 'my código');
  assert.deepEqual([places(report), report.notices], [['-x.js:3', 'my código/#1 ?/名前 😀.js:3'], []]);
});

test('a linked file is checked once, and loops of links end', () => {
  const folder = project({ 'src/a.js': BUG, 'elsewhere/b.js': BUG });
  link(folder, 'src/alias.js', 'a.js');
  link(folder, 'src/up', '..');
  link(folder, 'src/ping', 'pong');
  link(folder, 'src/pong', 'ping');
  link(folder, 'src/out', '../elsewhere');
  link(folder, 'elsewhere/back', '../src');
  const report = check(folder, 'src');
  assert.deepEqual([places(report), report.notices], [['elsewhere/b.js:3', 'src/a.js:3'], []]);
});

test("dependencies are found through pnpm's links", () => {
  const store = 'node_modules/.pnpm';
  const folder = project({
    'main.js': "const job = require('jobs').start();\njob.on('done', () => {});\njob.on('dnoe', () => {});",
    [`${store}/jobs@1/node_modules/jobs/index.js`]:
      "const Base = require('base');\nexports.start = () => { const job = new Base(); setTimeout(() => job.emit('done')); return job; };",
    [`${store}/base@1/node_modules/base/index.js`]: "module.exports = class extends require('events') {};",
  });
  link(folder, 'node_modules/jobs', '.pnpm/jobs@1/node_modules/jobs');
  link(folder, `${store}/jobs@1/node_modules/base`, '../../base@1/node_modules/base');
  assert.deepEqual(places(check(folder)), ['main.js:3']);
});

const MONOREPO = {
  'packages/core/package.json': { name: '@acme/core', main: 'dist/index.js' },
  'packages/core/src/index.ts': `import { EventEmitter } from 'node:events';
export class Job extends EventEmitter { run() { this.emit('done'); } }`,
  'packages/core/src/own.js': BUG,
  'packages/app/package.json': { name: 'app', dependencies: { '@acme/core': '*' } },
  'packages/app/main.js': `const job = new (require('@acme/core').Job)();
job.on('done', () => {});
job.on('dnoe', () => {});
job.run();`,
};

for (const [manager, files, isInstalled] of [
  ['npm, installed', { 'package.json': { workspaces: ['packages/*'] } }, true],
  ['npm, not installed', { 'package.json': { workspaces: ['packages/*'] } }, false],
  ['pnpm, not installed', { 'pnpm-workspace.yaml': "packages:\n  - 'packages/**'\n" }, false],
]) {
  test(`a workspace has the same findings alone as in the whole monorepo: ${manager}`, () => {
    const folder = project({ ...MONOREPO, ...files });
    if (isInstalled) link(folder, 'node_modules/@acme/core', '../../packages/core');
    assert.deepEqual(places(check(folder)), ['packages/app/main.js:3', 'packages/core/src/own.js:3']);
    assert.deepEqual(places(check(path.join(folder, 'packages/app'))), ['main.js:3']);
    assert.deepEqual(places(check(path.join(folder, 'packages/core'))), ['src/own.js:3']);
  });
}
