// Radar inside someone else's process, which it must never take down.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BUG, assertRefused, launcher, places, project, repository, run } from '../support/project.mjs';

/** Only the workers load the addon, so the thread that loaded it ends first. */
const HOST = `
const { once } = require('node:events');
const { Worker } = require('node:worker_threads');
const start = (code) => new Worker(
  "const { parentPort, workerData } = require('node:worker_threads'); const radar = require(workerData);" + code,
  { eval: true, workerData: process.argv[1] },
);
async function findings() {
  const worker = start('radar.analyze().then((report) => parentPort.postMessage(report.diagnostics.length))');
  const [[count]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return count;
}
async function interrupt(call) {
  const worker = start(call);
  await once(worker, 'message');
  await worker.terminate();
}`;

const SCHEDULES = {
  'in turn': 'for (let n = 0; n < 24; n++) total += await findings();',
  'side by side': `for (let n = 0; n < 4; n++) {
    for (const count of await Promise.all(Array.from({ length: 6 }, findings))) total += count;
  }`,
  'after others were ended in the middle of a call': `for (let n = 0; n < 24; n++) {
    await interrupt(n % 2 ? 'radar.analyze(); parentPort.postMessage(0)' : 'parentPort.postMessage(0); radar.analyzeSync()');
    total += await findings();
  }`,
};

for (const [how, schedule] of Object.entries(SCHEDULES)) {
  test(`worker threads call the API ${how}`, () => {
    const script = `${HOST}\n(async () => { let total = 0; ${schedule} console.log(total); })();`;
    const { status, signal, stdout, stderr } = run(project({ 'job.js': BUG }), process.execPath, ['-e', script, repository]);
    assert.deepEqual({ status, signal, stdout, stderr }, { status: 0, signal: null, stdout: '24\n', stderr: '' });
  });
}

const limited = (limit, ...args) =>
  run(project({ 'job.js': BUG }), 'bash', ['-c', `ulimit ${limit}; exec "$@"`, 'bash', process.execPath, launcher, ...args]);

test('with room for few stacks, fewer threads do the work', { skip: process.platform !== 'linux' }, () => {
  const { status, stdout, stderr } = limited('-v 3000000', '--threads', '16', '--format', 'json');
  assert.equal(status, 1, stderr);
  assert.deepEqual(places(JSON.parse(stdout)), ['job.js:3']);
});

test('with room for none, the limit is named', { skip: process.platform !== 'linux' }, () => {
  assertRefused(limited('-d 600000'), /cannot start a thread.*768 MB.*ulimit/);
});
