/** ESLint's types are not imported, so that these need no particular version of them. */
interface Plugin {
  meta: { name: string; version: string };
  /** `RULE` reports what is proved, `possible-RULE` the rest, and `incomplete` a file that Radar could not check. */
  rules: Record<string, any>;
  configs: {
    recommended: { name: string; plugins: Record<string, any>; rules: Record<string, 'error' | 'warn'> };
  };
}

declare const radar: Plugin;
export = radar;
