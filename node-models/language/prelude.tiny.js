// The language's own library, as far as it carries objects and callbacks or builds names. It runs before everything.
const global = $builtin('global');
const helpers = $builtin('helpers');
const open = $builtin('Object.open');
const assign = $builtin('Object.assign');
const keys = $builtin('Object.keys');
const define = $builtin('Object.define');
const inspect = $builtin('Object.inspect');
const filled = $builtin('Array.filled');

function nothing() {}
function self() { return this; }
function first(value) { return value; }
function anything() { return $unknown(); }
function anyString() { return $string(); }
function anyNumber() { return $number(); }

// Symbols

const Symbol = $builtin('String.symbol');
const wellKnown = $builtin('String.wellKnownSymbol');
Symbol.for = $builtin('String.symbolFor');
Symbol.iterator = wellKnown('Symbol.iterator');
Symbol.asyncIterator = wellKnown('Symbol.asyncIterator');
Symbol.dispose = wellKnown('Symbol.dispose');
Symbol.asyncDispose = wellKnown('Symbol.asyncDispose');
Symbol.hasInstance = wellKnown('Symbol.hasInstance');
Symbol.species = wellKnown('Symbol.species');
Symbol.toPrimitive = wellKnown('Symbol.toPrimitive');
Symbol.toStringTag = wellKnown('Symbol.toStringTag');

// Objects and functions

function Object(value) { return value || {}; }
Object.prototype = $builtin('Object.prototype');
const hasOwn = $builtin('Object.hasOwn');
assign(Object.prototype, {
  hasOwnProperty(key) { return hasOwn(this, key); },
  propertyIsEnumerable(key) { return hasOwn(this, key); },
  isPrototypeOf: anything,
  toString: anyString,
  valueOf: self,
  __defineGetter__(key, getter) { $builtin('Object.defineGetter')(this, key, getter); },
  __defineSetter__(key, setter) { $builtin('Object.defineSetter')(this, key, setter); },
});

function defineProperty(object, key, descriptor) {
  if (!descriptor) return object;
  if (descriptor.get) $builtin('Object.defineGetter')(object, key, descriptor.get);
  if (descriptor.set) $builtin('Object.defineSetter')(object, key, descriptor.set);
  if (hasOwn(descriptor, 'value') && !descriptor.get) define(object, key, descriptor.value);
  return object;
}

function defineProperties(object, descriptors) {
  for (const key of keys(descriptors)) defineProperty(object, key, descriptors[key]);
  return object;
}

function getOwnPropertyDescriptor(object, key) {
  if (hasOwn(object, key)) return { value: $builtin('Object.own')(object, key), enumerable: true };
}

assign(Object, {
  assign,
  keys,
  hasOwn,
  defineProperty,
  defineProperties,
  getOwnPropertyDescriptor,
  getOwnPropertyNames: keys,
  getOwnPropertySymbols: () => [],
  getPrototypeOf: $builtin('Object.getPrototypeOf'),
  setPrototypeOf: $builtin('Object.setPrototypeOf'),
  freeze: first,
  seal: first,
  preventExtensions: first,
  isFrozen: anything,
  isExtensible: anything,
  is: (left, right) => left === right,
  create(prototype, descriptors) {
    const object = $builtin('Object.create')(prototype);
    return descriptors ? defineProperties(object, descriptors) : object;
  },
  values: $builtin('Object.values'),
  entries: $builtin('Object.entries'),
  fromEntries(entries) {
    const object = {};
    for (const entry of entries) object[entry[0]] = entry[1];
    return object;
  },
  getOwnPropertyDescriptors(object) {
    const descriptors = {};
    for (const key of keys(object)) descriptors[key] = getOwnPropertyDescriptor(object, key);
    return descriptors;
  },
});

function Function() { return $unknown(); }
Function.prototype = assign($builtin('Function.prototype'), {
  call: $builtin('Function.call'),
  apply: $builtin('Function.apply'),
  bind: $builtin('Function.bind'),
});

