import { spawn } from 'node:child_process';
import { appendFile } from 'node:fs/promises';
import { queue } from './queue.js';

queue.on('job', async (file) => {
  const child = spawn('convert', [file, '-resize', '128x128', `${file}.png`]);
  child.on('error', () => queue.fail(file));
  await appendFile('jobs.log', `${file}\n`);
  child.on('exit', () => queue.finish(file));
});
