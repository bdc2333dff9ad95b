import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { BUG, CLEAN, launcher, project, read, run } from '../support/project.mjs';

const skip = spawnSync('nvim', ['--version']).error && !process.env.CI && 'Neovim is not installed';

const SESSION = `
local function wait(condition) assert(vim.wait(120000, condition, 20), 'no answer') end
local function ask(method, line, character)
  local position = { line = line, character = character }
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = position,
    range = { start = position, ['end'] = position }, context = { diagnostics = {} } }
  return select(2, next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 120000))).result
end

local client = vim.lsp.start_client({ name = 'radar', cmd = { vim.env.NODE, vim.env.RADAR, 'lsp' }, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, client)
wait(function() return #vim.diagnostic.get(0) > 0 end)
local found = vim.diagnostic.get(0)[1]
local seen = { code = found.code, line = found.lnum, emit = ask('definition', 3, 9)[1].range.start.line }
vim.lsp.util.apply_workspace_edit(ask('codeAction', 2, 4)[1].edit, 'utf-16')
wait(function() return #vim.diagnostic.get(0) == 0 end)
vim.cmd('silent write')
io.stdout:write(vim.fn.json_encode(seen))
`;

test('Neovim shows a finding, jumps from a name to its emit, and applies the quick fix', { skip }, () => {
  const [folder, home] = [project({ 'job.js': BUG }), project({ 'session.lua': SESSION })];
  const env = { NODE: process.execPath, RADAR: launcher, XDG_CACHE_HOME: home, XDG_STATE_HOME: home, XDG_DATA_HOME: home };
  const { stdout, stderr } = run(folder, 'nvim', ['--headless', '--clean', '-n', 'job.js', '-S', `${home}/session.lua`, '-c', 'qall!'], env);
  assert.ok(stdout, stderr);
  assert.deepEqual([JSON.parse(stdout), read(folder, 'job.js')], [{ code: 'dead-listener', line: 2, emit: 4 }, CLEAN]);
});
