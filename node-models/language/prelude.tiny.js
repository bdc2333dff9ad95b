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

function Object(value) {
  if (value === undefined || value === null) return {};
  return typeof value === 'object' || typeof value === 'function' ? value : $unknown();
}
Object.prototype = $builtin('Object.prototype');
const hasOwn = $builtin('Object.hasOwn');
const ownKeys = $builtin('Reflect.ownKeys');
const defineProperty = $builtin('Object.defineProperty');
const getOwnPropertyDescriptor = $builtin('Object.getOwnPropertyDescriptor');
assign(Object.prototype, {
  constructor: Object,
  hasOwnProperty(key) { return hasOwn(this, key); },
  propertyIsEnumerable(key) {
    const descriptor = getOwnPropertyDescriptor(this, key);
    return descriptor !== undefined && descriptor.enumerable;
  },
  isPrototypeOf: anything,
  toString: anyString,
  toLocaleString: anyString,
  valueOf: self,
  __defineGetter__(key, getter) { $builtin('Object.defineGetter')(this, key, getter); },
  __defineSetter__(key, setter) { $builtin('Object.defineSetter')(this, key, setter); },
  __lookupGetter__: anything,
  __lookupSetter__: anything,
});

function defineProperties(object, descriptors) {
  for (const key of ownKeys(descriptors)) defineProperty(object, key, descriptors[key]);
  return object;
}

assign(Object, {
  assign,
  keys,
  hasOwn,
  defineProperty,
  defineProperties,
  getOwnPropertyDescriptor,
  getOwnPropertyNames: $builtin('Object.getOwnPropertyNames'),
  getOwnPropertySymbols: $builtin('Object.getOwnPropertySymbols'),
  getPrototypeOf: $builtin('Object.getPrototypeOf'),
  setPrototypeOf: $builtin('Object.setPrototypeOf'),
  freeze: $builtin('Object.lock'),
  seal: $builtin('Object.lock'),
  preventExtensions: $builtin('Object.lock'),
  isFrozen: anything,
  isExtensible: anything,
  // Numbers have two zeros, and a NaN.
  is: (left, right) => (typeof left === 'number' && typeof right === 'number' ? $unknown() : left === right),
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
    for (const key of ownKeys(object)) descriptors[key] = getOwnPropertyDescriptor(object, key);
    return descriptors;
  },
});

function Function() { return $unknown(); }
Function.prototype = assign($builtin('Function.prototype'), {
  constructor: Function,
  call: $builtin('Function.call'),
  apply: $builtin('Function.apply'),
  bind: $builtin('Function.bind'),
});

const Reflect = {
  apply: (callee, receiver, args) => Function.prototype.apply.call(callee, receiver, args),
  construct: $builtin('Reflect.construct'),
  get: $builtin('Reflect.get'),
  has: $builtin('Reflect.has'),
  set: $builtin('Reflect.set'),
  deleteProperty: $builtin('Object.delete'),
  ownKeys,
  getOwnPropertyDescriptor,
  getPrototypeOf: Object.getPrototypeOf,
  defineProperty(object, key, descriptor) {
    defineProperty(object, key, descriptor);
    return true;
  },
  setPrototypeOf(object, prototype) {
    Object.setPrototypeOf(object, prototype);
    return true;
  },
};

// Arrays

const slice = $builtin('Array.slice');
const values = $builtin('Array.values');

// The elements of `Array(length)` are holes, which some loops visit and others skip, so the length is left open.
function Array(...items) { return items.length === 1 && typeof items[0] === 'number' ? filled(undefined) : items; }

function findIndex(test, receiver) {
  let index = 0;
  for (const item of this) {
    if (test.call(receiver, item, index, this)) return index;
    index = index + 1;
  }
  return -1;
}

function find(test, receiver) {
  let index = 0;
  for (const item of this) {
    if (test.call(receiver, item, index, this)) return item;
    index = index + 1;
  }
}

