import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { BUG, CLEAN, assertRefused, check, launcher, places, program, project, radar, read, repository, run, shell } from '../support/project.mjs';

const ESCAPE = '\u001b';

test('a finding has its place, its event, the other end and a fix', () => {
  const report = check(project({ 'src/job.js': BUG }), 'src/');
  assert.equal(report.status, 1);
  assert.equal(report.diagnostics.length, 1);
  const [{ rule, severity, event, file, line, column, related, help, fix }] = report.diagnostics;
  assert.deepEqual(
    { rule, severity, event, file, line, column },
    { rule: 'dead-listener', severity: 'error', event: 'dnoe', file: 'src/job.js', line: 3, column: 5 },
  );
  assert.match(help, /'done'/);
  assert.ok(related.some((end) => end.line === 2));
  assert.match(fix.text, /done/);
  assert.deepEqual(report.summary, { files: 1, lines: 5, listenSites: 2, emitSites: 1, undecidedSites: 0, suppressed: 0, baselined: 0 });
});

test('text quotes the source, and closes with a summary', () => {
  const { status, stdout, stderr } = radar(project({ 'job.js': BUG }));
  assert.match(stdout, /^error\[dead-listener\]: .*\n.*job\.js:3:5\n/);
  assert.match(stdout, /3 │ job\.on\("dnoe"/);
  assert.match(stdout, /\n1 error, 0 warnings in 1 file: 2 listen sites, 1 emit site, 0 undecided\.\n$/);
  assert.deepEqual({ status, stderr }, { status: 1, stderr: '' });
});

test('warnings fail only past --max-warnings, and --quiet hides them', () => {
  const folder = project({ 'job.js': BUG });
  const warned = (...args) => check(folder, '--rule', 'dead-listener=warn', ...args);
  assert.deepEqual([warned(), warned('--max-warnings', '1'), warned('--max-warnings', '0')].map(({ status }) => status), [0, 0, 1]);
  assert.equal(warned().diagnostics[0].severity, 'warning');
  assert.deepEqual(warned('--quiet').diagnostics, []);
  assert.deepEqual(check(folder, '--rule', 'dead-listener=off').diagnostics, []);
});

test('a bad flag or path is refused with its cause', () => {
  const folder = project({ 'job.js': CLEAN });
  assertRefused(radar(folder, '--formt', 'json'), /--format/);
  assertRefused(radar(folder, '--rule', 'dead-listner=off'), /did you mean 'dead-listener'/);
  assertRefused(radar(folder, '--rule', 'dead-listener'), /NAME=off/);
  assertRefused(radar(folder, '--sensitivity', 'high'), /baseline, event, listener, combined/);
  assertRefused(radar(folder, '--threads', '0'), /--threads/);
  assertRefused(radar(folder, 'scr'), /cannot check scr: No such file/);
});

test("--version is the package's", () => {
  assert.equal(radar(repository, '--version').stdout, `radar ${JSON.parse(read(repository, 'package.json')).version}\n`);
});

test('--stats counts undecided sites by reason, and times the phases', () => {
  const folder = project({ 'job.js': "require('absent').make().on('x', () => {});" });
  const { stats, summary } = check(folder, '--stats');
  assert.deepEqual(Object.values(stats.undecided), [summary.undecidedSites]);
  assert.ok(stats.phases.total >= stats.phases.load);
  assert.equal(stats.counts.programs, 1);
  assert.match(radar(folder, '--stats').stdout, /Undecided sites by reason\n +1 {2}\w/);
  assert.equal(check(folder).stats, undefined);
});

test('a file has the same findings alone, with its folder, and from any directory', () => {
  const folder = project({
    'lib/bus.js': "module.exports = new (require('events'))();",
    'lib/log.js': "const bus = require('./bus');\nbus.on('saved', () => {});\nbus.on('svaed', () => {});",
    'main.js': "require('./lib/log');\nrequire('./lib/bus').emit('saved');",
  });
  assert.deepEqual(places(check(folder)), ['lib/log.js:3']);
  assert.deepEqual(places(check(folder, 'lib/log.js')), ['lib/log.js:3']);
  assert.deepEqual(places(check(path.join(folder, 'lib'))), ['log.js:3']);
  assert.deepEqual(places(check(path.dirname(folder), path.join(folder, 'lib'))), [`${path.basename(folder)}/lib/log.js:3`]);
  assert.deepEqual(places(check(folder, 'main.js')), []);
});

test('output is the same bytes for any thread count and order of paths', () => {
  const files = Array.from({ length: 40 }, (_, n) => [`${'abc'[n % 3]}/${n}.js`, `${program(`done${n}`)}require('absent${n}');`]);
  const folder = project({ ...Object.fromEntries(files), 'b/package.json': { name: 'b' } });
  for (const command of [['--format', 'json'], ['--format', 'text'], ['--format', 'sarif'], ['graph'], ['graph', '--format', 'html']]) {
    const first = radar(folder, ...command, 'a', 'b', 'c', '--threads', '1').stdout;
    assert.match(first, /done39/);
    assert.equal(radar(folder, ...command, 'c', 'b', 'a', 'c/2.js', '--threads', '4').stdout, first);
  }
});

test('colour and progress appear on a terminal only, and NO_COLOR removes the colour', { skip: process.platform !== 'linux' }, () => {
  const folder = project({ 'job.js': BUG });
  const onTerminal = (env) =>
    run(folder, 'script', ['-qc', '"$NODE" "$RADAR"', '/dev/null'], { TERM: 'xterm', NODE: process.execPath, RADAR: launcher, ...env }).stdout;
  assert.ok(onTerminal({}).includes(`${ESCAPE}[0m`));
  assert.match(onTerminal({}), /radar: reading 1 file/);
  assert.ok(!onTerminal({ NO_COLOR: '1' }).includes(`${ESCAPE}[0m`));
  assert.ok(!radar(folder).stdout.includes(ESCAPE));
});

test('a closed pipe, a slow pipe and a full disk end cleanly', { skip: process.platform !== 'linux' }, () => {
  const folder = project(Object.fromEntries(Array.from({ length: 600 }, (_, n) => [`${n}.js`, BUG])));
  const whole = radar(folder).stdout;
  assert.ok(whole.length > 100_000, 'the report must not fit in a pipe');

  const closed = shell(folder, 'radar | head -n 1; exit "${PIPESTATUS[0]}"');
  assert.deepEqual([closed.status, closed.stderr], [1, '']);
  // Touching process.stdout makes the pipe non-blocking.
  const slow = shell(folder, `"$NODE" -e 'process.stdout.write(""); require(process.env.RADAR)' | (sleep 1; cat)`);
  assert.equal(slow.stdout, whole);
  assertRefused(shell(folder, 'radar > /dev/full'), /^radar: cannot write the output: No space left/);
});

test('the code that is checked is never run', () => {
  const trap = "require('fs').writeFileSync('ran', '');";
  const folder = project({ 'index.js': `${trap} require('dep');`, 'radar.config.js': trap, 'node_modules/dep/index.js': trap });
  assert.equal(check(folder).summary.files, 2);
  assert.throws(() => read(folder, 'ran'), { code: 'ENOENT' });
});
