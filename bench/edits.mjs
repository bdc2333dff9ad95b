// Times what follows an edit, beside a whole run, in each project that is named. Needs a release build.
//   node bench/edits.mjs editor FOLDER...   until the language server shows an edit's finding, and until it is done
//   node bench/edits.mjs staged FOLDER...   --staged with one file changed, in a copy that is made a git repository
//   node bench/edits.mjs memory FOLDER...   the language server's memory over 1,000 edits
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import rpc from 'vscode-jsonrpc/node.js';
import { home, launcher } from './packages.mjs';

const FILES = 15;
const BUG = "process.off('exit', () => {});";
/** The first line of a function's body. */
const OPENING = /^(?!\s*(?:\/\/|\*)).*(?:\bfunction\b.*\)|=>) \{$/m;

const median = (/** @type {number[]} */ numbers) => Math.round(numbers.toSorted((a, b) => a - b)[numbers.length >> 1]);
const row = (/** @type {unknown[]} */ ...cells) => console.log(`| ${cells.join(' | ')} |`);

/**
 * @param {string} cwd
 * @param {string[]} args
 */
function timed(cwd, args) {
  const start = performance.now();
  spawnSync(process.execPath, args, { cwd, stdio: 'ignore' });
  return performance.now() - start;
}

/**
 * A fixed sample of the sources that add a listener, each with its text and a way to put a line into a function.
 * @param {string} folder
 */
function sample(folder) {
  const rank = (/** @type {string} */ file) => createHash('sha1').update(file).digest('hex');
  const isSource = (/** @type {string} */ file) => /\.[jt]sx?$/.test(file) && !/test|spec|example|fixture|playground|e2e|vendor|\.min\./.test(file);
  const files = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(isSource).sort((a, b) => rank(a).localeCompare(rank(b)));
  return files
    .map((file) => path.join(folder, file))
    .filter((file) => fs.statSync(file).isFile())
    .map((file) => ({ file, text: fs.readFileSync(file, 'utf8') }))
    .filter(({ text }) => /\.on\(['"]/.test(text) && OPENING.test(text))
    .slice(0, FILES)
    .map(({ file, text }) => ({ file, text, edit: (/** @type {string} */ line) => text.replace(OPENING, (opening) => `${opening}\n${line}`) }));
}

/** @param {string} cwd */
async function startEditor(cwd) {
  const server = spawn(process.execPath, [launcher, 'lsp'], { cwd });
  const connection = rpc.createMessageConnection(server.stdout, server.stdin);
  const notifications = new EventEmitter();
  connection.onNotification((method, params) => void notifications.emit(method, params));
  connection.listen();
  await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {} });
  await connection.sendNotification('initialized', {});
  return {
    megabytes: () => Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', `${server.pid}`])) / 1024),
    stop: () => [connection.dispose(), server.kill()],
    /**
     * Gives the times until the bug shows, if it does, and until the whole analysis has finished.
     * @param {string} method
     * @param {string} file
     * @param {string} text
     */
    async send(method, file, text) {
      const [textDocument, start] = [{ uri: pathToFileURL(file).href, text }, performance.now()];
      const line = text.split('\n').indexOf(BUG);
      let shown = Infinity;
      /** @param {{ diagnostics: { range: { start: { line: number } } }[] }} published */
      const note = ({ diagnostics }) => {
        if (diagnostics.some(({ range }) => range.start.line === line)) shown = Math.min(shown, performance.now() - start);
      };
      notifications.on('textDocument/publishDiagnostics', note);
      await connection.sendNotification(`textDocument/${method}`, { textDocument, contentChanges: [{ text }] });
      // The server answers this from the finished analysis.
      await connection.sendRequest('textDocument/definition', { textDocument, position: { line: 0, character: 0 } });
      notifications.off('textDocument/publishDiagnostics', note);
      return { shown, done: performance.now() - start };
    },
  };
}

/** @param {string} folder */
async function editor(folder) {
  const [client, edits] = [await startEditor(folder), /** @type {{ shown: number, done: number, whole: number }[]} */ ([])];
  for (const { file, text, edit } of sample(folder)) {
    await client.send('didOpen', file, text);
    edits.push({ ...(await client.send('didChange', file, edit(BUG))), whole: timed(folder, [launcher, '.']) });
    await client.send('didClose', file, text);
  }
  client.stop();
  const [shown, done, whole] = /** @type {const} */ (['shown', 'done', 'whole']).map((key) => median(edits.map((times) => times[key])));
  row(path.basename(folder), `shown ${shown} ms`, `done ${done} ms`, `whole run ${whole} ms`);
}

/** @param {string} folder */
async function memory(folder) {
  const [client, [{ file, text, edit }], sizes] = [await startEditor(folder), sample(folder), /** @type {number[]} */ ([])];
  await client.send('didOpen', file, text);
  for (let count = 1; count <= 1000; count++) {
    await client.send('didChange', file, edit(`process.on('event${count}', () => {});`));
    if (count % 100 === 0) sizes.push(client.megabytes());
  }
  client.stop();
  row(path.basename(folder), `${sizes.join(', ')} MB`);
}

/** @param {string} original */
function staged(original) {
  const folder = path.join(home, 'staged', path.basename(original));
  const git = (/** @type {string[]} */ ...args) => execFileSync('git', ['-c', 'user.name=bench', '-c', 'user.email=bench@example.com', ...args], { cwd: folder });
  fs.rmSync(folder, { recursive: true, force: true });
  fs.cpSync(original, folder, { recursive: true, verbatimSymlinks: true, filter: (file) => path.basename(file) !== '.git' });
  for (const args of [['init', '-q'], ['add', '-A'], ['commit', '-qnm', 'start']]) git(...args);
  const runs = sample(folder).map(({ file, edit }) => {
    fs.writeFileSync(file, edit(BUG));
    git('add', '-f', file);
    const times = [['-e', '0'], [launcher, '--staged'], [launcher, '.']].map((args) => timed(folder, args));
    git('reset', '-q', '--hard');
    return times;
  });
  const [bare, hook, whole] = [0, 1, 2].map((column) => median(runs.map((times) => times[column])));
  row(path.basename(folder), `--staged ${hook - bare} ms`, `whole run ${whole - bare} ms`, `Node's start ${bare} ms`);
}

const [command, ...folders] = process.argv.slice(2);
const measure = Object.entries({ editor, memory, staged }).find(([name]) => name === command)?.[1];
if (!measure) throw new Error(`no such measurement: ${command}`);
for (const folder of folders) await measure(fs.realpathSync(folder));
