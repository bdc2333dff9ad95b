/** Checks a project off the main thread. Rejects if Radar cannot start, as with a bad option or a missing path. */
export function analyze(options?: Options): Promise<Report>;

/** The same, blocking the thread that calls it. */
export function analyzeSync(options?: Options): Report;

/** Gives the same reports, and repeats only the work that depends on what has changed since its last run. */
export interface Session {
  analyze: typeof analyze;
  analyzeSync: typeof analyzeSync;
}

export function createSession(): Session;

/** The event-based call graph. Also rejects if a file in `paths` cannot be analysed. */
export function graph(options?: Options): Promise<Graph>;

/** Writes a report as the command line would. */
export function format(report: Report, options?: Format | FormatOptions): string;

export type RuleName =
  | 'dead-listener'
  | 'dead-emit'
  | 'listener-race'
  | 'io-race'
  | 'state-race'
  | 'unhandled-error'
  | 'listener-leak'
  | 'ineffective-removal'
  | 'invalid-listener'
  | 'write-after-end'
  | 'missing-error-listener'
  | 'double-callback'
  | 'unsettled-promise'
  | 'early-completion'
  | 'mixed-call'
  | 'type-error'
  | 'unreachable-function';

export type Level = 'off' | 'warn' | 'error';
export type Sensitivity = 'baseline' | 'event' | 'listener' | 'combined';
export type Format = 'text' | 'json' | 'sarif' | 'github';

export interface Options {
  /** Where findings are reported: files, folders or globs. The package around them is read too. Default: `cwd`. */
  paths?: string[];
  /** What all paths are relative to, in the options and in the report. Default: the process's. */
  cwd?: string;
  /** Texts to use in place of files, which need not exist. */
  files?: Record<string, string>;
  /** A config file, in place of the nearest one. */
  config?: string;
  sensitivity?: Sensitivity;
  /** These win over the config's. */
  rules?: Partial<Record<RuleName, Level>>;
  /** Check git's index, and report what the commit touches or causes. */
  staged?: boolean;
  /** A baseline file, in place of the nearest one; or `false` for none. */
  baseline?: string | false;
  reportUnusedDisableDirectives?: boolean;
  /** Drops the warnings that rest on these heuristics. */
  disabledHeuristics?: string[];
  /** Add `stats` to the report. */
  stats?: boolean;
  /** Default: one for each core. */
  threads?: number;
}

export interface FormatOptions extends Pick<Options, 'cwd' | 'files'> {
  /** Default: `text`, which quotes the source from `files`, or else from the disk under `cwd`. */
  format?: Format;
  color?: boolean;
}

/** Lines and columns count from 1, columns in UTF-16 units. The end is just past the last character. */
export interface Location {
  /** Relative to `cwd`, with `/`. */
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Diagnostic extends Location {
  rule: RuleName | 'unused-suppression';
  severity: 'error' | 'warning';
  /** `proof`, or the name of the heuristic that it rests on. */
  basis: string;
  event?: string;
  message: string;
  help?: string;
  /** The other ends of the bug; for a race, the steps of the schedule in order. */
  related: (Location & { message: string })[];
  /** Text to put in place of a stretch of the same file. */
  fix?: Location & { text: string };
}

/** Something about the run itself. */
export interface Notice {
  kind:
    | 'crash'
    | 'parse-error'
    | 'unreadable'
    | 'limit'
    | 'no-sources'
    | 'skipped'
    | 'budget'
    | 'unresolved-import'
    | 'baseline';
  file?: string;
  line?: number;
  column?: number;
  message: string;
  /** Part of what was asked for has not been checked. The command line exits with 2. */
  fatal: boolean;
}

export interface Report {
  version: 1;
  diagnostics: Diagnostic[];
  notices: Notice[];
  summary: {
    files: number;
    lines: number;
    listenSites: number;
    emitSites: number;
    undecidedSites: number;
    /** Findings that a comment switches off. */
    suppressed: number;
    /** Findings that the baseline holds. */
    baselined: number;
  };
  /** The keys of these tables may change between releases. */
  stats?: {
    /** Undecided sites by reason. */
    undecided: Record<string, number>;
    /** Milliseconds. */
    phases: Record<string, number>;
    counts: Record<string, number>;
  };
}

export interface GraphNode extends Location {
  /** Its index in `nodes`. */
  id: number;
  kind: 'function' | 'call' | 'listen' | 'emit';
  event?: string;
  /** A function's name, or the class of the emitter whose library makes an emit. */
  name?: string;
  verdict?: 'live' | 'dead' | 'undecided';
}

export interface GraphEdge {
  /** The first three lead from a site to a function; `may-happen-before` joins two listen or emit sites. */
  kind: 'call' | 'listen' | 'emit' | 'may-happen-before';
  from: number;
  to: number;
  event?: string;
}

export interface Graph {
  version: 1;
  nodes: GraphNode[];
  edges: GraphEdge[];
}
