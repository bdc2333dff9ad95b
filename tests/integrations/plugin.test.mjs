import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import * as esbuild from 'esbuild';
import radar from 'event-radar/plugin';
import * as rollup from 'rollup';
import * as vite from 'vite';
import webpack from 'webpack';
import { BUG, CLEAN, project, read, write } from '../support/project.mjs';

const viteConfig = (root, options, build) => ({ root, build: { ssr: 'main.js', ...build }, configFile: false, logLevel: 'silent', plugins: [radar.vite(options)] });
const rollupConfig = (cwd, options) => ({ input: path.join(cwd, 'main.js'), output: { dir: path.join(cwd, 'dist') }, plugins: [radar.rollup({ cwd, ...options })] });
const webpackConfig = (cwd, options) => ({ context: cwd, entry: './main.js', output: { path: path.join(cwd, 'dist') }, target: 'node', mode: 'none', plugins: [radar.webpack({ cwd, ...options })] });
function esbuildConfig(cwd, options, ...plugins) {
  const settings = { entryPoints: [path.join(cwd, 'main.js')], bundle: true, platform: 'node', write: false, logLevel: 'silent' };
  return { ...settings, plugins: [radar.esbuild({ cwd, ...options }), ...plugins] };
}

function follow(watcher, onResult) {
  watcher.on('event', ({ code, error }) => (code === 'ERROR' || code === 'BUNDLE_END') && onResult(error?.message ?? ''));
  return () => watcher.close();
}

/** `build` gives the text of main.js's bundle. `watch` tells each build's errors, and gives a function that stops it. */
const BUNDLERS = {
  Vite: {
    build: async (root, options) => (await vite.build(viteConfig(root, options, { write: false }))).output[0].code,
    watch: async (root, onResult) => follow(await vite.build(viteConfig(root, {}, { watch: {} })), onResult),
  },
  Rollup: {
    build: async (cwd, options) => (await (await rollup.rollup(rollupConfig(cwd, options))).generate({})).output[0].code,
    watch: async (cwd, onResult) => follow(rollup.watch(rollupConfig(cwd)), onResult),
  },
  esbuild: {
    build: async (cwd, options) => (await esbuild.build(esbuildConfig(cwd, options))).outputFiles[0].text,
    async watch(cwd, onResult) {
      const observer = { name: 'observer', setup: (build) => build.onEnd(({ errors }) => void onResult(errors[0]?.text ?? '')) };
      const context = await esbuild.context(esbuildConfig(cwd, {}, observer));
      await context.watch();
      return () => context.dispose();
    },
  },
  webpack: {
    async build(cwd, options) {
      const [error] = (await promisify(webpack)(webpackConfig(cwd, options))).compilation.errors;
      if (error) throw error;
      return read(cwd, 'dist/main.js');
    },
    async watch(cwd, onResult) {
      const report = (fatal, stats) => onResult(fatal ? 'the watch has died' : (stats.compilation.errors[0]?.message ?? ''));
      const watching = webpack(webpackConfig(cwd)).watch({}, report);
      return () => new Promise((resolve) => watching.close(resolve));
    },
  },
};

for (const [name, { build, watch }] of Object.entries(BUNDLERS)) {
  test(`${name}: a bug stops the build, and clean code builds`, async () => {
    await assert.rejects(build(project({ 'main.js': BUG })), /error\[dead-listener\][^]*main\.js:3:5/);
    assert.match(await build(project({ 'main.js': CLEAN })), /done/);
  });

  test(`${name}: a warning is printed, and stops the build only if failOn says so`, async (t) => {
    const warn = t.mock.method(console, 'warn', () => {});
    const [folder, rules] = [project({ 'main.js': BUG }), { 'dead-listener': 'warn' }];
    assert.match(await build(folder, { rules }), /dnoe/);
    assert.match(warn.mock.calls[0].arguments[0], /warning\[dead-listener\]/);
    await assert.rejects(build(folder, { rules, failOn: 'warning' }), /warning\[dead-listener\]/);
  });

  test(`${name}: a watch outlives a bug in its first build, and in a later one`, { timeout: 120_000 }, async (t) => {
    const folder = project({ 'main.js': BUG });
    let latest;
    t.after(await watch(folder, (errors) => (latest = errors)));
    // A watcher may miss a write that comes just after a build, so the file is saved until it has seen one.
    async function until(expected, text) {
      for (let round = 0; latest === undefined || !expected.test(latest); round++) {
        if (text && round % 40 === 0) write(folder, { 'main.js': `${text}// ${round}` });
        await sleep(50, undefined, { signal: t.signal });
      }
    }
    await until(/error\[dead-listener\]/);
    await until(/^$/, CLEAN);
    await until(/error\[dead-listener\]/, BUG);
    await until(/^$/, CLEAN);
  });
}
