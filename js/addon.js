'use strict';

/**
 * @typedef {object} Addon The exports of `src/addon.rs`. Options and results are JSON text.
 * @property {(args: string[], layout: () => string) => number} main
 * @property {(options: string, asGraph: boolean, session?: unknown) => Promise<string>} analyze
 * @property {(options: string, asGraph: boolean, session?: unknown) => string} analyzeSync
 * @property {() => unknown} createSession
 * @property {(report: string, options: string) => string} format
 * @property {() => string} rules
 */

/** @type {Addon | undefined} */
let addon;

/** A build from source, then the platform packages. On Linux, trying both is faster than detecting the C library. */
function candidates() {
  const platform = `${process.platform}-${process.arch}`;
  const suffixes = { linux: ['-gnu', '-musl'], win32: ['-msvc'] }[/** @type {string} */ (process.platform)] ?? [''];
  return ['./radar.node', ...suffixes.map((suffix) => `event-radar-${platform}${suffix}`)];
}

/** @returns {Addon} */
function load() {
  if (addon) return addon;
  const failures = [];
  for (const candidate of candidates()) {
    try {
      return (addon = /** @type {Addon} */ (require(candidate)));
    } catch (error) {
      const { code, message } = /** @type {NodeJS.ErrnoException} */ (error);
      if (code !== 'MODULE_NOT_FOUND') failures.push(`${candidate}: ${message}`);
    }
  }
  if (failures.length > 0) throw new Error(`the native addon does not load:\n  ${failures.join('\n  ')}`);
  throw new Error(
    `no native addon is installed for ${process.platform}-${process.arch} (looked for ${candidates().join(', ')}).\n` +
      'Install event-radar again without --ignore-scripts and --omit=optional. In a clone, run `npm run build`, ' +
      'which needs Rust.',
  );
}

exports.load = load;
