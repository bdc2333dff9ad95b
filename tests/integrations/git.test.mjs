import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { BUG, CLEAN, assertRefused, check, gitProject, launcher, link, places, project, radar, repository, run, succeed, write } from '../support/project.mjs';

function stage(folder, files) {
  write(folder, files);
  succeed(folder, 'git', '--literal-pathspecs', 'add', '--force', '--', ...Object.keys(files));
}

test('--staged reads the index, not the working tree', () => {
  const folder = gitProject({ 'old.js': BUG });
  stage(folder, { 'src/a.js': BUG, 'src/b.js': CLEAN, 'src/c.js': BUG });
  write(folder, { 'src/a.js': CLEAN, 'src/b.js': BUG, 'untracked.js': "'dnoe' (" });
  fs.rmSync(path.join(folder, 'src/c.js'));
  const report = check(folder, '--staged');
  assert.deepEqual([places(report), report.notices], [['src/a.js:3', 'src/c.js:3'], []]);
  assert.deepEqual(places(check(path.join(folder, 'src'), '--staged')), ['a.js:3', 'c.js:3']);
  assert.match(radar(folder, '--staged').stdout, /src\/a\.js[^]*"dnoe"[^]*src\/c\.js/);
});

test('--staged reports a finding whose other end is staged', () => {
  const source = (name) => `const job = new (require('events'))();\nsetTimeout(() => job.emit('${name}'));\nmodule.exports = job;`;
  const folder = gitProject({ 'job.js': source('done'), 'main.js': "require('./job').on('done', () => {});" });
  stage(folder, { 'job.js': source('finished') });
  assert.ok(places(check(folder, '--staged')).includes('main.js:1'));
});

test('--staged passes when nothing relevant is staged', () => {
  const folder = gitProject({ 'old.js': BUG, 'broken.js': '(' });
  assert.equal(radar(folder, '--staged').status, 0);
  stage(folder, { 'README.md': '# A', 'dist/out.js': BUG });
  assert.equal(radar(folder, '--staged').status, 0);
});

test('--staged works before the first commit, and says when there is no repository', () => {
  const folder = project({});
  assertRefused(radar(folder, '--staged'), /--staged cannot read the index: .*not a git repository/);
  succeed(folder, 'git', 'init', '--quiet');
  stage(folder, { 'a.js': BUG });
  assert.deepEqual(places(check(folder, '--staged')), ['a.js:3']);
});

test('file names are never options or commands', () => {
  const names = ['$(touch ran).js', '--output=ran.js', ':(glob)*.js', 'a\nb "é".js'];
  const folder = gitProject({});
  stage(folder, Object.fromEntries(names.map((name) => [name, BUG])));
  write(folder, Object.fromEntries(names.map((name) => [name, CLEAN])));
  assert.deepEqual(places(check(folder, '--staged')), names.map((name) => `${name}:3`));
  assert.deepEqual(fs.readdirSync(folder).filter((name) => name.startsWith('ran')), []);
});

const HOOKS = {
  husky: { '.husky/pre-commit': 'npx --no -- radar --staged\n' },
  'husky and lint-staged': { '.husky/pre-commit': 'npx --no -- lint-staged\n', '.lintstagedrc.json': { '*': 'radar' } },
  'lint-staged running --staged': {
    '.husky/pre-commit': 'npx --no -- lint-staged\n',
    'lint-staged.config.js': "module.exports = { '*': () => 'radar --staged' };",
  },
};

for (const [tools, files] of Object.entries(HOOKS)) {
  test(`through ${tools}, a bug blocks the commit and its fix passes`, () => {
    const folder = gitProject({ ...files, 'radar.config.json': { ignore: ['vendor'] }, 'old.js': BUG });
    link(folder, 'node_modules/.bin/radar', launcher);
    link(folder, 'node_modules/.bin/lint-staged', path.join(repository, 'node_modules/.bin/lint-staged'));
    succeed(folder, path.join(repository, 'node_modules/.bin/husky'));

    stage(folder, { 'src/my job.js': BUG, 'README.md': '# A', 'vendor/lib.js': BUG });
    const blocked = run(folder, 'git', ['commit', '--message', 'Add a job']);
    assert.notEqual(blocked.status, 0);
    assert.match(blocked.stdout + blocked.stderr, /error\[dead-listener\][^]*src\/my job\.js:3:5[^]*1 error,/);

    stage(folder, { 'src/my job.js': CLEAN });
    succeed(folder, 'git', 'commit', '--message', 'Add a job');
    write(folder, { 'README.md': '# B' });
    succeed(folder, 'git', 'commit', '--all', '--message', 'Reword');
    write(folder, { 'src/my job.js': BUG });
    assert.notEqual(run(folder, 'git', ['commit', '--all', '--message', 'Break the job']).status, 0);
    assert.equal(succeed(folder, 'git', 'rev-list', '--count', 'HEAD'), '3\n');
  });
}
