import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { check, places, project, repository, run } from '../support/project.mjs';

const yarn = path.join(repository, 'node_modules/@yarnpkg/cli-dist/bin/yarn.js');
const FILES = {
  'package.json': { private: true, dependencies: { renamed: 'file:./packages/jobs', base: 'file:./packages/base' } },
  'yarn.lock': '',
  'main.js': "const job = require('renamed/start')();\njob.on('done', () => {});\njob.on('dnoe', () => {});",
  'packages/jobs/package.json': { name: 'jobs', version: '1.0.0', exports: { './start': './lib/a.js' }, peerDependencies: { base: '*' } },
  'packages/jobs/lib/a.js':
    "const Base = require('base');\nmodule.exports = () => { const job = new Base(); setTimeout(() => job.emit('done')); return job; };",
  'packages/base/package.json': { name: 'base', version: '1.0.0' },
  'packages/base/index.js': "module.exports = class extends require('events') {};",
};

for (const settings of ['', 'pnpEnableInlining: false\ncompressionLevel: 9\n']) {
  test(`dependencies are read from Plug'n'Play's archives${settings && ', compressed and with a table of its own'}`, () => {
    const folder = project({ ...FILES, '.yarnrc.yml': `enableNetwork: false\nenableTelemetry: false\n${settings}` });
    const home = project({});
    const install = run(folder, process.execPath, [yarn, 'install', '--no-immutable'], { YARN_GLOBAL_FOLDER: home });
    assert.equal(install.status, 0, install.stdout);
    fs.rmSync(path.join(folder, 'packages'), { recursive: true });
    const report = check(folder);
    assert.deepEqual([places(report), report.notices], [['main.js:3'], []]);

    for (const name of fs.readdirSync(path.join(home, 'cache'))) fs.truncateSync(path.join(home, 'cache', name), 100);
    const damaged = check(folder);
    assert.deepEqual([damaged.status, damaged.notices.map(({ kind }) => kind)], [0, ['unresolved-import']]);
  });
}
