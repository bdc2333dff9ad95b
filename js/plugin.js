'use strict';

const path = require('node:path');
const { createUnplugin } = require('unplugin');
const { analyze, createSession, format } = require('./index.js');

const THRESHOLDS = ['error', 'warning', 'never'];

/**
 * @param {import('./types.js').Report} report
 * @param {string} failOn
 */
function fails(report, failOn) {
  if (failOn === 'never') return false;
  return (
    report.notices.some((notice) => notice.fatal) ||
    report.diagnostics.some((diagnostic) => diagnostic.severity === 'error' || failOn === 'warning')
  );
}

/**
 * @param {import('./plugin-types.js').PluginOptions | undefined} given
 * @returns {import('unplugin').UnpluginOptions}
 */
function radar(given) {
  const { failOn, ...options } = given ?? {};
  if (failOn !== undefined && !THRESHOLDS.includes(failOn)) {
    throw new TypeError(`radar: failOn must be one of ${THRESHOLDS.join(', ')}, not '${failOn}'`);
  }
  let isServer = false;
  let hasBuilt = false;
  /** @type {Error | undefined} */
  let pending;
  /** @type {import('./types.js').Session | undefined} */
  let session;

  /**
   * Gives what should stop the build. Radar reads the sources from disk: a bundler's modules have other lines.
   * @param {(file: string) => void} watch Is told the files of the findings, which need not be in the bundle.
   */
  async function check(watch) {
    let report;
    try {
      report = await (session?.analyze ?? analyze)(options);
    } catch (error) {
      return new Error(`Radar cannot check the project: ${/** @type {Error} */ (error).message}`);
    }
    const failures = report.notices.filter((notice) => notice.fatal);
    for (const { file } of [...report.diagnostics.flatMap((found) => [found, ...found.related]), ...failures]) {
      if (file) watch(path.resolve(options.cwd ?? '.', file));
    }
    const text = () => format(report, { cwd: options.cwd, files: options.files });
    if (fails(report, failOn ?? (isServer ? 'never' : 'error'))) return new Error(`Radar found problems:\n\n${text()}`);
    // Not every bundler gives this hook a way to warn.
    if (report.diagnostics.length > 0 || failures.length > 0) console.warn(text());
    return undefined;
  }

  function renderStart() {
    if (pending) throw pending;
  }

  return {
    name: 'radar',
    async buildStart() {
      const native = this.getNativeBuildContext?.();
      const isRollupWatch = /** @type {{ meta?: { watchMode: boolean } }} */ (this).meta?.watchMode;
      const isWebpack = native?.framework === 'webpack' || native?.framework === 'rspack';
      // A single build keeps nothing. esbuild shows that it watches only by building again.
      if (hasBuilt || isRollupWatch || (isWebpack && native.compiler.watchMode)) session ??= createSession();
      hasBuilt = true;
      const failure = await check((file) => native?.framework === 'esbuild' || this.addWatchFile(file));
      if (isWebpack) {
        // What a hook throws ends `webpack --watch`.
        if (failure) native.compilation?.errors.push(failure);
      } else if (!isServer && isRollupWatch) {
        // Rollup watches a bundle's modules only once it has loaded them all.
        pending = failure;
      } else if (failure) {
        throw failure;
      }
    },
    rollup: { renderStart },
    rolldown: { renderStart },
    vite: {
      renderStart,
      configResolved(config) {
        options.cwd ??= config.root;
        isServer = config.command === 'serve';
      },
    },
  };
}

module.exports = createUnplugin(radar);