const Reflect = {
  apply: (callee, receiver, args) => Function.prototype.apply.call(callee, receiver, args),
  construct: (Class, args) => new Class(...args),
  get: (object, key) => object[key],
  has: (object, key) => object[key] !== undefined,
  set(object, key, value) {
    object[key] = value;
    return true;
  },
  deleteProperty: $builtin('Object.delete'),
  ownKeys: keys,
  defineProperty,
  getOwnPropertyDescriptor,
  getPrototypeOf: Object.getPrototypeOf,
  setPrototypeOf: Object.setPrototypeOf,
};

// Arrays. An iterator over an array, a map or a set is an array too, which `next` uses up.

function Array(...items) { return items.length === 1 ? filled(undefined) : items; }

function findIndex(test, receiver) {
  let index = 0;
  for (const item of this) {
    if (test.call(receiver, item, index, this)) return index;
    index = index + 1;
  }
  return 0 - 1;
}

function find(test, receiver) {
  for (const item of this) if (test.call(receiver, item, $number(), this)) return item;
}

function reduce(step, ...initial) {
  let result = initial.length > 0 ? initial[0] : this[0];
  let index = 0;
  for (const item of this) {
    if (initial.length > 0 || index > 0) result = step(result, item, index, this);
    index = index + 1;
  }
  return result;
}

function map(change, receiver) {
  const results = [];
  for (const item of this) results.push(change.call(receiver, item, results.length, this));
  return results;
}

function flat() {
  let items = [];
  for (const item of this) items = items.concat(item);
  return items;
}

const visitors = {
  map,
  find,
  findIndex,
  reduce,
  forEach(visit, receiver) {
    let index = 0;
    for (const item of this) {
      visit.call(receiver, item, index, this);
      index = index + 1;
    }
  },
  filter(test, receiver) {
    const kept = [];
    for (const item of this) if (test.call(receiver, item, $number(), this)) kept.push(item);
    return kept;
  },
  flatMap(change, receiver) { return flat.call(map.call(this, change, receiver)); },
  some(test, receiver) { return findIndex.call(this, test, receiver) >= 0; },
  every(test, receiver) {
    for (const item of this) if (!test.call(receiver, item, $number(), this)) return false;
    return true;
  },
};

const slice = $builtin('Array.slice');
function sort(compare) {
  if (compare) for (const item of this) compare(item, item);
  return this;
}

Array.prototype = assign($builtin('Array.prototype'), visitors, {
  slice,
  flat,
  sort,
  push: $builtin('Array.push'),
  pop: $builtin('Array.pop'),
  shift: $builtin('Array.shift'),
  unshift: $builtin('Array.unshift'),
  splice: $builtin('Array.splice'),
  reverse: $builtin('Array.reverse'),
  at: $builtin('Array.at'),
  concat: $builtin('Array.concat'),
  join: $builtin('Array.join'),
  indexOf: $builtin('Array.indexOf'),
  includes: $builtin('Array.includes'),
  lastIndexOf: anyNumber,
  findLast: find,
  findLastIndex: findIndex,
  reduceRight: reduce,
  values: slice,
  toArray: slice,
  [Symbol.iterator]: slice,
  toSorted(compare) { return sort.call(this.slice(), compare); },
  toReversed() { return this.slice().reverse(); },
  fill(value) {
    this[$number()] = value;
    return this;
  },
  keys() { return this.map((item, index) => index); },
  entries() { return this.map((item, index) => [index, item]); },
  next() { return { done: this.length === 0, value: this.shift() }; },
});

Array.isArray = $builtin('Array.isArray');
Array.of = (...items) => items;
Array.from = function (source, change) {
  let items = [];
  if (Array.isArray(source) || source[Symbol.iterator]) items = [...source];
  else if (source.length <= 250) while (items.length < source.length) items.push(source[items.length]);
  else items = filled(source[$number()]);
  return change ? items.map(change) : items;
};

// Maps and sets

