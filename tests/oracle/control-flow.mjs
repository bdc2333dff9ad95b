// Writes random functions that move event names between local variables, through every kind of control flow.
import { randomFrom } from './generate.mjs';

const NAMES = ['red', 'green', 'blue', 'white', 'black'];
const VARIABLES = ['x', 'y', 'z'];

/** Each emit has an emitter of its own, with a listener for every name on a line of its own. */
export function generateControlFlow(seed) {
  const random = randomFrom(seed);
  const pick = (options) => options[Math.floor(random() * options.length)];
  const name = () => `'${pick(NAMES)}'`;
  const test = (scope) => pick(['toss()', 'toss()', `${pick(scope.values)} === ${name()}`, `${pick(scope.values)} !== ${name()} && toss()`]);
  let [emitters, labels, room] = [0, 0, 25];

  const block = (scope) => `{ ${Array.from({ length: pick([1, 2, 3]) }, () => statement({ ...scope, depth: scope.depth + 1 })).join(' ')} }`;
  function loop(scope) {
    const [label, item] = [`loop${labels}`, `item${labels++}`];
    const inner = { ...scope, loops: [...scope.loops, label] };
    const withItem = { ...inner, values: [...scope.values, item, item] };
    return `${label}: ${pick([
      () => `while (toss()) ${block(inner)}`,
      () => `do ${block(inner)} while (toss());`,
      () => `for (; toss(); ${pick(VARIABLES)} = ${pick(scope.values)}) ${block(inner)}`,
      () => `for (const ${item} of [${name()}, ${name()}]) ${block(withItem)}`,
      () => `for (const ${item} of [${pick(scope.values)}, box.late]) ${block(withItem)}`,
    ])()}`;
  }
  function statement(scope) {
    const jump = () => (scope.loops.length > 0 ? `${pick(['break', 'continue'])} ${pick(scope.loops)};` : 'return;');
    const simple = [
      () => `${pick(VARIABLES)} = ${name()};`,
      () => `${pick(VARIABLES)} = ${pick(scope.values)};`,
      () => `${pick(VARIABLES)} = ${pick(['box.late', `${test(scope)} ? ${pick(scope.values)} : ${name()}`])};`,
      () => `e${emitters++}.emit(${pick(scope.values)});`,
      () => `if (${test(scope)}) ${jump()}`,
      () => `if (toss()) { ${pick(VARIABLES)} = ${pick(scope.values)}; ${jump()} }`,
    ];
    const nested = [
      () => loop(scope),
      () => loop(scope),
      () => `if (${test(scope)}) ${block(scope)} else ${block(scope)}`,
      () => `try { ${block(scope)} if (toss()) throw 0; } ${pick(['catch', 'finally'])} ${block(scope)}`,
      () => `switch (${pick(scope.values)}) { case ${name()}: ${block(scope)} case ${name()}: ${block(scope)} break; default: ${block(scope)} }`,
    ];
    return pick(room-- > 0 && scope.depth < 4 ? [...simple, ...nested] : simple)();
  }

  const scope = { values: VARIABLES, loops: [], depth: 0 };
  const body = [block(scope), block(scope), ...VARIABLES.map((variable) => `e${emitters++}.emit(${variable});`)].join(' ');
  const each = (write) => Array.from({ length: emitters }, (_, index) => write(`e${index}`));
  // `box.late` grows after `run` has been read, which has only a part of it run again.
  return [
    `const Emitter = require('events'), toss = () => Math.random() < 0.5, box = { late: ${name()} }; ${each((it) => `const ${it} = new Emitter();`).join(' ')}`,
    ...each((it) => NAMES.map((event) => `${it}.on('${event}', () => {});`)).flat(),
    `function run(x, y, z) { ${body} }`,
    `for (let count = 0; count < 40; count++) { try { run(${name()}, ${name()}, ${name()}); } catch {} if (count > 20) box.late = ${name()}; }`,
  ].join('\n');
}
