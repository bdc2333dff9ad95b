// Builds the addon and puts it where js/addon.js looks first.
//   build.mjs release|dev   that cargo profile
//   build.mjs               the profile of the last build, or dev
// Unlike `napi build`, this names no target triple, so it shares its artifacts with `cargo test`.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const addon = path.join(root, 'js', 'radar.node');
const lastProfile = path.join(root, 'target', 'addon-profile');
const profile = process.argv[2] ?? (fs.existsSync(lastProfile) ? fs.readFileSync(lastProfile, 'utf8') : 'dev');

// Cargo skips link-time optimisation for a crate that it also builds as a Rust library.
const command = profile === 'release' ? ['rustc', '--crate-type', 'cdylib'] : ['build'];
const cargo = spawnSync('cargo', [...command, '--lib', '--profile', profile, '--message-format=json-render-diagnostics'], {
  cwd: root,
  encoding: 'utf8',
  maxBuffer: Infinity,
  stdio: ['ignore', 'pipe', 'inherit'],
});
if (cargo.error) console.error(`Building Radar needs Rust (https://rustup.rs): ${cargo.error.message}`);
if (cargo.status !== 0) process.exit(1);

const library = cargo.stdout
  .split('\n')
  .filter((line) => line.startsWith('{'))
  .map((line) => JSON.parse(line))
  .findLast((message) => message.reason === 'compiler-artifact' && message.target.name === 'radar')
  .filenames.find((/** @type {string} */ name) => /\.(so|dylib|dll)$/.test(name));

// Writing into the old file would crash a process that has it loaded.
fs.copyFileSync(library, `${addon}.new`);
fs.renameSync(`${addon}.new`, addon);
fs.mkdirSync(path.dirname(lastProfile), { recursive: true });
fs.writeFileSync(lastProfile, profile);