const collection = {
  has: $builtin('Map.has'),
  delete: $builtin('Map.delete'),
  clear: $builtin('Map.clear'),
  keys: $builtin('Map.keys'),
  values: $builtin('Map.values'),
  entries: $builtin('Map.entries'),
  forEach(visit, receiver) {
    for (const entry of this.entries()) visit.call(receiver, entry[1], entry[0], this);
  },
};

const Map = $builtin('Map.newMap');
Map.prototype = assign({ get: $builtin('Map.get'), set: $builtin('Map.set') }, collection);
Map.prototype[Symbol.iterator] = collection.entries;
const Set = $builtin('Map.newSet');
Set.prototype = assign({ add: $builtin('Map.add') }, collection);
Set.prototype[Symbol.iterator] = collection.values;
for (const prototype of [Map.prototype, Set.prototype]) {
  $builtin('Object.defineGetter')(prototype, 'size', $builtin('Map.size'));
  open(prototype);
}

function WeakRef(target) { this.deref = () => target; }

// Promises and generators

const Promise = $builtin('Promise.new');
const reactions = {
  then: $builtin('Promise.then'),
  catch: $builtin('Promise.catch'),
  finally(action) {
    return reactions.then.call(
      this,
      (value) => Promise.resolve(action()).then(() => value),
      (reason) => Promise.resolve(action()).then(() => { throw reason; }),
    );
  },
};
Promise.prototype = assign($builtin('Promise.prototype'), reactions);
Promise.resolve = $builtin('Promise.resolve');
Promise.reject = (reason) => new Promise((resolve, reject) => reject(reason));

function gather(items, onValue, onReason) {
  return new Promise((resolve, reject) => {
    const results = [...items];
    let waiting = results.length;
    let count = 0;
    const record = (index, result) => {
      results[index] = result;
      waiting = waiting - 1;
      if (waiting === 0) resolve(results);
    };
    if (waiting === 0) resolve(results);
    for (const item of [...results]) {
      const index = count;
      count = count + 1;
      Promise.resolve(item).then(
        (value) => record(index, onValue(value)),
        (reason) => (onReason ? record(index, onReason(reason)) : reject(reason)),
      );
    }
  });
}

Promise.all = (items) => gather(items, first, undefined);
Promise.allSettled = (items) =>
  gather(items, (value) => ({ status: 'fulfilled', value }), (reason) => ({ status: 'rejected', reason }));
Promise.race = (items) => new Promise((resolve, reject) => {
  for (const item of items) Promise.resolve(item).then(resolve, reject);
});
Promise.any = (items) => new Promise((resolve, reject) => {
  const all = [...items];
  let left = all.length;
  const onReason = () => {
    left = left - 1;
    if (left <= 0) reject(new Error('All promises were rejected'));
  };
  if (left === 0) onReason();
  for (const item of all) Promise.resolve(item).then(resolve, onReason);
});
Promise.withResolvers = function () {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => assign(parts, { resolve, reject }));
  return parts;
};

assign($builtin('Generator.prototype'), {
  next: $builtin('Generator.next'),
  throw: $builtin('Generator.throw'),
  return: (value) => ({ done: true, value }),
  [Symbol.iterator]: self,
  [Symbol.asyncIterator]: self,
});

define(global, '$asyncIterator', function (source) {
  if (source[Symbol.asyncIterator]) return source[Symbol.asyncIterator]();
  const items = [...source];
  return {
    next() {
      const done = items.length === 0;
      return Promise.resolve(items.shift()).then((value) => ({ done, value }));
    },
  };
});

helpers.$import = (namespace, pending) =>
  new Promise((resolve) => $io(() => resolve(pending))).then(() => __importStar(namespace));
// In a replay, these methods show an unknown value to be an array or a promise.
helpers.$methods = assign({}, visitors, reactions);

// Strings, numbers and errors

