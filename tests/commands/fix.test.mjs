import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { BUG, CLEAN, check, environment, launcher, link, places, project, radar, read, succeed, write } from '../support/project.mjs';

const source = (first, second) =>
  `const job = new (require('events'))();\n/*é*/ job.on('${first}', () => {}); job.on(\`${second}\`, () => {});\njob.emit('done'); // ü\n`;
const utf16 = (code) => Buffer.from(`\ufeff${code.replace('é', '😀')}`, 'utf16le');
const ENCODINGS = {
  'bom-crlf.js': (code) => Buffer.from(`\ufeff${code.replaceAll('\n', '\r\n')}`),
  'cr.js': (code) => Buffer.from(code.replaceAll('\n', '\r')),
  'latin1.js': (code) => Buffer.from(code, 'latin1'),
  'utf16be.js': (code) => utf16(code).swap16(),
  'utf16le.js': utf16,
  'page.html': (code) => Buffer.from(`<p>😀</p><script>${code}</script>`),
};

test("--fix keeps a file's encoding, line ends, quotes, mode and links", () => {
  const folder = project(Object.fromEntries(Object.entries(ENCODINGS).map(([name, encode]) => [name, encode(source('dnoe', 'donee'))])));
  fs.chmodSync(path.join(folder, 'cr.js'), 0o751);
  link(folder, 'link.js', 'cr.js');
  const before = fs.readdirSync(folder);
  const { status, stdout, stderr } = radar(folder, '--fix');
  assert.equal(status, 0, stdout + stderr);
  assert.match(stderr, /fixed 2 findings in latin1\.js/);
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    assert.deepEqual(fs.readFileSync(path.join(folder, name)), encode(source('done', 'done')), name);
  }
  assert.deepEqual([fs.statSync(path.join(folder, 'cr.js')).mode & 0o777, fs.readlinkSync(path.join(folder, 'link.js'))], [0o751, 'cr.js']);
  assert.deepEqual(fs.readdirSync(folder), before);
});

test('--fix leaves a guess alone, even at the level error, and reports it', () => {
  const guess = `${BUG}require('unknown')(job);`;
  const folder = project({ 'guess.js': guess, 'proved.js': BUG });
  const report = check(folder, '--fix', '--rule', 'dead-listener=error');
  assert.deepEqual([report.status, places(report), report.diagnostics[0].fix.text], [1, ['guess.js:3'], '"done"']);
  assert.deepEqual([read(folder, 'guess.js'), read(folder, 'proved.js')], [guess, CLEAN]);
});

test('--fix leaves a read-only file alone', () => {
  const folder = project({ 'a.js': BUG });
  fs.chmodSync(path.join(folder, 'a.js'), 0o444);
  const { status, stderr } = radar(folder, '--fix');
  assert.deepEqual([status, stderr, read(folder, 'a.js')], [2, 'radar: a.js is not fixed: it is read-only\n', BUG]);
});

test('--fix leaves alone a file that changed during the run', { timeout: 300_000 }, async () => {
  // The baseline is read after the analysis, so as a pipe it holds the run at that point.
  const folder = project({ 'a.js': BUG });
  const pipe = path.join(folder, 'known');
  succeed(folder, 'mkfifo', pipe);
  const child = spawn(process.execPath, [launcher, '--fix', '--baseline', pipe], { cwd: folder, env: environment });
  const ended = Promise.all([text(child.stderr), text(child.stdout), once(child, 'exit')]);
  const writer = await fs.promises.open(pipe, 'w');
  const baseline = JSON.stringify({ version: 1, findings: [] });
  fs.rmSync(pipe);
  write(folder, { 'a.js': `// edited\n${BUG}`, known: baseline });
  await writer.writeFile(baseline);
  await writer.close();
  const [stderr, , [status]] = await ended;
  assert.deepEqual([status, stderr, read(folder, 'a.js')], [2, 'radar: a.js is not fixed: it changed during the run\n', `// edited\n${BUG}`]);
});
