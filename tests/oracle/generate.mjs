// Writes random programs of emitters, closures, classes, branches, timers, ticks, promises and `await`.
// Each line holds at most one site and one function, so that a line number names it.

const NAMES = ['a', 'b', 'c', 'd'];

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

export function generate(seed) {
  const random = randomFrom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (options) => options[below(options.length)];
  const lines = ["const EventEmitter = require('events');", 'let fuel = 3, flag = false, saved = () => {};'];
  const add = (text) => lines.push(text.replace('@', `/*${lines.length + 1}*/`));
  let fresh = 0;
  let room = 8 + below(14);

  // Inside a listener only later names are emitted freely, and the others cost fuel, so every program ends.
  function block(scope, open, close, changes = {}) {
    add(open);
    const inner = { ...scope, emitters: [...scope.emitters], helpers: [...scope.helpers], depth: scope.depth + 1, ...changes };
    for (let count = 1 + below(3); count > 0; count--) statement(inner);
    add(close);
  }

  const callback = (scope, open, close, changes) => block(scope, open, close, { isAsync: false, ...changes });

  function emit(scope) {
    const index = below(NAMES.length);
    add(`${index > scope.level ? '' : 'if (fuel-- > 0) '}${pick(scope.emitters)}.emit('${NAMES[index]}');`);
  }

  function listen(scope) {
    const index = below(NAMES.length);
    const method = pick(['on', 'on', 'once', 'once', 'prependListener', 'prependOnceListener']);
    const [target, level] = [pick(scope.emitters), Math.max(index, scope.level)];
    const isAsync = random() < 0.15;
    const start = `${target}.${method}('${NAMES[index]}', ${random() < 0.25 ? 'saved = ' : ''}${isAsync ? 'async ' : ''}() => { @`;
    if (scope.depth > 2 || room < 0 || random() < 0.4) add(`${start} });`);
    else callback(scope, start, '});', { level, isAsync });
  }

  const simple = [
    emit, emit, emit, emit, listen, listen, listen, listen,
    (scope) => add(`${pick(scope.emitters)}.off('${pick(NAMES)}', saved);`),
    (scope) => add(random() < 0.3 ? `${pick(scope.emitters)}.removeAllListeners('${pick(NAMES)}');` : 'flag = !flag;'),
    (scope) => (scope.helpers.length ? add(`if (fuel-- > 0) ${pick(scope.helpers)}(${pick(scope.emitters)});`) : emit(scope)),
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
    pick(scope.depth < 3 && room > 0 && random() < 0.4 ? compound : simple)(scope);
  }

  const scope = { emitters: ['first', 'second'].slice(0, 1 + below(2)), helpers: [], depth: 0, level: -1, isAsync: false };
  for (const name of scope.emitters) add(`const ${name} = new EventEmitter();`);
  while (room > 0) statement(scope);
  return `${lines.join('\n')}\n`;
}
