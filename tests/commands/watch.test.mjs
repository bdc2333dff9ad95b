import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { BUG, CLEAN, environment, launcher, project, write } from '../support/project.mjs';

test('--watch checks again after each change, outlives a bad config, and ends on Ctrl-C', { timeout: 60_000 }, async (t) => {
  const folder = project({ 'src/job.js': CLEAN });
  const child = spawn('sh', ['-c', 'exec "$@" 2>&1', 'sh', process.execPath, launcher, '--watch'], { cwd: folder, env: environment });
  t.after(() => child.kill('SIGKILL'));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function printed(pattern) {
    const { value, done } = await lines.next();
    assert.ok(!done, `the output ended before ${pattern}`);
    if (!pattern.test(value)) await printed(pattern);
  }

  await printed(/^0 errors, 0 warnings in 1 file/);
  write(folder, { 'src/job.js': BUG });
  await printed(/^1 error,/);
  write(folder, { 'src/new/folder/job.js': BUG });
  await printed(/^2 errors,/);
  write(folder, { 'radar.config.json': { rule: {} } });
  await printed(/unknown key 'rule'/);
  write(folder, { 'radar.config.json': { rules: { 'dead-listener': 'warn' } } });
  await printed(/^0 errors, 2 warnings/);

  child.kill('SIGINT');
  assert.deepEqual(await once(child, 'exit'), [null, 'SIGINT']);
});
