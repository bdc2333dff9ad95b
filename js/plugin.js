'use strict';

const { createUnplugin } = require('unplugin');
const { analyze, format } = require('./index.js');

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
  let threshold = failOn ?? 'error';

  /** Radar reads the sources from disk: a bundler's transformed modules have other lines. */
  async function check() {
    const report = await analyze(options);
    const text = () => format(report, { cwd: options.cwd, files: options.files });
    if (fails(report, threshold)) throw new Error(`Radar found problems:\n\n${text()}`);
    // Not every bundler gives this hook a way to warn.
    if (report.diagnostics.length > 0 || report.notices.some((notice) => notice.fatal)) console.warn(text());
  }

  return {
    name: 'radar',
    buildStart: check,
    vite: {
      configResolved(config) {
        options.cwd ??= config.root;
        if (config.command === 'serve') threshold = failOn ?? 'never';
      },
    },
  };
}

module.exports = createUnplugin(radar);
