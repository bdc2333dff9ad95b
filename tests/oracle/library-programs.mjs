// Writes random programs of streams, files, sockets on loopback and child processes. Each line holds at most one site
// and one listener, so that a line number names it.
import { startProgram } from './generate.mjs';

const READS = ['data', 'end', 'close', 'error'];
const WRITES = ['finish', 'close', 'error'];
const READING = ['resume()', 'pause()', 'read()', 'destroy()'];
const WRITING = ["write('x')", 'end()', "end('x')", 'destroy()', 'destroy(new Error())'];

const KINDS = {
  duplex: { events: [...READS, ...WRITES], calls: [...READING, ...WRITING] },
  input: { events: ['open', 'ready', ...READS], calls: READING },
  output: { events: ['open', 'ready', ...WRITES], calls: WRITING },
  client: { events: ['connect', 'connect', 'ready', ...READS, ...WRITES], calls: [...READING, ...WRITING] },
  request: { events: ['socket', 'response', 'close', 'error'], calls: ['destroy()'] },
  reads: { events: READS, calls: READING },
  writes: { events: WRITES, calls: WRITING },
  reply: { events: ['finish', 'close'], calls: ["end('x')"] },
  child: { events: ['spawn', 'exit', 'close', 'error'], calls: ['kill()'] },
  server: { events: ['listening', 'error'], calls: ['address()'] },
  restarted: { events: ['listening', 'listening', 'connection', 'close'], calls: ['close()', 'address()'] },
};

