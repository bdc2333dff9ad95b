import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { EventEmitter, on, once } from 'node:events';
import path from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import rpc from 'vscode-jsonrpc/node.js';
import { BUG, CLEAN, environment, launcher, program, project, write } from '../support/project.mjs';

/** Starts a server on a new project, and opens `name` with `text`. */
async function editor(t, files, name, text, scheme = 'file://', startsAbove = false) {
  const folder = project(files);
  const server = spawn(process.execPath, [launcher, 'lsp', '--stdio', `--clientProcessId=${process.pid}`], { cwd: folder, env: environment });
  const connection = rpc.createMessageConnection(server.stdout, server.stdin);
  t.after(() => {
    connection.dispose();
    server.kill();
  });
  const notifications = new EventEmitter();
  const published = on(notifications, 'textDocument/publishDiagnostics');
  connection.onNotification((method, params) => void notifications.emit(method, params));
  connection.listen();
  await connection.sendRequest('initialize', { processId: null, rootUri: startsAbove ? pathToFileURL(path.join(folder, path.dirname(name))).href : null, capabilities: {} });
  await connection.sendNotification('initialized', {});

  const uriOf = (file) => pathToFileURL(path.join(folder, file)).href.replace('file://', scheme);
  const textDocument = { uri: uriOf(name), version: 1 };
  const notify = (method, params) => connection.sendNotification(`textDocument/${method}`, { textDocument: { ...textDocument }, ...params });
  await notify('didOpen', { textDocument: { ...textDocument, languageId: 'javascript', text } });
  return {
    folder,
    server,
    connection,
    notifications,
    uriOf,
    notify,
    next: async () => (await published.next()).value[0],
    ask: (method, params) => connection.sendRequest(`textDocument/${method}`, { textDocument, ...params }),
    change(newText) {
      textDocument.version++;
      return notify('didChange', { contentChanges: [{ text: newText }] });
    },
  };
}

const at = (line, character) => ({ position: { line, character } });

