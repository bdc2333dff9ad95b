// Runs a generated program on the real event loop, the real EventEmitter and real streams, and records what it does.
import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import vm from 'node:vm';
import { randomFrom } from './generate.mjs';

const FILE = 'generated.js';
/** A program whose listeners multiply is cut off here; what it has shown by then still holds. */
const OPERATIONS = 400;
const RELAY = /^(send|set signal)\(name\)/;

/** The lines of the program's calls that led straight to `method`, innermost first. There are none if Node called it. */
function callerLines(method) {
  const { prepareStackTrace } = Error;
  const holder = {};
  Error.prepareStackTrace = (_, frames) => frames;
  Error.captureStackTrace(holder, method);
  const frames = holder.stack;
  Error.prepareStackTrace = prepareStackTrace;
  const end = frames.findIndex((frame) => frame.getFileName() !== FILE);
  return frames.slice(0, end < 0 ? undefined : end).map((frame) => frame.getLineNumber());
}

/**
 * Adds to `seen` the edges of one run, as strings such as 'emit 7 3', and its sites, as 'ran 7' and 'fired 3 name'.
 * An emit in a relay may be put down to any of the calls that hand its name on, and is written '7|12'.
 */
export async function trace(files, seed, seen) {
  const lines = Object.values(files).reduce((all, source) => [...all, ...source.split('\n').slice(all.length, -1)], []);
  let operations = 0;
  let pending = 0;
  let emitting;
  const see = (fact) => operations <= OPERATIONS && seen.add(fact);

  function siteOf(method) {
    const callers = callerLines(method);
    return callers.slice(0, callers.findIndex((line) => !RELAY.test(lines[line - 1])) + 1).join('|');
  }

  const traced = (Base) => class Traced extends Base {
    #history = new Set();

    constructor() {
      super();
      this.setMaxListeners(0);
    }

    #note(site) {
      for (const earlier of this.#history) see(`may-happen-before ${earlier} ${site}`);
      this.#history.add(site);
      see(`ran ${site}`);
    }

    #register(method, name, listener) {
      const line = siteOf(Traced.prototype[method]);
      if (++operations > OPERATIONS) return this;
      const body = /\/\*(\d+)\*\//.exec(listener.toString())[1];
      this.#note(line);
      see(`listen ${line} ${body}`);
      const once = /once/i.test(method);
      let hasFired = false;
      const wrapper = () => {
        if (once && hasFired) return;
        hasFired = true;
        if (once) this.off(name, wrapper);
        see(`fired ${line} ${name}`);
        if (emitting) [`emit ${emitting} ${body}`, `fired ${emitting} ${name}`].forEach(see);
        listener();
      };
      // Node removes a wrapper when it is given the function in this field.
      return super[method.startsWith('prepend') ? 'prependListener' : 'on'](name, Object.assign(wrapper, { listener }));
    }

    static {
      for (const method of ['on', 'once', 'prependListener', 'prependOnceListener']) {
        this.prototype[method] = function add(name, listener) {
          return callerLines(add).length > 0 ? this.#register(method, name, listener) : Base.prototype[method].call(this, name, listener);
        };
      }
    }

    emit(name, ...args) {
      const site = siteOf(Traced.prototype.emit);
      // An error of a stream that nothing hears ends the process.
      if (!site && name === 'error' && this.listenerCount(name) === 0) operations = Infinity;
      if ((site ? ++operations : operations) > OPERATIONS) return false;
      if (site) this.#note(site);
      const outer = emitting;
      emitting = site;
      try {
        return super.emit(name, ...args);
      } finally {
        emitting = outer;
      }
    }
  };

  const open = new Set();
  const counted = (schedule) => (task, delay) => {
    pending++;
    const handle = schedule(() => {
      if (open.delete(handle)) pending--;
      task();
    }, delay);
    open.add(handle);
    return handle;
  };
  const clear = (handle) => {
    if (open.delete(handle)) pending--;
    clearTimeout(handle);
  };
  const globals = {
    Math: { random: randomFrom(seed) },
    setTimeout: counted(setTimeout),
    setInterval: counted(setInterval),
    setImmediate: counted(setImmediate),
    clearTimeout: clear,
    clearInterval: clear,
  };
  const loaded = { events: traced(EventEmitter), stream: { PassThrough: traced(PassThrough) } };
  function require(specifier) {
    if (specifier in loaded) return loaded[specifier];
    const module = { exports: {} };
    const scope = { ...globals, require, module, exports: module.exports };
    vm.compileFunction(files[specifier.slice('./'.length)], Object.keys(scope), { filename: FILE })(...Object.values(scope));
    return (loaded[specifier] = module.exports);
  }
  // A task of the loop has the order of ticks and microtasks that a CommonJS top level has.
  counted(seed % 2 ? setImmediate : setTimeout)(() => require('./main.js'));
  const isBusy = () => pending > 0;
  while (isBusy()) await new Promise((resolve) => { setTimeout(resolve, 2); });
}