export function generate(seed) {
  const { random, below, pick, lines, add } = startProgram(seed);
  let fresh = 0;
  let room = 24;

  function block(scope, open, close, changes = {}, count = 1 + below(3)) {
    add(open);
    const inner = { ...structuredClone(scope), depth: scope.depth + 1, ...changes };
    for (let left = count; left > 0; left--) statement(inner);
    add(close);
  }

  const callback = (scope, open, close, changes, count) => block(scope, open, close, { isAsync: false, ...changes }, count);
  /** The newest objects are the likeliest. */
  const objectOf = (scope) => pick(random() < 0.7 ? scope.objects.slice(-2) : scope.objects);

  function listen(scope) {
    const { name, kind } = objectOf(scope);
    const [event, isAsync] = [pick(KINDS[kind].events), random() < 0.1];
    const start = `${name}.${pick(['on', 'on', 'once'])}('${event}', ${isAsync ? 'async ' : ''}() => { @`;
    if (kind === 'client' && event === 'close' && random() < 0.3) add(`${start} if (fuel-- > 0) ${name}.connect(port, HOST); });`);
    else if (scope.depth > 4 || room < 0 || random() < 0.5) add(`${start} });`);
    else callback(scope, start, '});', { isAsync });
  }

  function use(scope) {
    const { name, kind } = objectOf(scope);
    if (kind === 'restarted' && random() < 0.3) return start(scope, 'if (!server.listening && fuel-- > 0) ');
    // To kill a child that has failed to start is to signal one's own process group.
    const guard = { duplex: 'if (fuel-- > 0) ', restarted: 'if (fuel-- > 0) ', child: `if (${name}.pid) ` }[kind] ?? '';
    add(`${guard}${name}.${pick(KINDS[kind].calls)};`);
  }

  function start(scope, guard) {
    const knock = "if (server.listening && fuel-- > 0) net.connect(server.address().port, HOST).end().addListener('error', () => {});";
    callback(scope, `${guard}server.listen(0, HOST, () => { ${knock}`, '});', {}, scope.depth < 4 ? below(4) : 0);
  }

  /** A server that may close and listen again. */
  function restart(scope) {
    add('const server = net.createServer((peer) => peer.resume());');
    scope.objects.push({ name: 'server', kind: 'restarted' });
    statement(scope);
    start(scope, '');
    statement(scope);
  }

  function create(scope) {
    const name = `object${fresh++}`;
    const declare = (kind, value) => {
      add(`const ${name} = ${value};`);
      scope.objects.push({ name, kind });
    };
    const own = [
      () => declare('duplex', 'new PassThrough()'),
      () => declare('input', `fs.createReadStream(${pick(['__filename', '__filename', "__filename + '.absent'"])})`),
      () => declare('output', 'fs.createWriteStream(os.devNull)'),
      () => {
        declare('child', `spawn(${pick(["'cat'", "'echo'", "__filename + '.absent'"])})`);
        if (random() < 0.5) scope.objects.push(pick([{ name: `${name}.stdout`, kind: 'reads' }, { name: `${name}.stdin`, kind: 'writes' }]));
      },
    ];
    const connections = {
      net: () => declare('client', pick(['net.connect(port, HOST)', 'new net.Socket().connect(port, HOST)'])),
      http() {
        const objects = [...scope.objects, { name: `${name}Response`, kind: 'reads' }];
        callback(scope, `const ${name} = http.get({ port, host: HOST, agent: false }, (${name}Response) => {`, '});', { objects });
        scope.objects.push({ name, kind: 'request' });
      },
    };
    (scope.protocol && random() < 0.8 ? connections[scope.protocol] : pick(own))();
  }

  const simple = [
    listen, listen, listen, listen, listen, use, use,
    () => add("if (fuel-- > 0) bus.emit('go');"),
    () => add(`bus.${pick(['on', 'once'])}('go', () => { @ });`),
    (scope) => (random() < 0.3 ? add(`if (fuel-- > 0) ${objectOf(scope).name}.emit('${pick(['other', 'ready'])}');`) : listen(scope)),
    (scope) => (scope.isAsync ? add(`await ${pick(['null', 'new Promise((go) => setTimeout(go, 3))'])};`) : listen(scope)),
  ];

  const compound = [
    (scope) => callback(scope, `${pick(['process.nextTick', 'setImmediate', 'setTimeout'])}(() => {`, '});'),
    (scope) => callback(scope, "bus.on('go', () => { @", '});'),
    (scope) => block(scope, 'if (Math.random() < 0.5) {', '}'),
    (scope) => block(scope, 'for (let pass = 0; pass < 2; pass++) {', '}'),
    (scope) => block(scope, 'try { if (Math.random() < 0.5) throw new Error(); } catch {', '}'),
    (scope) => {
      const name = `helper${fresh++}`;
      callback(scope, `function ${name}() {`, '}');
      add(pick([`${name}();`, `${name}(); ${name}();`, `setImmediate(${name});`]));
    },
  ];

  function statement(scope) {
    room--;
    if (scope.objects.length === 0 || scope.isEmpty) {
      scope.isEmpty = false;
      create(scope);
    }
    pick(scope.depth < 4 && room > 0 && random() < 0.2 ? compound : simple)(scope);
  }

  function work(scope) {
    const isAsync = random() < 0.3;
    callback(scope, `${isAsync ? 'async ' : ''}function work() {`, '}', { isAsync, isEmpty: true }, 4 + below(4));
    add(pick(['work();', 'work(); work();', 'work(); setTimeout(work, 3);']));
  }

  function serve(scope, protocol) {
    const [event, objects] = protocol === 'net'
      ? ['connection', [{ name: 'peer', kind: 'duplex' }]]
      : ['request', [{ name: 'asked', kind: 'reads' }, { name: 'reply', kind: 'reply' }]];
    const [handler, isPassed] = [`(${objects.map(({ name }) => name)}) => {`, random() < 0.5];
    const last = protocol === 'net' ? pick(["peer.end('x');", "peer.write('x');", 'peer.resume();']) : "reply.end('x');";
    if (!isPassed) add(`const server = ${protocol}.createServer();`);
    callback(scope, isPassed ? `const server = ${protocol}.createServer(${handler}` : `server.on('${event}', ${handler} @`, `${last} });`, { objects }, 3);
    listen({ ...scope, objects: [{ name: 'server', kind: 'server' }], depth: 5 });
    add('server.listen(0, HOST, () => { const { port } = server.address();');
    work({ ...scope, protocol });
    add('});');
  }

  add("const fs = require('fs'), http = require('http'), net = require('net'), os = require('os');");
  add("const { spawn } = require('child_process'), { PassThrough } = require('stream');");
  add("const bus = new (require('events'))(), HOST = '127.0.0.1';");
  add('let fuel = 8;');
  const scope = { objects: [], depth: 0 };
  pick([work, work, restart, () => serve(scope, 'net'), () => serve(scope, 'net'), () => serve(scope, 'http')])(scope);
  return `${lines.join('\n')}\n`;
}
