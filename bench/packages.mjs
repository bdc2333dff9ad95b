// Installs published packages outside the repository, and runs Radar on copies of them.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** @typedef {{ name: string, version: string, paths: string[] }} Package */

export const home = process.env.RADAR_BENCH ?? path.join(os.tmpdir(), 'radar-bench');
export const launcher = path.join(import.meta.dirname, '..', 'js', 'radar.js');
export const corpus = JSON.parse(fs.readFileSync(path.join(import.meta.dirname, 'corpus.json'), 'utf8'));

/**
 * Gives the folder that holds the packages' `node_modules`. No install script runs.
 * @param {string} label
 * @param {Record<string, string>} dependencies
 */
export function install(label, dependencies) {
  const folder = path.join(home, label);
  const manifest = JSON.stringify({ private: true, dependencies });
  const stamp = path.join(folder, 'installed.json');
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === manifest) return folder;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), manifest);
  const npm = spawnSync('npm', ['install', '--ignore-scripts', '--legacy-peer-deps', '--silent'], { cwd: folder, stdio: 'inherit' });
  if (npm.status !== 0) throw new Error(`npm install failed in ${folder}`);
  fs.writeFileSync(stamp, manifest);
  return folder;
}

/**
 * A copy of an installed package outside `node_modules`, which tools skip, but where it still finds its dependencies.
 * @param {string} folder
 * @param {string} name
 */
export function checkOut(folder, name) {
  const copy = path.join(folder, 'copies', name);
  fs.rmSync(copy, { recursive: true, force: true });
  fs.cpSync(path.join(folder, 'node_modules', name), copy, { recursive: true });
  return copy;
}

/**
 * The corpus packages with the given names, or all of them.
 * @param {string[]} names
 * @returns {(Package & { cwd: string })[]}
 */
export function corpusPackages(names) {
  /** @type {Package[]} */
  const all = corpus.packages;
  const folder = install('corpus', Object.fromEntries(all.map(({ name, version }) => [name, version])));
  const chosen = all.filter(({ name }) => names.length === 0 || names.includes(name));
  return chosen.map((entry) => Object.assign({ cwd: checkOut(folder, entry.name) }, entry));
}

/**
 * @param {string} cwd
 * @param {string[]} paths
 */
export function sources(cwd, paths) {
  const expand = (/** @type {string} */ name) => fs.statSync(path.join(cwd, name)).isFile()
    ? [name]
    : fs.readdirSync(path.join(cwd, name), { recursive: true, encoding: 'utf8' }).map((inner) => path.join(name, inner));
  return paths.flatMap(expand).filter((name) => /(?<!\.d|\.min)\.[cm]?[jt]s$/.test(name) && !name.includes('node_modules')).sort();
}

/**
 * @param {string} cwd
 * @param {string[]} args
 * @returns {import('../js/types.js').Report}
 */
export function check(cwd, args) {
  const run = spawnSync(process.execPath, [launcher, ...args, '--format', 'json'], { cwd, encoding: 'utf8', maxBuffer: Infinity });
  if (run.status !== 0 && run.status !== 1) throw new Error(`Radar failed in ${cwd}: ${run.stderr}`);
  return JSON.parse(run.stdout);
}
