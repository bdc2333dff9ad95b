import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { BUG, CLEAN, assertRefused, check, gitProject, launcher, link, places, project, radar, read, repository, run, succeed, write } from '../support/project.mjs';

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

const commit = (folder, ...args) => run(folder, 'git', ['commit', '--message', 'Change', ...args]);
const SAVER = {
  'package.json': { bin: 'main.js' },
  'bus.js': "module.exports = new (require('events'))();",
  'log.js': "require('./bus').on('saved', () => {});",
  'save.js': "require('./bus').emit('saved');",
  'main.js': "require('./log');\nrequire('./save');",
  'old.js': BUG,
};

test('--staged reports what the commit causes in files that it leaves alone, and nothing older', () => {
  const folder = gitProject(SAVER);
  stage(folder, { 'save.js': `${SAVER['save.js']} // a comment` });
  assert.deepEqual(places(check(folder, '--staged')), []);
  stage(folder, { 'save.js': '' });
  assert.deepEqual(places(check(folder, '--staged')), ['log.js:1']);
  succeed(folder, 'git', 'rm', '--quiet', '--force', '--cached', 'save.js');
  write(folder, SAVER);
  assert.deepEqual(places(check(folder, '--staged')), ['log.js:1']);
});

const OLD_FINDING = { ...SAVER, 'log.js': `${SAVER['log.js']}\nrequire('./bus').on('svaed', () => {});` };
const cacheOf = (folder) => path.join(folder, '.git/radar-cache');

/** What the hook reports after an edit of save.js, and how often it analyses HEAD. */
function hook(folder, text, ...flags) {
  stage(folder, { 'save.js': text });
  const report = check(folder, '--staged', '--stats', ...flags);
  return [places(report), report.stats.counts['analyses of HEAD']];
}

test('--staged analyses HEAD once, and knows the next HEAD from the index', () => {
  const folder = gitProject(OLD_FINDING);
  assert.deepEqual(hook(folder, `${SAVER['save.js']} // 1`), [[], 1]);
  assert.deepEqual(hook(folder, `${SAVER['save.js']} // 2`), [[], 0]);
  stage(folder, { 'notes.txt': 'added', 'new.js': CLEAN });
  succeed(folder, 'git', 'rm', '--quiet', 'old.js');
  check(folder, '--staged');
  commit(folder);
  assert.deepEqual(hook(folder, `${SAVER['save.js']} // 3`), [[], 0]);
  assert.deepEqual(hook(folder, `${SAVER['save.js']} // 3`, '--sensitivity', 'event'), [[], 1]);
  write(folder, { 'radar.config.json': { rules: { 'io-race': 'off' } } });
  assert.deepEqual(hook(folder, `${SAVER['save.js']} // 3`), [[], 1]);
});

test("the hook's cache never makes a finding old that HEAD does not have", () => {
  const folder = gitProject(SAVER);
  for (const attempt of ['// first', '// again']) assert.deepEqual(hook(folder, attempt), [['log.js:1'], 1]);
  commit(folder);
  stage(folder, { 'save.js': SAVER['save.js'] });
  commit(folder);
  assert.deepEqual(hook(folder, '// again'), [['log.js:1'], 1]);
});

test("the hook's cache is replaced if it is damaged, and two hooks can write it at once", async () => {
  const [folder, edited] = [gitProject(OLD_FINDING), `${SAVER['save.js']} // edited`];
  hook(folder, edited);
  for (const damage of [Buffer.from([0, 255, 10]), `${read(folder, '.git/radar-cache')}?`, '']) {
    fs.writeFileSync(cacheOf(folder), damage);
    assert.deepEqual([hook(folder, edited), hook(folder, edited)], [[[], 1], [[], 0]]);
  }
  fs.rmSync(cacheOf(folder));
  await Promise.all([1, 2, 3, 4].map(() => promisify(execFile)(process.execPath, [launcher, '--staged'], { cwd: folder })));
  assert.deepEqual(hook(folder, edited), [[], 0]);
  fs.rmSync(cacheOf(folder));
  fs.mkdirSync(cacheOf(folder));
  assert.deepEqual(hook(folder, edited), [[], 1]);
});

test("--staged reports what a commit to a workspace causes in another's tests", () => {
  const job = (name) => `exports.Job = class extends require('events') { start() { this.emit('${name}'); } };`;
  const folder = gitProject({
    'package.json': { workspaces: ['*'] },
    'kit/package.json': { name: 'kit' },
    'kit/index.js': job('finished'),
    'app/package.json': { dependencies: { kit: '*' } },
    'app/test/job.js': "const { Job } = require('kit');\nnew Job().on('finished', () => {}).start();",
  });
  stage(folder, { 'kit/index.js': job('finishes') });
  assert.deepEqual(places(check(folder, '--staged')), ['app/test/job.js:2']);
});

