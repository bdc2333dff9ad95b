// The trial of docs/declarations.md: node bench/declarations.mjs FOLDER
// Installs packages that have an emitter and no model into FOLDER, without their scripts, and runs none of them. For
// each, it checks a listener for an invented event, and the examples in the package's README.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

/** Each package, with an expression for one of its emitters. `m` is the module. */
const EMITTERS = {
  'amqplib@2.4.4': 'await m.connect("amqp://host")',
  'archiver@8.0.0': 'new m.ZipArchive()',
  'bottleneck@2.19.5': 'new m.default()',
  'bull@4.16.5': 'new m.default("mail")',
  'bullmq@6.7.12': 'new m.Worker("mail", async () => {})',
  'busboy@1.6.0': 'm.default({ headers: {} })',
  'chokidar@6.0.1': 'm.watch(".")',
  'csv-parse@7.0.3': 'm.parse()',
  'discord.js@14.28.1': 'new m.Client({ intents: [] })',
  'formidable@3.5.4': 'm.default({})',
  'got@14.6.6': 'm.default.stream("https://host")',
  'http-proxy@1.18.1': 'm.default.createProxyServer({})',
  'ioredis@6.2.0': 'new m.Redis()',
  'kafkajs@2.2.4': 'new m.Kafka({ brokers: [] }).consumer({ groupId: "a" })',
  'koa@3.3.0': 'new m.default()',
  'mongodb@7.10.1': 'new m.MongoClient("mongodb://host")',
  'mongoose@9.13.6': 'm.default.createConnection("mongodb://host")',
  'mqtt@5.17.0': 'm.connect("mqtt://host")',
  'mysql2@3.27.0': 'm.createPool({})',
  'node-cache@5.1.2': 'new m.default()',
  'nodemailer@10.6.7': 'm.createTransport({})',
  'p-queue@9.3.5': 'new m.default()',
  'pg@8.23.1': 'new m.Pool()',
  'playwright-core@1.66.1': 'await (await m.chromium.launch()).newPage()',
  'puppeteer-core@24.43.1': 'await (await m.launch()).newPage()',
  'redis@6.4.0': 'm.createClient()',
  'serialport@13.0.0': 'new m.SerialPort({ path: "a", baudRate: 1 })',
  'ssh2@1.17.0': 'new m.Client()',
  'winston@3.19.0': 'm.createLogger()',
  'yauzl@3.4.0': 'm.open("a", (error, zip) => zip.on("parcel-landed", () => {}))',
};
const TYPES = ['amqplib', 'archiver', 'busboy', 'formidable', 'http-proxy', 'koa', 'nodemailer', 'pg', 'ssh2', 'yauzl'];

const folder = path.resolve(process.argv[2] ?? '');
if (!process.argv[2]) throw new Error('usage: node bench/declarations.mjs FOLDER');
if (!fs.existsSync(path.join(folder, 'node_modules'))) {
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
  const wanted = [...Object.keys(EMITTERS), ...TYPES.map((name) => `@types/${name}`)];
  spawnSync('npm', ['install', '--ignore-scripts', '--legacy-peer-deps', ...wanted], { cwd: folder, stdio: 'inherit' });
}

let reported = 0;
for (const [release, emitter] of Object.entries(EMITTERS)) {
  const name = release.slice(0, release.lastIndexOf('@'));
  const home = path.join(folder, 'trials', name);
  fs.rmSync(home, { recursive: true, force: true });
  fs.mkdirSync(home, { recursive: true });
  fs.writeFileSync(path.join(home, 'package.json'), JSON.stringify({ dependencies: { [name]: '*' } }));
  const listen = emitter.includes('parcel-landed') ? '' : 'emitter.on("parcel-landed", () => {});\n';
  fs.writeFileSync(path.join(home, 'invented.mjs'), `import * as m from '${name}';\nconst emitter = ${emitter};\n${listen}`);

  const root = path.join(folder, 'node_modules', name);
  const readme = fs.readdirSync(root).find((file) => /^readme\.md$/i.test(file));
  const blocks = readme ? fs.readFileSync(path.join(root, readme), 'utf8').matchAll(/^```(js|javascript|mjs|ts|typescript)\s*\n([^]*?)^```/gm) : [];
  const examples = [...blocks].map((block) => block[2]).filter((code) => /\.(on|once)\(/.test(code));
  examples.forEach((code, index) => fs.writeFileSync(path.join(home, `readme-${index}.ts`), code));

  const run = spawnSync(process.execPath, [path.join(import.meta.dirname, '../js/radar.js'), '.', '-f', 'json'], { cwd: home, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  /** @type {import('../js/types.js').Diagnostic[]} */
  const findings = JSON.parse(run.stdout).diagnostics.filter((/** @type {{ rule: string }} */ it) => it.rule.startsWith('dead-'));
  const invented = findings.find((it) => it.file === 'invented.mjs');
  if (invented) reported++;
  console.log(`${release}: ${invented ? `reported (${invented.basis})` : 'MISSED'}, ${examples.length} examples`);
  for (const it of findings.filter((other) => other !== invented)) console.log(`  ${it.file}:${it.line} ${it.message}: ${it.help}`);
}
console.log(`${reported} of ${Object.keys(EMITTERS).length} reported`);
