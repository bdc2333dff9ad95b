// The intrinsics of docs/models.md in plain JavaScript, so that the models can be run beside the real Node.
// Ticks and microtasks are Node's own; every other task waits here until the schedule picks it.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileFunction } from 'node:vm';

export const MODELS = fileURLToPath(new URL('../../../node-models', import.meta.url));

const PEER_RUNS = 3;
const MAX_TASKS = 2000;
const compiled = new Map();

function compile(name, intrinsicNames) {
  if (!compiled.has(name)) {
    const filename = [name, `packages/${name}`].map((stem) => path.join(MODELS, `${stem}.tiny.js`)).find(existsSync);
    if (!filename) throw new Error(`no model of '${name}'`);
    const parameters = ['require', 'module', 'exports', ...intrinsicNames];
    compiled.set(name, compileFunction(readFileSync(filename, 'utf8'), parameters, { filename }));
  }
  return compiled.get(name);
}

/** One run of some models, under one schedule. */
export class Machine {
  /** What went wrong: an exception, an undeclared event, a second `once` event. */
  defects = [];
  /** What the rules would see: `late:NAME`, `unheard-error`, `wrote-after-end`, `overlap:MODE:MODE`. */
  facts = [];
  /** Called before each dispatch, with the target and the name. */
  onDispatch = () => {};
  stopped = false;

  #pick;
  #faults;
  #modules = new Map();
  #descriptions = new Map();
  #emitters = new WeakMap();
  #tasks = [];
  #openFiles = new Set();
  #clock = 0;
  #symbols = 0;
  #intrinsics = { ...this.#eventIntrinsics(), ...this.#taskIntrinsics(), ...this.#valueIntrinsics() };

  /** `pick(n)` gives the schedule's next choice, below `n`. */
  constructor(pick, { faults = false } = {}) {
    this.#pick = pick;
    this.#faults = faults;
  }

