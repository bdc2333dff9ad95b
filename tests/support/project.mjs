// Projects in temporary folders, and the `radar` command run on them.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const repository = fileURLToPath(new URL('../..', import.meta.url));
export const launcher = path.join(repository, 'js', 'radar.js');

/** Without what would tie a child process to the terminal, the test runner, or the git hook that runs the tests. */
export const environment = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(GIT_|FORCE_COLOR|NO_COLOR|NODE_TEST_|RUST_BACKTRACE|HUSKY)/.test(name)),
);

/** A program whose line 3 listens for `heard`. It emits only 'done'. */
export const program = (heard) => `const { EventEmitter } = require('node:events');
const job = new EventEmitter();
job.on(${JSON.stringify(heard)}, () => {});
job.on('done', () => {});
job.emit('done');
`;
export const BUG = program('dnoe');
export const CLEAN = program('done');

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'radar-test-')));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

/** Writes texts, buffers, and objects as JSON. `null` writes nothing. */
export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    if (content === null) continue;
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  }
}

export function project(files) {
  const folder = fs.mkdtempSync(path.join(scratch, 'project-'));
  write(folder, { 'package.json': { private: true }, ...files });
  return folder;
}

export const read = (folder, name) => fs.readFileSync(path.join(folder, name), 'utf8');

export function link(folder, name, target) {
  fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  fs.symlinkSync(target, path.join(folder, name));
}

export function run(cwd, command, args, env = {}) {
  const result = spawnSync(command, args, { cwd, env: { ...environment, ...env }, encoding: 'utf8', maxBuffer: Infinity });
  assert.ifError(result.error);
  return result;
}

/** Runs a command that must succeed, and gives its output. */
export function succeed(cwd, command, ...args) {
  const { status, stdout, stderr } = run(cwd, command, args);
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${stdout}\n${stderr}`);
  return stdout;
}

/** Runs a shell script in which `radar` is the command. */
export const shell = (cwd, script) =>
  run(cwd, 'bash', ['-c', `radar() { "$NODE" "$RADAR" "$@"; }; ${script}`], { NODE: process.execPath, RADAR: launcher });

export const radar = (cwd, ...args) => run(cwd, process.execPath, [launcher, ...args]);

/** The JSON report, with the exit code as `status`. */
export function check(cwd, ...args) {
  const { status, stdout, stderr } = radar(cwd, '--format', 'json', ...args);
  assert.ok(stdout, stderr);
  return { ...JSON.parse(stdout), status };
}

/** Each finding as `file:line`. */
export const places = (report) => report.diagnostics.map(({ file, line }) => `${file}:${line}`);

export function assertRefused({ status, stdout, stderr }, message) {
  assert.match(stderr, message);
  assert.deepEqual({ status, stdout }, { status: 2, stdout: '' });
}

/** A project whose files are in a first commit. */
export function gitProject(files) {
  const folder = project({ '.gitignore': 'node_modules\n', ...files });
  succeed(folder, 'git', 'init', '--quiet');
  const settings = { 'user.name': 'Test', 'user.email': 'test@example.com', 'commit.gpgsign': 'false' };
  for (const [key, value] of Object.entries(settings)) succeed(folder, 'git', 'config', key, value);
  succeed(folder, 'git', 'add', '--all');
  succeed(folder, 'git', 'commit', '--quiet', '--message', 'Start');
  return folder;
}