test('--staged leaves out the programs without events that the commit does not touch', () => {
  const folder = gitProject({ ...SAVER, 'tool.js': "console.log('unrelated');" });
  const programs = (files) => [stage(folder, files), check(folder, '--staged', '--stats').stats.counts.programs][1];
  assert.equal(programs({ 'save.js': `${SAVER['save.js']} // edited` }), 2);
  assert.equal(programs({ 'package.json': { bin: 'tool.js' } }), 3);
});

test('--staged sees files that git does not look at, and those that are added by force', () => {
  const folder = gitProject({ '.gitignore': 'local/\n' });
  stage(folder, { 'assumed.js': BUG, 'local/forced.js': BUG, 'skipped.js': BUG });
  succeed(folder, 'git', 'update-index', '--assume-unchanged', 'assumed.js');
  succeed(folder, 'git', 'update-index', '--skip-worktree', 'skipped.js');
  write(folder, { 'assumed.js': CLEAN, 'skipped.js': CLEAN, 'local/other.js': '(' });
  const report = check(folder, '--staged');
  assert.deepEqual([places(report), report.notices], [['assumed.js:3', 'local/forced.js:3', 'skipped.js:3'], []]);
});

for (const where of ['the main worktree', 'a linked worktree']) {
  test(`in ${where}, a hook that changes folder checks each way of committing`, () => {
    const main = gitProject({ 'app/package.json': {}, 'app/a.js': CLEAN, 'app/b.js': CLEAN });
    fs.writeFileSync(path.join(main, '.git/hooks/pre-commit'), `#!/bin/sh\ncd app && "${process.execPath}" "${launcher}" --staged`, { mode: 0o755 });
    const folder = where === 'a linked worktree' ? path.join(project({}), 'linked') : main;
    if (folder !== main) succeed(main, 'git', 'worktree', 'add', '--quiet', folder);

    write(folder, { 'app/a.js': BUG, 'app/b.js': `${CLEAN}// changed` });
    assert.match(commit(folder, '--all').stderr, /a\.js:3:5[^]*1 error,/);
    assert.match(commit(folder, 'app/a.js').stderr, /a\.js:3:5[^]*1 error,/);
    succeed(folder, 'git', 'add', 'app/a.js');
    assert.match(commit(folder).stderr, /a\.js:3:5[^]*1 error,/);
    assert.equal(commit(folder, 'app/b.js').status, 0);
    assert.equal(succeed(folder, 'git', 'rev-list', '--count', 'HEAD'), '2\n');
  });
}

test('a file that is moved keeps its entries in the baseline, and a copy gets none', () => {
  const folder = gitProject({ 'old.js': BUG });
  succeed(folder, process.execPath, launcher, '--update-baseline');
  succeed(folder, 'git', 'mv', 'old.js', 'new.js');
  assert.deepEqual([check(folder, '--staged').status, check(folder).notices], [0, []]);
  succeed(folder, process.execPath, launcher, '--prune-baseline');
  assert.match(read(folder, 'radar-baseline.json'), /"new\.js"/);
  write(folder, { 'copy.js': BUG });
  assert.deepEqual(places(check(folder)), ['copy.js:3']);
});

test('a baseline that a merge left in conflict, or that is in another encoding, is told how to mend', () => {
  const folder = gitProject({ 'radar-baseline.json': { version: 1, findings: [] } });
  for (const name of ['first', 'second']) {
    succeed(folder, 'git', 'checkout', '--quiet', '-b', name, ...(name === 'second' ? ['HEAD~'] : []));
    write(folder, { [`${name}.js`]: BUG });
    succeed(folder, process.execPath, launcher, '--update-baseline');
    succeed(folder, 'git', 'add', '--all');
    commit(folder);
  }
  run(folder, 'git', ['merge', 'first']);
  assertRefused(radar(folder), /radar-baseline\.json: line 5 has a merge-conflict marker.*--ours.*--update-baseline/);
  succeed(folder, 'git', 'checkout', '--ours', 'radar-baseline.json');
  assert.equal(check(folder, '--update-baseline').summary.baselined, 2);

  const text = read(folder, 'radar-baseline.json');
  write(folder, { 'radar-baseline.json': Buffer.from(`\ufeff${text}`, 'utf16le') });
  assert.equal(radar(folder).status, 0);
  write(folder, { 'radar-baseline.json': Buffer.from(text, 'utf16le') });
  assertRefused(radar(folder), /encoding other than UTF-8.*Save it as UTF-8/);
});

test("SARIF and GitHub paths start at the repository's top, wherever Radar runs", () => {
  const folder = gitProject({ 'app/package.json': {}, 'app/a.js': BUG, 'app/broken.js': '(' });
  for (const format of ['sarif', 'github']) {
    const { stdout } = radar(path.join(folder, 'app'), '--format', format);
    assert.equal(stdout, radar(folder, '--format', format, 'app').stdout);
    assert.match(stdout, /app\/a\.js/);
  }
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
    assert.notEqual(commit(folder, 'src/my job.js').status, 0);
    assert.equal(succeed(folder, 'git', 'rev-list', '--count', 'HEAD'), '3\n');
  });
}
