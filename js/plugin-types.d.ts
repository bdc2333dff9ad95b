import type { UnpluginInstance } from 'unplugin';
import type { Options } from './types.js';

/** `radar.vite(options)`, `radar.rollup(options)`, `radar.esbuild(options)`, `radar.webpack(options)` and so on. */
declare const radar: UnpluginInstance<radar.PluginOptions | undefined, false>;

declare namespace radar {
  interface PluginOptions extends Options {
    /** What stops the build. `error` includes a check that is incomplete. Default: `error`; in Vite's server, `never`. */
    failOn?: 'error' | 'warning' | 'never';
  }
}

export = radar;