function findLastIndex(test, receiver) {
  let index = this.length;
  for (const item of slice.call(this).reverse()) {
    index = index - 1;
    if (test.call(receiver, item, index, this)) return index;
  }
  return -1;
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

function flat(depth) {
  if (depth !== undefined && depth !== 1) return $unknown()(this);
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
    let index = 0;
    for (const item of this) {
      if (test.call(receiver, item, index, this)) kept.push(item);
      index = index + 1;
    }
    return kept;
  },
  flatMap(change, receiver) { return flat.call(map.call(this, change, receiver)); },
  some(test, receiver) { return findIndex.call(this, test, receiver) >= 0; },
  every(test, receiver) {
    let index = 0;
    for (const item of this) {
      if (!test.call(receiver, item, index, this)) return false;
      index = index + 1;
    }
    return true;
  },
};

Array.prototype = assign($builtin('Array.prototype'), visitors, {
  constructor: Array,
  slice,
  flat,
  findLastIndex,
  values,
  [Symbol.iterator]: values,
  push: $builtin('Array.push'),
  pop: $builtin('Array.pop'),
  shift: $builtin('Array.shift'),
  unshift: $builtin('Array.unshift'),
  splice: $builtin('Array.splice'),
  reverse: $builtin('Array.reverse'),
  sort: $builtin('Array.sort'),
  at: $builtin('Array.at'),
  concat: $builtin('Array.concat'),
  join: $builtin('Array.join'),
  indexOf: $builtin('Array.indexOf'),
  includes: $builtin('Array.includes'),
  lastIndexOf: anyNumber,
  findLast(test, receiver) {
    const index = findLastIndex.call(this, test, receiver);
    if (index >= 0) return this[index];
  },
  reduceRight(step, ...initial) {
    const turned = (result, item, index) => step(result, item, this.length - 1 - index, this);
    return reduce.call(slice.call(this).reverse(), turned, ...initial);
  },
  toSorted(compare) { return slice.call(this).sort(compare); },
  toReversed() { return slice.call(this).reverse(); },
  fill(value) {
    this[$number()] = value;
    return this;
  },
  keys() { return map.call(this, (item, index) => index).values(); },
  entries() { return map.call(this, (item, index) => [index, item]).values(); },
});

// An iterator over an array, a map or a set is an array with this prototype, which `next` uses up.
const iterator = assign($builtin('Iterator.prototype'), {
  constructor: $unknown(),
  [Symbol.iterator]: self,
  return: undefined,
  next() {
    this.$collection = undefined;
    return { done: this.length === 0, value: Array.prototype.shift.call(this) };
  },
});

Array.isArray = $builtin('Array.isArray');
Array.of = (...items) => items;
Array.from = function (source, change, receiver) {
  let items = [];
  if (Array.isArray(source) || typeof source === 'string' || source[Symbol.iterator]) items = [...source];
  else if (source.length <= 250) while (items.length < source.length) items.push(source[items.length]);
  else items = filled(source[$number()]);
  return change ? items.map(change, receiver) : items;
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
    for (const entry of collection.entries.call(this)) visit.call(receiver, entry[1], entry[0], this);
  },
};

const Map = $builtin('Map.newMap');
Map.prototype = assign({ constructor: Map, get: $builtin('Map.get'), set: $builtin('Map.set') }, collection);
Map.prototype[Symbol.iterator] = collection.entries;
const Set = $builtin('Map.newSet');
Set.prototype = assign({ constructor: Set, add: $builtin('Map.add') }, collection);
Set.prototype[Symbol.iterator] = collection.values;
for (const prototype of [Map.prototype, Set.prototype]) {
  $builtin('Object.defineGetter')(prototype, 'size', $builtin('Map.size'));
  open(prototype);
}
const WeakMap = $builtin('Map.newWeakMap');
WeakMap.prototype = {
  constructor: WeakMap, get: Map.prototype.get, set: Map.prototype.set, has: collection.has, delete: collection.delete,
};
const WeakSet = $builtin('Map.newWeakSet');
WeakSet.prototype = { constructor: WeakSet, add: Set.prototype.add, has: collection.has, delete: collection.delete };

function WeakRef(target) { this.deref = () => target; }

// Promises and generators