describe('radar lsp', { timeout: 300_000 }, () => {
  test("goes by the editor's workspace, wherever it is started", async (t) => {
    const [name, text] = ['examples/app/main.js', "exports.run = () => { require('child_process').spawn('git'); };\n"];
    const files = { 'examples/app/package.json': '{}', [name]: text };
    const found = async (client) => (await client.next()).diagnostics.map(({ code }) => code);
    assert.deepEqual(await found(await editor(t, files, name, text)), []);
    assert.deepEqual(await found(await editor(t, files, name, text, 'file://', true)), ['missing-error-listener']);
  });

  test('publishes for the unsaved text, and its quick fix mends the bug', async (t) => {
    const client = await editor(t, { 'my é.js': CLEAN }, 'my é.js', BUG);
    const { uri, diagnostics } = await client.next();
    const [{ code, severity, range, relatedInformation }] = diagnostics;
    assert.deepEqual([uri, code, severity, range.start], [client.uriOf('my é.js'), 'dead-listener', 1, at(2, 4).position]);
    assert.ok(relatedInformation.some(({ location }) => location.uri === uri && location.range.start.line === 1));

    const [action] = await client.ask('codeAction', { range, context: { diagnostics } });
    const [{ range: { start, end }, newText }] = action.edit.changes[uri];
    const lines = BUG.split('\n');
    lines[start.line] = lines[start.line].slice(0, start.character) + newText + lines[end.line].slice(end.character);
    await client.change(lines.join('\n'));
    assert.deepEqual(await client.next(), { uri, version: 2, diagnostics: [] });
    await client.notify('didSave');
    assert.deepEqual((await client.next()).diagnostics, []);
  });

  test('hovers and jumps between an emit and its listener', async (t) => {
    const job = "const job = new (require('events'))();\nsetTimeout(() => job.emit('done'));\nmodule.exports = job;";
    const main = "const job = require('./job');\njob.on('done', () => job.emit('seen'));\njob.on('seen', () => {});\n{ const local = 'se' + 'en'; console.log(local); }";
    const client = await editor(t, { 'job.js': job }, 'main.js', main);
    const hover = async (line, character) => (await client.ask('hover', at(line, character))).contents.value;
    assert.match(await hover(1, 5), /listener for 'done': live[^]*triggered by \[job\.js:2:22\]/);
    assert.match(await hover(1, 26), /emit of 'seen': live[^]*heard by \[main\.js:3:5\]/);
    assert.match(await hover(1, 22), /^Radar: job can be .*emitter/i);
    assert.match(await hover(3, 41), /^Radar: local can be 'seen'/);

    const target = async (method, line, character) => (await client.ask(method, at(line, character))).map(({ uri, range }) => [uri, range.start.line]);
    assert.deepEqual(await target('definition', 1, 5), [[client.uriOf('job.js'), 1]]);
    assert.deepEqual(await target('references', 1, 26), [[client.uriOf('main.js'), 2]]);
    assert.deepEqual(await target('definition', 1, 10), [[client.uriOf('job.js'), 1]]);
    assert.deepEqual(await target('references', 1, 33), [[client.uriOf('main.js'), 2]]);
    for (const elsewhere of [at(0, 0), at(1, 16), at(3, 18)]) assert.equal(await client.ask('definition', elsewhere), null);
  });

  test('takes a lone surrogate, and every spelling of a file URI', async (t) => {
    for (const scheme of ['file:', 'file://localhost']) {
      const client = await editor(t, {}, 'job.js', BUG.replace('job.on(', "'\ud83d\\\\ud83d😀\ude00';job.on("), scheme);
      const { uri, diagnostics } = await client.next();
      assert.deepEqual([uri, diagnostics[0].range.start], [client.uriOf('job.js'), at(2, 18).position]);
    }
  });

  test('never gives a version the findings of an older text', async (t) => {
    const client = await editor(t, {}, 'job.js', program('done1'));
    await Promise.all(Array.from({ length: 19 }, (_, n) => client.change(program(`done${n + 2}`))));
    for (let version = 0; version < 20; ) {
      const published = await client.next();
      version = published.version;
      assert.match(published.diagnostics[0].message, new RegExp(`'done${version}'`));
    }
  });

  test('says when a file is not checked, follows the disk, and clears a closed file', async (t) => {
    const client = await editor(t, {}, 'job.js', 'job.on(');
    assert.match((await client.next()).diagnostics[0].message, /^not checked: /);
    await client.change(BUG);
    // A preview may come first, as a warning.
    while ((await client.next()).diagnostics[0].severity !== 1);

    const shown = once(client.notifications, 'window/showMessage');
    write(client.folder, { 'radar.config.json': { rule: {} } });
    assert.match((await shown)[0].message, /unknown key 'rule'/);
    write(client.folder, { 'radar.config.json': { rules: { 'dead-listener': 'warn' } } });
    while ((await client.next()).diagnostics[0]?.severity !== 2);
    await client.notify('didClose');
    while ((await client.next()).diagnostics.length > 0);
  });

  test('refuses what it does not know, and exits cleanly after a shutdown', async (t) => {
    const client = await editor(t, {}, 'job.js', CLEAN);
    await assert.rejects(client.ask('rename', at(0, 0)), { code: rpc.ErrorCodes.MethodNotFound });
    assert.equal(await client.ask('hover', { position: 'nowhere' }), null);
    await client.connection.sendRequest('shutdown');
    await client.connection.sendNotification('exit');
    assert.deepEqual(await once(client.server, 'exit'), [0, null]);
  });

  test('exits when the editor has gone', async (t) => {
    const client = await editor(t, {}, 'job.js', CLEAN);
    client.server.stdin.end();
    assert.deepEqual(await once(client.server, 'exit'), [1, null]);
  });
});
