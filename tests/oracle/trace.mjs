// Runs a generated program on the real event loop and the real EventEmitter, and records what it does.
import { EventEmitter } from 'node:events';
import vm from 'node:vm';
import { randomFrom } from './generate.mjs';

const FILE = 'generated.js';
/** A program whose listeners multiply is cut off here; what it has shown by then still holds. */
const OPERATIONS = 400;

function callerLine() {
  const line = new Error().stack.split('\n').find((frame) => frame.includes(FILE));
  return Number(/:(\d+):\d+\)?$/.exec(line)[1]);
}

/** Adds to `seen` the edges of one run, as strings such as 'emit 7 3', and its sites, as 'ran 7' and 'fired 3'. */
export async function trace(source, seed, seen) {
  let operations = 0;
  let pending = 0;
  let emitting = 0;

  class Traced extends EventEmitter {
    history = new Set();

    constructor() {
      super();
      this.setMaxListeners(0);
    }

    note(line) {
      for (const earlier of this.history) seen.add(`may-happen-before ${earlier} ${line}`);
      this.history.add(line);
      seen.add(`ran ${line}`);
    }

    register(method, name, listener, once) {
      if (++operations > OPERATIONS) return this;
      const line = callerLine();
      const body = /\/\*(\d+)\*\//.exec(listener.toString())[1];
      this.note(line);
      seen.add(`listen ${line} ${body}`);
      let hasFired = false;
      const wrapper = () => {
        if (once && hasFired) return;
        hasFired = true;
        if (once) this.off(name, wrapper);
        seen.add(`emit ${emitting} ${body}`).add(`fired ${line}`).add(`fired ${emitting}`);
        listener();
      };
      // Node removes a wrapper when it is given the function in this field.
      return super[method](name, Object.assign(wrapper, { listener }));
    }

    on(name, listener) { return this.register('on', name, listener, false); }
    once(name, listener) { return this.register('on', name, listener, true); }
    prependListener(name, listener) { return this.register('prependListener', name, listener, false); }
    prependOnceListener(name, listener) { return this.register('prependListener', name, listener, true); }

    emit(name) {
      if (++operations > OPERATIONS) return false;
      const outer = emitting;
      emitting = callerLine();
      this.note(emitting);
      const heard = super.emit(name);
      emitting = outer;
      return heard;
    }
  }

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
    require: () => Traced,
    Math: { random: randomFrom(seed) },
    setTimeout: counted(setTimeout),
    setInterval: counted(setInterval),
    setImmediate: counted(setImmediate),
    clearTimeout: clear,
    clearInterval: clear,
  };
  const program = vm.compileFunction(source, Object.keys(globals), { filename: FILE });
  // A task of the loop has the order of ticks and microtasks that a CommonJS top level has.
  counted(seed % 2 ? setImmediate : setTimeout)(() => program(...Object.values(globals)));
  const isBusy = () => pending > 0;
  while (isBusy()) await new Promise((resolve) => { setTimeout(resolve, 2); });
}
