import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import * as esbuild from 'esbuild';
import radar from 'event-radar/plugin';
import * as vite from 'vite';
import { BUG, CLEAN, project } from '../support/project.mjs';

/** Each builds main.js, and gives the bundle's text. */
const BUNDLERS = {
  async Vite(root, options) {
    const build = { ssr: 'main.js', write: false };
    return (await vite.build({ root, build, configFile: false, logLevel: 'silent', plugins: [radar.vite(options)] })).output[0].code;
  },
  async esbuild(cwd, options) {
    const settings = { entryPoints: [path.join(cwd, 'main.js')], bundle: true, platform: 'node', write: false, logLevel: 'silent' };
    return (await esbuild.build({ ...settings, plugins: [radar.esbuild({ cwd, ...options })] })).outputFiles[0].text;
  },
};

for (const [name, bundle] of Object.entries(BUNDLERS)) {
  test(`${name}: a bug stops the build, and clean code builds`, async () => {
    await assert.rejects(bundle(project({ 'main.js': BUG })), /error\[dead-listener\][^]*main\.js:3:5/);
    assert.match(await bundle(project({ 'main.js': CLEAN })), /done/);
  });

  test(`${name}: a warning is printed, and stops the build only if failOn says so`, async (t) => {
    const warn = t.mock.method(console, 'warn', () => {});
    const [folder, rules] = [project({ 'main.js': BUG }), { 'dead-listener': 'warn' }];
    assert.match(await bundle(folder, { rules }), /dnoe/);
    assert.match(warn.mock.calls[0].arguments[0], /warning\[dead-listener\]/);
    await assert.rejects(bundle(folder, { rules, failOn: 'warning' }), /warning\[dead-listener\]/);
  });
}
