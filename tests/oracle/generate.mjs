// Writes random programs of modules, emitters, streams, classes, accessors, closures, branches, exceptions, timers,
// ticks, promises and `await`. Each line holds at most one site and one listener, and no two files have code on the same
// line, so that a line number names it.
import { DETOURS, NAME_DETOURS } from './detours.mjs';

const NAMES = ['a', 'b', 'c', 'd'];
const STREAM_EVENTS = ['data', 'data', 'end', 'finish', 'close', 'error', 'pipe', 'resume'];
const EXPORTS = [
  (names) => `module.exports = { ${names} };`,
  (names) => `Object.assign(exports, { ${names} });`,
  (names) => names.map((name) => `exports.${name} = ${name};`).join(' '),
  (names) => names.map((name) => `Object.defineProperty(exports, '${name}', { get: () => ${name} });`).join(' '),
];

const namesIn = (exported) => [...new Set(Object.values(exported).flat())];

/** A small seeded generator of numbers in [0, 1). */
export function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Seeded choices, and the lines so far. An `@` in a line becomes a comment with its number. */
export function startProgram(seed) {
  const random = randomFrom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (options) => options[below(options.length)];
  const lines = [];
  const add = (text) => lines.push(text.replace('@', `/*${lines.length + 1}*/`));
  return { random, below, pick, lines, add };
}

