// Runs every tests/**/*.test.mjs under Node's runner, which takes no glob in Node 20. Arguments go to the runner.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const files = fs
  .readdirSync(path.join(root, 'tests'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.mjs') && !name.includes('node_modules'))
  .map((name) => path.join('tests', name))
  .sort();
const options = ['--test', '--test-reporter=spec', '--test-concurrency=2', ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, [...options, ...files], { cwd: root, stdio: 'inherit' }).status ?? 1;
