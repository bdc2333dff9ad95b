'use strict';

// Gives ESLint, which asks file by file, the results of one analysis of the project.

const fs = require('node:fs');
const path = require('node:path');
const api = require('./index.js');

/** After such a pause, the next file belongs to another run of ESLint, as in an editor, and any file may have changed. */
const PAUSE_MS = 5000;

/**
 * @typedef {object} Analysis
 * @property {import('./types.js').Report} report
 * @property {Set<string>} extraRules The rules that it has switched on.
 * @property {Set<string>} served The files that ESLint has asked about.
 * @property {number} startedAt
 */

/** @type {Map<string, Analysis>} By the folder that each covers. */
const analyses = new Map();
let lastUse = 0;
/** @type {{ root: string, session?: import('./types.js').Session } | undefined} What was analysed last. */
let latest;

/** @param {string} file */
function* foldersAround(file) {
  for (let folder = path.dirname(file); folder !== file; file = folder, folder = path.dirname(folder)) yield folder;
}

/**
 * The real path of a file, which need not exist.
 * @param {string} file
 * @returns {string}
 */
function realPath(file) {
  const isEnd = fs.existsSync(file) || path.dirname(file) === file;
  return isEnd ? fs.realpathSync(file) : path.join(realPath(path.dirname(file)), path.basename(file));
}

/**
 * Whether the disk has had this text since before `time`.
 * @param {string} file
 * @param {string} text
 * @param {number} time
 */
function wasSavedBefore(file, text, time) {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return stats !== undefined && stats.ctimeMs < time + 1 && fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '') === text;
}

/**
 * @param {string} filename
 * @param {string} text What ESLint has for the file, which may be unsaved.
 * @param {string[]} extraRules Rules that are off by default, and on in ESLint.
 * @param {string} cwd
 */
function findingsIn(filename, text, extraRules, cwd) {
  if (Date.now() - lastUse > PAUSE_MS) analyses.clear();
  const file = realPath(filename);
  const folders = [...foldersAround(file)];
  /** @param {Analysis | undefined} analysis */
  const isCurrent = (analysis) =>
    analysis !== undefined &&
    !analysis.served.has(file) &&
    extraRules.every((rule) => analysis.extraRules.has(rule)) &&
    wasSavedBefore(file, text, analysis.startedAt);

  let root = folders.find((folder) => analyses.has(folder));
  if (root === undefined || !isCurrent(analyses.get(root))) {
    const hasManifest = (/** @type {string} */ folder) => fs.existsSync(path.join(folder, 'package.json'));
    root = folders.find(hasManifest) ?? folders.find((folder) => folder === realPath(cwd)) ?? path.dirname(file);
    const rules = new Set([...(analyses.get(root)?.extraRules ?? []), ...extraRules]);
    const startedAt = Date.now();
    const levels = Object.fromEntries([...rules].map((rule) => [rule, 'warn']));
    // An editor asks about one package again and again.
    latest = latest?.root === root ? { root, session: latest.session ?? api.createSession() } : { root };
    const report = (latest.session ?? api).analyzeSync({ cwd: root, files: { [file]: text }, rules: levels });
    analyses.set(root, { report, extraRules: rules, served: new Set(), startedAt });
  }
  const { report, served } = /** @type {Analysis} */ (analyses.get(root));
  served.add(file);
  lastUse = Date.now();
  const shown = path.relative(root, file).replaceAll(path.sep, '/');
  return {
    diagnostics: report.diagnostics.filter((diagnostic) => diagnostic.file === shown),
    failures: report.notices.filter((notice) => notice.fatal && (notice.file === shown || notice.kind === 'crash')),
  };
}

exports.findingsIn = findingsIn;