  require = (specifier) => {
    const name = specifier.replace(/^node:/, '');
    if (!this.#modules.has(name)) {
      const module = { exports: {}, loading: true };
      this.#modules.set(name, module);
      const run = compile(name, Object.keys(this.#intrinsics));
      run(this.require, module, module.exports, ...Object.values(this.#intrinsics));
      module.loading = false;
    }
    const module = this.#modules.get(name);
    if (module.loading) throw new Error(`'${name}' is part of a require cycle`);
    return module.exports;
  };

  /** Runs `main`, then tasks until none is left. */
  run(main) {
    return new Promise((resolve) => {
      // Each task is a real immediate, so that Node drains its ticks and microtasks in their usual order.
      const step = (count) => {
        if (count === MAX_TASKS) this.defects.push('the run does not end');
        const task = this.stopped || count === MAX_TASKS ? undefined : this.#nextTask();
        if (!task) return resolve();
        this.#guarded(task.run);
        setImmediate(step, count + 1);
      };
      setImmediate(() => {
        this.#guarded(main);
        setImmediate(step, 0);
      });
    });
  }

  /** The description of an object's class, with what it inherits. */
  describe(object) {
    const chain = [];
    for (let link = object; link; link = Object.getPrototypeOf(link)) {
      if (this.#descriptions.has(link)) chain.unshift(this.#descriptions.get(link));
    }
    let events = [];
    for (const { events: added = [], never = [] } of chain) {
      events = [...events, ...added].filter((name) => !never.includes(name));
    }
    return { label: chain.at(-1)?.label, events, once: chain.flatMap(({ once = [] }) => once) };
  }

  #guarded(action) {
    if (this.stopped) return;
    try {
      action();
    } catch (error) {
      this.defects.push(error.stack);
    }
  }

  #nextTask() {
    const waiting = (kind) => this.#tasks.filter((task) => task.kind === kind);
    const ready = [
      ...waiting('io'),
      ...waiting('immediate').slice(0, 1),
      ...waiting('timer')
        .toSorted((a, b) => a.due - b.due)
        .slice(0, 1),
    ];
    const optional = [...waiting('peer'), ...(this.#faults ? waiting('fault') : [])];
    // The world outside may stay silent: with nothing else to do, one more choice ends the run.
    const candidates = [...ready, ...optional, ...(ready.length === 0 ? [waiting('exit')[0]] : [])];
    const task = candidates[candidates.length > 1 ? this.#pick(candidates.length) : 0];
    if (!task) return undefined;
    if (task.kind === 'timer') {
      this.#clock = task.due;
      task.due += task.delay;
    }
    if (--task.runsLeft === 0) this.#cancel(task);
    return task;
  }

  #cancel(task) {
    if (!task?.kind) throw new TypeError('$cancel needs a handle');
    task.cancelled = true;
    this.#tasks = this.#tasks.filter((other) => other !== task);
  }

  #state(target) {
    if (!this.#emitters.has(target)) this.#emitters.set(target, { listeners: [], fired: new Set() });
    return this.#emitters.get(target);
  }

  #dispatch(target, name, ...args) {
    const state = this.#state(target);
    const { label, events, once } = this.describe(target);
    if (once.includes(name) && state.fired.has(name)) this.defects.push(`${label}: a second '${name}'`);
    // readline emits 'keypress' on whatever stream it reads.
    const isDeclared = events.length <= 2 || events.includes(name) || name === 'keypress';
    if (!isDeclared) this.defects.push(`${label}: undeclared '${name}'`);
    state.fired.add(name);
    this.onDispatch(target, name);
    const heard = this.#call(target, (entry) => entry.name === name, args);
    if (!heard && name === 'error') this.facts.push('unheard-error');
    return heard;
  }

  #call(target, matches, args) {
    const state = this.#state(target);
    const entries = state.listeners.filter(matches);
    for (const entry of entries) {
      if (entry.once) state.listeners = state.listeners.filter((other) => other !== entry);
      entry.listener.apply(target, args);
    }
    return entries.length > 0;
  }

  #eventIntrinsics() {
    const listeners = (target, name) =>
      this.#state(target)
        .listeners.filter((entry) => entry.name === name)
        .map((entry) => entry.listener);
    return {
      $class: (Constructor, Parent, description, methods) => {
        if (Parent) Object.setPrototypeOf(Constructor.prototype, Parent.prototype);
        Object.assign(Constructor.prototype, methods);
        this.#descriptions.set(Constructor.prototype, description);
      },
      $emit: (...args) => this.#dispatch(...args),
      $dispatch: (...args) => this.#dispatch(...args),
      $emitPeer: (target, ...args) => {
        const { events } = this.describe(target);
        const names = this.#state(target)
          .listeners.map((entry) => entry.name)
          .filter((name) => !events.includes(name));
        const chosen = names.length > 0 ? names[this.#pick(names.length)] : undefined;
        this.#call(target, (entry) => entry.name === chosen, args);
      },
      $listen: (target, name, listener, once, prepend) => {
        if (typeof listener !== 'function') throw new TypeError(`the listener for '${name}' is not a function`);
        const state = this.#state(target);
        if (state.fired.has(name) && this.describe(target).once.includes(name)) this.facts.push(`late:${name}`);
        state.listeners[prepend ? 'unshift' : 'push']({ name, listener, once });
      },
      $unlisten: (target, name, listener) => {
        const entries = this.#state(target).listeners;
        const index = entries.findLastIndex((entry) => entry.name === name && entry.listener === listener);
        if (index >= 0) entries.splice(index, 1);
      },
      $unlistenAll: (target, name) => {
        const state = this.#state(target);
        state.listeners = state.listeners.filter((entry) => name !== undefined && entry.name !== name);
      },
      $listenerCount: (target, name, listener) =>
        listeners(target, name).filter((other) => listener === undefined || other === listener).length,
      $listeners: listeners,
    };
  }

  #taskIntrinsics() {
    const add = (kind, run, details) => {
      const task = { kind, run, runsLeft: 1, ...details };
      this.#tasks.push(task);
      return task;
    };
    const queueWith = (enqueue) => (run) => {
      const task = { kind: 'queued', cancelled: false };
      enqueue(() => task.cancelled || this.#guarded(run));
      return task;
    };
    return {
      $tick: queueWith(process.nextTick),
      $microtask: queueWith(queueMicrotask),
      $immediate: (run) => add('immediate', run),
      $timer: (run, delay, repeats) =>
        add('timer', run, { delay, due: this.#clock + Math.max(delay, 1), runsLeft: repeats ? Infinity : 1 }),
      $io: (run) => add('io', run),
      $peer: (run) => add('peer', run, { runsLeft: PEER_RUNS }),
      $fault: (run) => add('fault', run),
      $atExit: (run) => add('exit', run),
      $cancel: (task) => this.#cancel(task),
      $exit: () => {
        this.stopped = true;
      },
    };
  }

  #valueIntrinsics() {
    const reads = (mode) => ['read', 'probe', 'list'].includes(mode);
    return {
      $choose: () => this.#pick(2) === 0,
      $fails: () => this.#faults && this.#pick(5) === 0,
      $string: () => `string${this.#symbols++}`,
      $number: () => 1,
      $now: () => 1,
      $unknown: () => ({}),
      $path: (...parts) => path.posix.join(...parts),
      $derive: (...parts) => parts.join(':'),
      $escape: (value) => void value?.$adopt?.(),
      $file: (file, mode) => {
        for (const other of this.#openFiles) {
          if (other.file === file && !(reads(mode) && reads(other.mode)))
            this.facts.push(`overlap:${other.mode}:${mode}`);
        }
        const operation = { file, mode };
        this.#openFiles.add(operation);
        return operation;
      },
      $fileDone: (operation) => {
        if (!this.#openFiles.delete(operation)) throw new Error('$fileDone needs an operation in progress');
      },
      $ended: () => {},
      $wroteAfterEnd: () => void this.facts.push('wrote-after-end'),
      $attempts: () => {},
      $piped: () => {},
      $runs: () => {},
    };
  }
}

/** A seeded source of choices: gives a number below its argument. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 8) % bound;
  };
}