/** Gives the sources by file name. The program starts in `main.js`. */
export function generate(seed) {
  const { random, below, pick, lines, add } = startProgram(seed);
  let fresh = 0;
  let room = 0;
  const hasStreams = random() < 0.2;
  const detourRate = pick([0, 0.1, 0.3]);

  function detour(value, other, routes) {
    if (random() >= detourRate) return value;
    // A `$` before a brace belongs to a template.
    const routed = pick(routes).replace(/%|\$(?!\{)/g, (hole) => (hole === '%' ? other : value));
    return `(0, ${detour(routed, other, routes)})`;
  }

  const nameOf = (name) => detour(`'${name}'`, `'${pick(NAMES)}'`, random() < 0.5 ? DETOURS : NAME_DETOURS);
  function emitterOf(scope) {
    // A detour may put its operand in a function of its own.
    const others = scope.emitters.filter((it) => it !== 'this');
    const emitter = pick(scope.emitters);
    return emitter === 'this' ? emitter : detour(emitter, pick(others), DETOURS);
  }

  // Inside a listener only later names are emitted freely, and the others cost fuel, so every program ends.
  function block(scope, open, close, changes = {}) {
    add(open);
    const inner = { ...structuredClone(scope), depth: scope.depth + 1, ...changes };
    for (let count = 1 + below(3); count > 0; count--) statement(inner);
    add(close);
  }

  const callback = (scope, open, close, changes) => block(scope, open, close, { isAsync: false, inTry: false, ...changes });

  function emit(scope) {
    const index = below(NAMES.length);
    const [guard, name] = [index > scope.level ? '' : 'if (fuel-- > 0) ', nameOf(NAMES[index])];
    if (scope.inTry && random() < 0.5) add(`if (fuel-- > 0) ${emitterOf(scope)}.emit('error', new Error());`);
    else if (scope.senders.length > 0 && random() < 0.5) add(`${guard}${pick(scope.senders)}${pick([`.send(${name})`, `.signal = ${name}`])};`);
    else add(`${guard}${emitterOf(scope)}.emit(${name});`);
  }

  function listen(scope) {
    const index = below(NAMES.length);
    if (random() < 0.1) addListener(scope, emitterOf(scope), "'error'", NAMES.length);
    else addListener(scope, emitterOf(scope), nameOf(NAMES[index]), Math.max(index, scope.level));
  }

  function addListener(scope, target, name, level) {
    const method = pick(['on', 'on', 'once', 'once', 'prependListener', 'prependOnceListener']);
    const isAsync = random() < 0.15;
    const start = `${target}.${method}(${name}, ${random() < 0.25 ? 'saved = ' : ''}${isAsync ? 'async ' : ''}() => { @`;
    if (scope.depth > 2 || room < 0 || random() < 0.4) add(`${start} });`);
    else callback(scope, start, '});', { level, isAsync });
  }

  function useStream(scope) {
    const [stream, other] = [pick(scope.streams), pick(scope.streams)];
    const calls = ["write('x')", "write('x')", 'end()', "end('x')", 'resume()', 'pause()', 'destroy()', 'destroy(new Error())'];
    const guard = scope.level < 0 ? '' : 'if (fuel-- > 0) ';
    if (random() < 0.5) addListener(scope, stream, `'${pick(STREAM_EVENTS)}'`, NAMES.length);
    // Pipes lead only to later streams, so that no data goes round for ever.
    else if (scope.streams.indexOf(stream) < scope.streams.indexOf(other)) add(`${guard}${stream}.pipe(${other});`);
    else add(`${guard}${stream}.${pick(calls)};`);
  }

  /** A subclass whose methods and accessors use events, and an instance of it. */
  function subclass(scope) {
    const [name, instance] = [`Class${fresh++}`, `made${fresh++}`];
    const parent = pick(['EventEmitter', ...scope.classes]);
    const own = { emitters: [...scope.emitters, 'this', 'this'], level: NAMES.length };
    add(`class ${name} extends ${parent} {`);
    if (parent === 'EventEmitter') {
      add('send(name) { this.emit(name); }');
      add('set signal(name) { this.emit(name); }');
      add('get self() { return this; }');
    } else if (random() < 0.5) {
      add('set signal(name) { super.signal = name; }');
    }
    const inherited = parent === 'EventEmitter' ? '' : pick(['', ' super.act();']);
    callback(scope, `act() {${inherited}`, '}', structuredClone(own));
    if (random() < 0.5) callback(scope, 'set state(value) {', '}', structuredClone(own));
    add('}');
    add(`const ${instance} = ${pick([`new ${name}()`, `Reflect.construct(${name}, [])`, `new ${name}().self`])};`);
    scope.classes.push(name);
    scope.emitters.push(instance, instance);
    scope.senders.push(instance);
  }

  const simple = [
    emit, emit, emit, emit, listen, listen, listen, listen,
    (scope) => add(`${pick(scope.emitters)}.off('${pick(NAMES)}', saved);`),
    (scope) => add(random() < 0.3 ? `${pick(scope.emitters)}.removeAllListeners('${pick(NAMES)}');` : 'flag = !flag;'),
    (scope) => (scope.helpers.length ? add(`if (fuel-- > 0) ${pick(scope.helpers)}(${emitterOf(scope)});`) : emit(scope)),
    (scope) => (scope.senders.length ? add(`if (fuel-- > 0) ${pick(scope.senders)}${pick(['.act()', '.state = 1', "[['state'][0]] = 1"])};`) : listen(scope)),
    (scope) => (scope.isAsync ? add(`await ${pick(['null', 'Promise.resolve()', 'new Promise((go) => setImmediate(go))'])};`) : listen(scope)),
  ];

  const compound = [
    (scope) => callback(scope, 'process.nextTick(() => {', '});'),
    (scope) => callback(scope, 'queueMicrotask(() => {', '});'),
    (scope) => callback(scope, 'setImmediate(() => {', '});'),
    (scope) => callback(scope, 'setTimeout(() => {', `}, ${pick([0, 1, 1, 3])});`),
    (scope) => callback(scope, `${pick(['Promise.resolve()', 'Promise.resolve().then()', 'Promise.all([1, Promise.resolve()])'])}.then(() => {`, '});'),
    (scope) => callback(scope, 'new Promise((go) => go(Promise.resolve())).finally(() => {', '});'),
    (scope) => callback(scope, '(async () => {', '})();', { isAsync: true }),
    (scope) => callback(scope, '(async () => { await null;', '})();', { isAsync: true }),
    (scope) => block(scope, `if (${pick(['Math.random() < 0.5', 'flag', '!flag'])}) {`, '}'),
    (scope) => block(scope, 'for (let pass = 0; pass < 2; pass++) {', '}'),
    (scope) => block(scope, 'try { if (Math.random() < 0.5) throw new Error(); } catch {', '}'),
    (scope) => {
      block(scope, 'try {', "if (Math.random() < 0.2) throw new Error(); }", { inTry: true });
      block(scope, 'catch {', '}');
      if (random() < 0.3) block(scope, 'finally {', '}');
    },
    subclass,
    (scope) => {
      const timer = `timer${fresh++}`;
      callback(scope, `const ${timer} = ${pick(['setTimeout', 'setInterval'])}(() => { clearInterval(${timer});`, '}, 1);');
      if (random() < 0.4) add(`if (Math.random() < 0.5) clearTimeout(${timer});`);
    },
    (scope) => {
      const name = `helper${fresh++}`;
      callback(scope, `const ${name} = (given) => {`, '};', { emitters: [...scope.emitters, 'given'], level: NAMES.length });
      scope.helpers.push(name);
    },
    (scope) => {
      const name = `made${fresh++}`;
      const emitters = [...scope.emitters, 'this', 'this'];
      if (random() < 0.5) add(`const ${name} = new EventEmitter();`);
      else callback(scope, `const ${name} = new (class extends EventEmitter { constructor() { super();`, '} })();', { emitters });
      scope.emitters.push(name, name);
    },
  ];

  function statement(scope) {
    room--;
    if (scope.streams.length > 0 && random() < 0.35) useStream(scope);
    else pick(scope.depth < 3 && room > 0 && random() < 0.4 ? compound : simple)(scope);
  }

  /** Writes a file that imports the earlier ones, and gives what it has to export. */
  function module(imports, statements) {
    const scope = { emitters: [], helpers: [], classes: [], senders: [], streams: [], depth: 0, level: -1, isAsync: false, inTry: false };
    add("const EventEmitter = require('events'), { PassThrough } = require('stream');");
    add('let fuel = 3, flag = false, saved = () => {};');
    for (const { file, exported } of imports) {
      add(`const { ${namesIn(exported)} } = require('./${file}');`);
      for (const [kind, names] of Object.entries(exported)) scope[kind].push(...names);
    }
    const declare = (kind, count, value) => Array.from({ length: count }, () => `${kind.slice(0, -1)}${fresh++}`).forEach((name) => {
      add(`const ${name} = ${value};`);
      scope[kind].push(name);
    });
    declare('emitters', (imports.length > 0 ? 0 : 1) + below(2), 'new EventEmitter()');
    declare('streams', hasStreams ? Math.min(1 + below(2), 2 - scope.streams.length) : 0, 'new PassThrough()');
    room = 3;
    if (random() < 0.25) subclass(scope);
    for (room = statements; room > 0;) statement(scope);
    for (const stream of scope.streams) if (random() < 0.4) add(`${stream}.${pick(['end()', "end('x').resume()"])};`);
    const isOwn = (name) => !imports.some((it) => namesIn(it.exported).includes(name));
    return Object.fromEntries(['emitters', 'helpers', 'classes', 'senders', 'streams'].map((kind) => [kind, scope[kind].filter(isOwn)]));
  }

  const [files, imports] = [{}, []];
  const libraries = Array.from({ length: below(3) }, (_, index) => `lib${index}.js`);
  for (const file of [...libraries, 'main.js']) {
    const start = lines.length;
    const exported = module(imports, file === 'main.js' ? 8 + below(12) : 2 + below(5));
    if (file !== 'main.js') add(pick(EXPORTS)(namesIn(exported)));
    imports.push({ file, exported });
    files[file] = `${'\n'.repeat(start)}${lines.slice(start).join('\n')}\n`;
  }
  return files;
}
