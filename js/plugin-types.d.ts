import type { Options } from './types.js';

// These are spelled out, since unplugin's own types import those of every bundler.
type Factory<Plugin> = (options?: radar.PluginOptions) => Plugin;
type Named = { name: string };
type Applied = { apply(compiler: unknown): void };

declare const radar: {
  vite: Factory<Named>;
  rollup: Factory<Named>;
  rolldown: Factory<Named>;
  farm: Factory<Named>;
  unloader: Factory<Named>;
  raw: (options: radar.PluginOptions | undefined, meta: object) => Named;
  esbuild: Factory<Named & { setup(build: unknown): void }>;
  webpack: Factory<Applied>;
  rspack: Factory<Applied>;
};

declare namespace radar {
  interface PluginOptions extends Options {
    /** What stops the build. `error` includes a check that is incomplete. Default: `error`; in Vite's server, `never`. */
    failOn?: 'error' | 'warning' | 'never';
  }
}

export = radar;
