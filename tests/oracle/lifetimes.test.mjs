// Node is the oracle for the lifetime rules: each module has a shape that real projects have, Radar reports it,
// and an everyday use of it then goes wrong as the message says.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { check, project, run, write } from '../support/project.mjs';

const unheard = (code) => new RegExp(`Unhandled 'error' event[^]*${code}`);
const LEAK = /MaxListenersExceededWarning/;
const TWICE = /^called\ncalled\n$/;
const PENDING = /^ended, and still pending\n$/;

/** Serves half of a body on loopback, and hangs up. */
const CUT_SHORT = `const server = require('http').createServer((request, response) => {
  response.writeHead(200, { 'content-length': 10 }).write('half', () => response.destroy());
  server.close();
});`;
const WATCH = `const watch = (promise) => {
  let state = 'still pending';
  promise.finally(() => (state = 'settled')).catch(() => {});
  process.on('exit', () => console.log('ended, and ' + state));
};`;

const CASES = [
  {
    name: 'a child whose program is not installed',
    basis: 'no-error-listener',
    module: `exports.use = (player) => { require('child_process').spawn(player, ['film.mkv'], { stdio: 'ignore' }).unref(); };`,
    driver: `try { use('./no-such-player'); } catch {} setTimeout(() => {}, 50);`,
    outcome: unheard('ENOENT'),
  },
  {
    name: 'a child that exits before it has read its input',
    basis: 'child-input',
    module: `exports.use = (input, done) => {
      const child = require('child_process').spawn(process.execPath, ['-e', '0']);
      child.on('error', () => {}).on('close', done);
      child.stdin.end(input);
    };`,
    driver: `use(Buffer.alloc(1 << 23), () => {});`,
    outcome: unheard('(EPIPE|ECONNRESET)'),
  },
  {
    name: 'a missing file that is piped',
    basis: 'no-error-listener',
    module: `exports.use = (file, response) => { require('fs').createReadStream(file).pipe(response); };`,
    driver: `use('missing.png', new (require('stream').PassThrough)().on('error', () => {}));`,
    outcome: unheard('ENOENT'),
  },
  {
    name: 'a file stream that gets its listener after an await',
    basis: 'late-error-listener',
    module: `exports.use = async (file, read) => {
      const copy = require('fs').createWriteStream(file);
      copy.end(await read());
      await new Promise((resolve, reject) => copy.on('finish', resolve).on('error', reject));
    };`,
    driver: `use('missing/model.bin', () => require('timers/promises').setTimeout(5000, 'bytes')).catch(() => {});`,
    outcome: unheard('ENOENT'),
  },
  {
    name: 'a request that is hung up on',
    basis: 'no-error-listener',
    module: `exports.use = (url, done) => { require('http').get(url, (response) => done(response.resume().statusCode)); };`,
    driver: `const server = require('net').createServer((socket) => socket.destroy());
      server.listen(0, '127.0.0.1', () => use('http://127.0.0.1:' + server.address().port, () => {}));`,
    outcome: unheard('(ECONNRESET|EPIPE)'),
  },
  {
    name: "a listener on a caller's signal",
    basis: 'listener-on-signal',
    module: `exports.use = async (work, signal) => {
      const controller = new AbortController();
      signal.addEventListener('abort', () => controller.abort(), { once: true });
      return await work(controller.signal);
    };`,
    driver: `const { signal } = new AbortController();
      (async () => {
        for (let count = 0; count < 20; count++) await use(async () => {}, signal);
        console.log(require('events').getEventListeners(signal, 'abort').length + ' are left');
      })();`,
    outcome: /^20 are left/,
  },
  {
    name: 'a signal that is passed on to each child',
    basis: 'listener-after-wait',
    module: `exports.use = (code) => {
      const child = require('child_process').spawn(process.execPath, ['-e', code]);
      process.on('SIGINT', () => child.kill('SIGINT'));
      return new Promise((resolve) => child.on('close', resolve));
    };`,
    driver: `(async () => { for (let count = 0; count < 11; count++) await use('0'); })();`,
    outcome: LEAK,
  },
  {
    name: 'a listener that loses to a timer',
    basis: 'losing-listener',
    module: `exports.use = (bot) => {
      bot.waitForSleep = () => new Promise((resolve, reject) => {
        const timer = setTimeout(() => reject(new Error('still awake')), 1);
        bot.once('sleep', () => { clearTimeout(timer); resolve(); });
      });
    };`,
    driver: `const bot = new (require('events'))(); use(bot);
      (async () => { for (let count = 0; count < 20; count++) await bot.waitForSleep().catch(() => {}); })();`,
    outcome: LEAK,
  },
  {
    name: 'a removal of a function that was never added',
    basis: 'removal-of-new-function',
    module: `exports.use = (socket, badge) => {
      socket.removeListener('post', badge.update.bind(badge));
      socket.on('post', badge.update.bind(badge));
    };`,
    driver: `const socket = new (require('events'))(); for (let count = 0; count < 20; count++) use(socket, { update() {} });`,
    outcome: LEAK,
  },
  {
    name: "a callback on a child's 'error' and 'close'",
    basis: 'callback-on-two-events',
    module: `exports.use = (command, callback) => {
      const child = require('child_process').spawn(command);
      child.on('error', (error) => callback(error));
      child.on('close', (code) => callback(null, code));
    };`,
    driver: `use('./no-such-command', () => console.log('called'));`,
    outcome: TWICE,
  },
  {
    name: 'a callback for each failure of a loop',
    basis: 'callback-per-failure',
    module: `exports.use = (files, callback) => {
      let left = files.length;
      files.forEach((file) => require('fs').stat(file, (error) => {
        if (error) return callback(error);
        if (--left === 0) callback(null);
      }));
    };`,
    driver: `use(['missing.txt', 'gone.txt'], () => console.log('called'));`,
    outcome: TWICE,
  },
  {
    name: "a wait for the 'end' of a body that is cut short",
    basis: 'wait-without-close',
    module: `exports.use = (url) => new Promise((resolve, reject) => {
      require('http').get(url, (response) => {
        let body = '';
        response.on('data', (chunk) => (body += chunk));
        response.on('end', () => resolve(body));
      }).on('error', reject);
    });`,
    driver: `${CUT_SHORT} ${WATCH} server.listen(0, '127.0.0.1', () => watch(use('http://127.0.0.1:' + server.address().port)));`,
    outcome: PENDING,
  },
  {
    name: 'a listener that only its event removes',
    basis: 'losing-listener',
    module: `exports.use = (line) => new Promise((resolve, reject) => {
      const hear = (reply) => { line.off('reply', hear); resolve(reply); };
      line.on('reply', hear);
      setTimeout(() => reject(new Error('no reply')), 1);
    });`,
    driver: `const line = new (require('events'))();
      (async () => { for (let count = 0; count < 20; count++) await use(line).catch(() => {}); })();`,
    outcome: LEAK,
  },
  {
    name: 'a child whose signal aborts',
    basis: 'no-error-listener',
    module: `exports.use = (signal) => { require('child_process').spawn(process.execPath, ['-e', '0'], { signal }); };`,
    driver: `const controller = new AbortController(); use(controller.signal); controller.abort();`,
    outcome: /AbortError[^]*Emitted 'error' event on ChildProcess/,
  },
  {
    name: "a reconnection on both 'error' and 'close'",
    basis: 'reconnect-on-two-events',
    module: `exports.use = function connect() {
      const socket = require('net').connect('missing.sock');
      socket.on('error', () => setTimeout(connect, 1000));
      socket.on('close', () => setTimeout(connect, 1000));
    };`,
    driver: `globalThis.setTimeout = () => console.log('called'); use();`,
    outcome: TWICE,
  },
  {
    name: "a count that goes down on both 'finish' and 'close'",
    basis: 'count-on-two-events',
    module: `exports.use = (response, load) => {
      const leave = () => { load.active--; };
      load.active++;
      response.on('finish', leave).on('close', leave);
    };`,
    driver: `const load = { active: 0 };
      const server = require('http').createServer((request, response) => { use(response, load); response.end(); server.close(); });
      server.listen(0, '127.0.0.1', () => require('http').get('http://127.0.0.1:' + server.address().port, { agent: false }, (it) => it.resume()));
      process.on('exit', () => console.log(load.active));`,
    outcome: /^-1\n$/,
  },
  {
    name: 'a response that is never drained',
    basis: 'wait-without-close',
    module: `exports.use = async (req, res) => {
      for (;;) if (!res.write(Buffer.alloc(1 << 20))) await require('events').once(res, 'drain');
    };`,
    driver: `${WATCH} const server = require('http').createServer((req, res) => watch(use(req, res)));
      server.listen(0, '127.0.0.1', () => require('http').get('http://127.0.0.1:' + server.address().port, (response) => {
        response.destroy();
        server.close();
      }));`,
    outcome: PENDING,
  },
  {
    name: 'a timeout that nothing hears',
    basis: 'unheard-timeout',
    module: `exports.use = (url) => new Promise((resolve, reject) => {
      require('http').get(url, { timeout: 1 }, (response) => resolve(response.resume().statusCode)).on('error', reject);
    });`,
    driver: `const server = require('http').createServer(() => setTimeout(() => process.exit(), 100));
      ${WATCH} server.listen(0, '127.0.0.1', () => watch(use('http://127.0.0.1:' + server.address().port)));`,
    outcome: PENDING,
  },
];

for (const { name, basis, module, driver, outcome } of CASES) {
  test(`${name} is reported, and goes wrong in Node`, () => {
    const folder = project({ 'index.js': module });
    assert.deepEqual(check(folder).diagnostics.map((it) => it.basis), [basis]);
    write(folder, { 'driver.js': `const { use } = require('./index.js');\n${driver}` });
    const { stdout, stderr } = run(folder, process.execPath, ['driver.js']);
    assert.match(stdout + stderr, outcome);
  });
}
