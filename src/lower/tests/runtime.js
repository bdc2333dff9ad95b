// Runs the IR that print.rs prints, with exact values. The test appends a call of `main`.
'use strict';

const PROTO = Symbol('prototype');
const UP = Symbol('parent scope');
const top = Object.create(null);
const hiddenKeys = new Map();
let functions;

globalThis.assert = require('node:assert/strict');
globalThis.$asyncIterator = (source) => (async function* () { yield* source; })();
globalThis.$iterator = (source) => source[Symbol.iterator]();
globalThis.$getSuper = Reflect.get;
globalThis.$setSuper = Reflect.set;
globalThis.$decorate = () => {};

const op = {
  Not: (a) => !a,
  Negate: (a) => -a,
  TypeOf: (a) => typeof a,
  ToNumber: (a) => +a,
  ToString: (a) => `${a}`,
  CloseIterator: (a) => a.return?.(),
  Add: (a, b) => a + b,
  Subtract: (a, b) => a - b,
  Multiply: (a, b) => a * b,
  Remainder: (a, b) => a % b,
  BitAnd: (a, b) => a & b,
  BitOr: (a, b) => a | b,
  ShiftLeft: (a, b) => a << b,
  Numeric: () => NaN,
  Less: (a, b) => a < b,
  LessOrEqual: (a, b) => a <= b,
  Greater: (a, b) => a > b,
  GreaterOrEqual: (a, b) => a >= b,
  LooseEqual: (a, b) => a == b,
  StrictEqual: (a, b) => a === b,
  InstanceOf: (a, b) => a instanceof b,
  In: (a, b) => a in b,
};

const hidden = (id, text) => hiddenKeys.get(id) ?? hiddenKeys.set(id, Symbol(text)).get(id);
const scope = (parent) => ({ __proto__: null, [UP]: parent });
const unknown = () => undefined;
const get = (object, key) => (key === PROTO ? Object.getPrototypeOf(object) : object[key]);
const set = (object, key, value) => Reflect.set(object, key, value);

function define(object, key, value, definition) {
  if (key === PROTO) return Object.setPrototypeOf(object, value);
  const descriptor = { Value: { value, writable: true }, Getter: { get: value }, Setter: { set: value } }[definition];
  return Object.defineProperty(object, key, { ...descriptor, configurable: true, enumerable: typeof key !== 'symbol' });
}

function assign(object, source, except) {
  for (const key of Object.keys(source ?? {})) if (!except.includes(key)) object[key] = source[key];
}

function keys(object) {
  const found = [];
  for (const key in object) found.push(key);
  return found;
}

class Wait {
  constructor(value) {
    this.value = value;
  }
}
const wait = (value) => new Wait(value);

function* execute(code, registers) {
  let next = 0;
  while (typeof next === 'number') {
    try {
      next = yield* code.run(registers, next);
    } catch (error) {
      if (!code.handlers[next]) throw error;
      registers[code.handlers[next][1]] = error;
      next = code.handlers[next][0];
    }
  }
  return next[0];
}

/** Resumes a function until it yields or returns. */
async function settle(running, input) {
  let step = running.next(input);
  while (step.value instanceof Wait) {
    const { value } = step.value;
    step = await Promise.resolve(value).then((result) => running.next(result), (error) => running.throw(error));
  }
  return step;
}

function closure(index, record) {
  const code = functions[index];
  function callee(...args) {
    const registers = [record, this, callee, new.target, ...args.slice(0, code.params)];
    if (code.rest) registers[code.rest] = args.slice(code.params);
    if (code.arguments) registers[code.arguments] = args;
    const running = execute(code, registers);
    if (!code.isAsync) return code.isGenerator ? running : running.next().value;
    if (!code.isGenerator) return settle(running).then((step) => step.value);
    return { [Symbol.asyncIterator]: () => ({ next: (input) => settle(running, input) }) };
  }
  return Object.defineProperty(callee, 'name', { value: code.name });
}

async function main(printed) {
  functions = printed;
  const exports = {};
  await closure(0).call(exports, { exports }, exports, '/app/main.js', '/app');
}