const Promise = $builtin('Promise.new');
const reactions = {
  then: $builtin('Promise.then'),
  catch: $builtin('Promise.catch'),
  finally(action) {
    if (action === undefined || action === null) return reactions.then.call(this);
    return reactions.then.call(
      this,
      (value) => Promise.resolve(action()).then(() => value),
      (reason) => Promise.resolve(action()).then(() => { throw reason; }),
    );
  },
};
Promise.prototype = assign($builtin('Promise.prototype'), reactions, { constructor: Promise });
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
  const reasons = [...all];
  let count = 0;
  if (left === 0) reject(new global.AggregateError(reasons));
  for (const item of all) {
    const index = count;
    count = count + 1;
    Promise.resolve(item).then(resolve, (reason) => {
      reasons[index] = reason;
      left = left - 1;
      if (left === 0) reject(new global.AggregateError(reasons));
    });
  }
});
Promise.withResolvers = function () {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => assign(parts, { resolve, reject }));
  return parts;
};

assign($builtin('Generator.prototype'), {
  next: $builtin('Generator.next'),
  throw: $builtin('Generator.throw'),
  return: $builtin('Generator.return'),
  constructor: $unknown(),
  [Symbol.iterator]: self,
  [Symbol.asyncIterator]: self,
});

// The lowering calls these.
define(global, '$getSuper', Reflect.get);
define(global, '$setSuper', Reflect.set);
define(global, '$decorate', $builtin('Object.decorate'));
define(global, '$computedImport', $builtin('Module.computedImport'));
define(global, '$iterator', (source) => source[Symbol.iterator]());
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
  substring: $builtin('String.substring'),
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
  [Symbol.iterator]() { return values.call(this); },
  at: anything, isWellFormed: anything, toWellFormed: anyString, toExponential: anyString,
  normalize: anyString, padEnd: anyString, padStart: anyString, repeat: anyString, toFixed: anyString,
  trimEnd: anyString, trimStart: anyString, trimLeft: anyString, trimRight: anyString, toLocaleString: anyString,
  toPrecision: anyString, charCodeAt: anyNumber, codePointAt: anything, lastIndexOf: anyNumber, search: anyNumber,
  localeCompare: anyNumber, match: anything, matchAll: anything,
});

function RegExp() { return $unknown(); }
RegExp.prototype = assign($builtin('RegExp.prototype'), { constructor: RegExp, test: anything, exec: anything });

function Number(value) { return typeof value === 'number' ? value : $number(); }
assign(Number, { isInteger: anything, isFinite: anything, isNaN: anything, isSafeInteger: anything });

const Error = $builtin('Object.error');
Error.prototype = { name: 'Error', stack: $string(), constructor: Error };
Error.captureStackTrace = nothing;

function errorClass(name, Class) {
  Class.prototype = { __proto__: Error.prototype, name, constructor: Class };
  define(global, name, Object.setPrototypeOf(Class, Error));
}
errorClass('AggregateError', $builtin('Error.aggregate'));
errorClass('EvalError', $builtin('Error.eval'));
errorClass('RangeError', $builtin('Error.range'));
errorClass('ReferenceError', $builtin('Error.reference'));
errorClass('SyntaxError', $builtin('Error.syntax'));
errorClass('TypeError', $builtin('Error.type'));
errorClass('URIError', $builtin('Error.uri'));

const JSON = {
  stringify(value, replacer) {
    inspect(value);
    $builtin('Object.serialise')(value);
    if (typeof replacer === 'function') $escape([value, replacer]);
    return $string();
  },
  parse(text, reviver) {
    $escape(reviver);
    if ($fails()) throw new global.SyntaxError('bad JSON');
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
for (const library of [Map, JSON, iterator]) open(library);
open(RegExp.prototype);
open($builtin('Generator.prototype'));

assign(global, {
  Object, Function, Array, Map, Set, WeakRef, Promise, Symbol, Reflect, String, RegExp, Number, JSON, console, Error,
  WeakMap, WeakSet, Boolean: (value) => !!value, parseInt: anyNumber, parseFloat: anyNumber,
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

function __exportStar(source, target) { $builtin('Object.exportAll')(source, target); }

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
