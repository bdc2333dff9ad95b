'use strict';

const path = require('node:path');
const vscode = require('vscode');
const { LanguageClient, TransportKind } = require('vscode-languageclient/node');

const LANGUAGES = ['javascript', 'javascriptreact', 'typescript', 'typescriptreact', 'vue', 'svelte', 'astro', 'html'];

/** @type {Map<string, LanguageClient>} By the URI of a workspace folder. */
const clients = new Map();

/**
 * The folder's own Radar, so that the editor agrees with its hook and its CI.
 * @param {vscode.WorkspaceFolder} folder
 */
function findLauncher(folder) {
  try {
    const manifest = require.resolve('event-radar/package.json', { paths: [folder.uri.fsPath] });
    return path.join(path.dirname(manifest), 'js', 'radar.js');
  } catch {
    return undefined;
  }
}

/** @param {vscode.WorkspaceFolder} folder */
async function start(folder) {
  const module = findLauncher(folder);
  if (!module) return;
  const server = { module, args: ['lsp'], transport: TransportKind.stdio, options: { cwd: folder.uri.fsPath } };
  const pattern = `${folder.uri.fsPath.replaceAll('\\', '/').replace(/[[\]{}*?]/g, '[$&]')}/**/*`;
  const documentSelector = LANGUAGES.map((language) => ({ scheme: 'file', language, pattern }));
  const client = new LanguageClient('radar', 'Radar', server, { documentSelector, workspaceFolder: folder });
  clients.set(folder.uri.toString(), client);
  await client.start();
}

/** @param {string} uri */
async function stop(uri) {
  const client = clients.get(uri);
  clients.delete(uri);
  await client?.stop();
}

/** @param {vscode.ExtensionContext} context */
exports.activate = async (context) => {
  const onChange = vscode.workspace.onDidChangeWorkspaceFolders(({ added, removed }) =>
    Promise.all([...removed.map((folder) => stop(folder.uri.toString())), ...added.map(start)]),
  );
  context.subscriptions.push(onChange);
  await Promise.all((vscode.workspace.workspaceFolders ?? []).map(start));
};

exports.deactivate = () => Promise.all([...clients.keys()].map(stop));