const String = $builtin('String.convert');
String.prototype = assign($builtin('String.prototype'), {
  toString: $builtin('String.toString'),
  toLowerCase: $builtin('String.toLowerCase'),
  toUpperCase: $builtin('String.toUpperCase'),
  toLocaleLowerCase: $builtin('String.toLowerCase'),
  toLocaleUpperCase: $builtin('String.toUpperCase'),
  trim: $builtin('String.trim'),
  slice: $builtin('String.slice'),
  substring: $builtin('String.slice'),
  substr: $builtin('String.substr'),
  charAt: $builtin('String.charAt'),
  concat: $builtin('String.concat'),
  replace: $builtin('String.replace'),
  replaceAll: $builtin('String.replaceAll'),
  split: $builtin('String.split'),
  startsWith: $builtin('String.startsWith'),
  endsWith: $builtin('String.endsWith'),
  includes: $builtin('String.includes'),
  indexOf: $builtin('String.indexOf'),
  at: anyString, normalize: anyString, padEnd: anyString, padStart: anyString, repeat: anyString, toFixed: anyString,
  trimEnd: anyString, trimStart: anyString, trimLeft: anyString, trimRight: anyString, toLocaleString: anyString,
  toPrecision: anyString, charCodeAt: anyNumber, codePointAt: anyNumber, lastIndexOf: anyNumber, search: anyNumber,
  localeCompare: anyNumber, match: anything, matchAll: anything,
});

function RegExp() { return $unknown(); }
RegExp.prototype = assign($builtin('RegExp.prototype'), { test: anything, exec: anything });

function Number(value) { return typeof value === 'number' ? value : $number(); }
assign(Number, { isInteger: anything, isFinite: anything, isNaN: anything, isSafeInteger: anything });

const Error = $builtin('Object.error');
Error.prototype = { name: 'Error', stack: $string(), constructor: Error };
Error.captureStackTrace = nothing;

const JSON = {
  stringify(value, replacer) {
    inspect(value);
    if (typeof replacer === 'function') $escape([value, replacer]);
    return $string();
  },
  parse(text, reviver) {
    $escape(reviver);
    if ($fails()) throw new Error('bad JSON');
    return $unknown();
  },
};

const console = {
  log: inspect, error: inspect, warn: inspect, info: inspect, debug: inspect, trace: inspect, dir: inspect,
  table: inspect, assert: inspect,
};

for (const library of [Object, Array, Array.prototype, Promise, Symbol, Reflect, String, Number, Error, console, global]) {
  open(library);
}
open(RegExp.prototype);
open($builtin('Generator.prototype'));

assign(global, {
  Object, Function, Array, Map, Set, WeakRef, Promise, Symbol, Reflect, String, RegExp, Number, JSON, console, Error,
  WeakMap: Map, WeakSet: Set, TypeError: Error, RangeError: Error, SyntaxError: Error,
  AggregateError: Error, Boolean: (value) => !!value, parseInt: anyNumber, parseFloat: anyNumber,
  structuredClone: anything, globalThis: global, global,
});

// The helpers that tsc, Babel and esbuild emit are known by name. Their own code copies properties by computed keys.

function __importDefault(exported) {
  const wrapper = {};
  wrapper.default = hasOwn(exported, '__esModule') && exported.__esModule ? exported.default : exported;
  return wrapper;
}

function __importStar(exported) {
  if (exported.__esModule) return exported;
  const namespace = Object.create(exported);
  define(namespace, 'default', exported);
  return namespace;
}

function __exportStar(source, target) { assign(target, source); }

function __toCommonJS(exported) { return define(exported, '__esModule', true); }

function __extends(Child, Parent) {
  Object.setPrototypeOf(Child, Parent);
  Object.setPrototypeOf(Child.prototype, Parent.prototype);
}

function __classPrivateFieldGet(receiver, state, kind, method) {
  if (kind === 'm') return method;
  if (kind === 'a') return method.call(receiver);
  return method ? method.value : state.get(receiver);
}

function _interopRequireDefault(exported) { return __importDefault(exported); }
function _interopRequireWildcard(exported) { return __importStar(exported); }
function __toESM(exported) { return __importStar(exported); }

assign(helpers, {
  __importDefault, __importStar, __exportStar, __toCommonJS, __extends, __classPrivateFieldGet, __toESM,
  _interopRequireDefault, _interopRequireWildcard,
});
