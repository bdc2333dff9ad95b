import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { before, test } from 'node:test';
import { BUG, assertRefused, link, project, read, repository, run, succeed, write } from '../support/project.mjs';

const folder = project({ 'src/job.js': BUG });
const npx = (...args) => run(folder, 'npx', ['--no', '--', ...args]);

before(() => {
  const [{ filename }] = JSON.parse(succeed(repository, 'npm', 'pack', '--json', '--ignore-scripts', '--pack-destination', folder));
  succeed(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', `./${filename}`);
});

test('the packed package runs as a command', () => {
  const { status, stdout } = npx('radar', 'src/');
  assert.equal(status, 1);
  assert.match(stdout, /error\[dead-listener\][^]*src\/job\.js:3:5/);
});

test('the packed package can be required and imported', () => {
  const print = 'console.log(report.diagnostics[0].rule, typeof plugin.vite);';
  write(folder, {
    'use.cjs': `const report = require('event-radar').analyzeSync({ paths: ['src'] });
      const plugin = require('event-radar/plugin'); require('event-radar/schema.json'); ${print}`,
    'use.mjs': `import { analyze } from 'event-radar'; import plugin from 'event-radar/plugin';
      const report = await analyze({ paths: ['src'] }); ${print}`,
  });
  for (const script of ['use.cjs', 'use.mjs']) assert.equal(succeed(folder, process.execPath, script), 'dead-listener function\n');
});

test('the packed package has types', () => {
  // The project has esbuild, and none of the other bundlers.
  link(folder, 'node_modules/esbuild', path.join(repository, 'node_modules/esbuild'));
  write(folder, {
    'typed.mts': `import { build } from 'esbuild';
      import { analyze, format } from 'event-radar';
      import eslint from 'event-radar/eslint';
      import plugin from 'event-radar/plugin';
      export const text: string = format(await analyze({ rules: { 'mixed-call': 'warn' } }), 'sarif');
      build({ plugins: [plugin.esbuild({ failOn: 'warning' })] });
      export const name: string = eslint.configs.recommended.name;
      // @ts-expect-error
      analyze({ sensitivity: 'high' });`,
  });
  const flags = ['--noEmit', '--strict', '--module', 'nodenext'];
  assert.equal(succeed(folder, path.join(repository, 'node_modules/.bin/tsc'), ...flags, 'typed.mts'), '');
});

test('the plugins fit the types of their tools', () => {
  const typed = project({
    'tools.mts': `import type { Linter } from 'eslint';
      import type { RollupOptions } from 'rollup';
      import type { UserConfig } from 'vite';
      import type { Configuration } from 'webpack';
      import eslint from 'event-radar/eslint';
      import radar from 'event-radar/plugin';
      export const configs: [Linter.Config, RollupOptions, UserConfig, Configuration] =
        [eslint.configs.recommended, { plugins: [radar.rollup()] }, { plugins: [radar.vite()] }, { plugins: [radar.webpack()] }];`,
  });
  link(typed, 'node_modules/event-radar', repository);
  for (const tool of ['eslint', 'rollup', 'vite', 'webpack']) link(typed, `node_modules/${tool}`, path.join(repository, 'node_modules', tool));
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
  assert.equal(succeed(typed, path.join(repository, 'node_modules/.bin/tsc'), ...flags, 'tools.mts'), '');
});

test("the packed package holds the pages that its README links to", () => {
  const root = path.join(folder, 'node_modules/event-radar');
  const pages = [...read(root, 'README.md').matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, page]) => page);
  assert.ok(pages.length > 0);
  assert.deepEqual(pages.filter((page) => !fs.existsSync(path.join(root, page))), []);
});

test('the loader finds a platform package, and says why when no addon loads', { skip: process.platform !== 'linux' }, () => {
  const addon = path.join(folder, 'node_modules/event-radar/js/radar.node');
  const binary = fs.readFileSync(addon);
  fs.writeFileSync(addon, 'not a library');
  assertRefused(npx('radar', 'src'), /the native addon does not load:\n.*radar\.node: .*(too short|ELF)/);
  fs.rmSync(addon);
  assertRefused(npx('radar', 'src'), /no native addon is installed[^]*--ignore-scripts/);

  const platformPackage = `node_modules/event-radar-linux-${process.arch}-gnu`;
  write(folder, { [`${platformPackage}/package.json`]: { main: 'radar.node' }, [`${platformPackage}/radar.node`]: binary });
  assert.equal(npx('radar', 'src').status, 1);
});
