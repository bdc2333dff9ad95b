// The other direction: what a healthy Node cannot do, no schedule of the models does, and a real mistake shows in some.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { Machine, MODELS, seeded } from './support/machine.mjs';

const SCHEDULES = 100;
const ignore = () => {};

/** The facts of all schedules, and what `program` reports through its second argument, sorted. */
async function outcomes(program) {
  const seen = new Set();
  for (let seed = 0; seed < SCHEDULES; seed++) {
    const machine = new Machine(seeded(seed));
    await machine.run(() => program(machine.require, (outcome) => void seen.add(outcome)));
    for (const entry of [...machine.defects, ...machine.facts]) seen.add(entry);
  }
  return [...seen].toSorted((a, b) => a.localeCompare(b));
}

function shows(name, expected, program) {
  test(name, async () => assert.deepEqual(await outcomes(program), expected));
}

test('every model loads on its own', () => {
  const files = readdirSync(MODELS, { recursive: true }).filter((file) => file.endsWith('.tiny.js'));
  const names = files.map((file) => file.replaceAll('\\', '/').replace('.tiny.js', ''));
  for (const name of names.filter((candidate) => !candidate.startsWith('language/'))) {
    assert.ok(new Machine(seeded(0)).require(name), name);
  }
});

shows('a response that nobody reads never ends', ['response'], (require, report) => {
  require('http').get({}, (response) => {
    report('response');
    response.on('end', () => report('end'));
  });
});

shows('a request that is never sent gets no response', ['socket'], (require, report) => {
  require('http')
    .request({}, () => report('response'))
    .on('socket', () => report('socket'));
});

shows('standard input that nobody reads never ends', ['exit'], (require, report) => {
  require('process')
    .on('exit', () => report('exit'))
    .stdin.on('end', () => report('end'));
});

shows('gzip that nobody reads finishes, and never ends or closes', ['finish'], (require, report) => {
  const gzip = require('zlib').createGzip().end('text');
  for (const name of ['finish', 'end', 'close']) gzip.on(name, () => report(name));
});

shows("a child's output is over by 'close' only", ['after exit', 'before exit'], (require, report) => {
  const child = require('child_process').spawn('tool');
  let phase = 'before exit';
  child.on('exit', () => (phase = 'after exit')).on('close', () => (phase = 'after close'));
  child.stdout.on('data', () => report(phase));
});

shows("no request comes after its socket's close", ['open'], (require, report) => {
  require('http')
    .createServer((request, response) => {
      report(request.socket.destroyed ? 'closed' : 'open');
      response.end();
    })
    .listen(0);
});

shows('a kept-alive connection serves several requests', ['first', 'later'], (require, report) => {
  const known = new Set();
  require('http')
    .createServer((request, response) => {
      report(known.has(request.socket) ? 'later' : 'first');
      known.add(request.socket);
      response.end();
    })
    .listen(0);
});

shows("a status field guards against a child's exit", ['running', 'stopped'], (require, report) => {
  const child = require('child_process').spawn('tool');
  require('timers').setTimeout(() => {
    if (child.exitCode !== null) return report('stopped');
    child.once('exit', () => report('running'));
  }, 10);
});

shows("'ready' is over when a promise of 'open' resumes", ['late:ready'], async (require) => {
  const file = require('fs').createWriteStream('file');
  await require('events').once(file, 'open');
  file.on('ready', ignore);
});

shows('finished, pipe and for await are never late', ['done'], async (require, report) => {
  const { finished } = require('stream/promises');
  const source = require('fs').createReadStream('file').resume();
  await finished(source);
  await finished(source);
  await finished(source.pipe(require('fs').createWriteStream('copy')));
  for await (const chunk of source) report(chunk);
  report('done');
});

shows('a loop over readline that starts late misses the close', ['late:close'], async (require) => {
  const lines = require('readline').createInterface({ input: require('fs').createReadStream('file') });
  await require('timers/promises').setTimeout(10);
  for await (const line of lines) ignore(line);
});

shows("a write stream holds its file until 'finish'", ['overlap:write:read'], (require) => {
  require('fs').createWriteStream('file').end('text');
  require('fs').statSync('file');
});

shows("its file is free on 'finish'", ['read'], (require, report) => {
  require('fs')
    .createWriteStream('file')
    .end('text', () => {
      require('fs').statSync('file');
      report('read');
    });
});

shows('its file is free once a write calls back, until the next write', ['overlap:write:remove'], (require) => {
  const fs = require('fs');
  const log = fs.createWriteStream('file');
  log.write('first', () => {
    fs.statSync('file');
    log.write('second');
    fs.rmSync('file');
  });
});

shows('a second pipe finds its destination ended', ['wrote-after-end'], (require) => {
  const fs = require('fs');
  const book = fs.createWriteStream('book').on('error', ignore);
  const first = fs.createReadStream('one');
  first.pipe(book);
  first.on('end', () => fs.createReadStream('two').pipe(book));
});

shows("a write after the peer has hung up is not the program's mistake", ['written'], (require, report) => {
  const socket = require('net').connect(1).resume();
  require('timers').setTimeout(() => socket.write('late', () => report('written')), 10);
});
