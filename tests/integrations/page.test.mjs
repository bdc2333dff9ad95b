// `radar graph --format html` in headless Chromium: the one that CHROMIUM names, one on PATH, or the one from npm.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { BUG, program, project, radar, repository, write } from '../support/project.mjs';

const onPath = process.env.PATH.split(path.delimiter).flatMap((folder) =>
  ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)),
);
async function unpack() {
  if (process.platform !== 'linux' || process.arch !== 'x64') return undefined;
  // It brings the libraries that Chromium needs only where it expects a bare system.
  process.env.AWS_EXECUTION_ENV = 'AWS_Lambda_nodejs20.x';
  return (await import('@sparticuz/chromium')).default.executablePath();
}
const executablePath = process.env.CHROMIUM ?? onPath.find((file) => fs.existsSync(file)) ?? (await unpack());
const options = { skip: !executablePath && !process.env.CI && 'Chromium is not installed' };

let browser;
before(async () => {
  if (!options.skip) browser = await chromium.launch({ executablePath });
});
after(() => browser?.close());

/** Gives the page, and a list that gathers its errors and requests. */
async function open(source) {
  const folder = project({});
  write(folder, { 'graph.html': radar(source, 'graph', '--format', 'html').stdout });
  const url = pathToFileURL(path.join(folder, 'graph.html')).href;
  const page = await browser.newPage();
  const surprises = [];
  page.on('pageerror', (error) => surprises.push(error.message));
  page.on('request', (request) => request.url() === url || surprises.push(request.url()));
  await page.goto(url);
  return { page, surprises };
}

const EXAMPLE = path.join(repository, 'examples/thumbnails');
const texts = (page, selector) => page.locator(selector).allTextContents();
const boxes = (page, kind = '') => texts(page, `.box${kind} > text:not(.note)`);
const heading = (page, text) => page.locator('main h2', { hasText: text }).waitFor();

test('the overview lays out modules, emitters and channels, and marks findings', options, async () => {
  const { page, surprises } = await open(EXAMPLE);
  assert.deepEqual((await boxes(page, '.module')).sort(), ['gallery.js', 'metrics.js', 'queue.js', 'resize.js', 'server.js']);
  assert.deepEqual(await boxes(page, '.channel'), ['socket.io to server', 'socket.io to client']);
  assert.deepEqual((await boxes(page, ':has(.badge)')).sort(), ['Queue', 'child: child process', 'metrics.js', 'resize.js']);
  assert.ok((await texts(page, '.arrow.emit > title')).includes('src/queue.js\nemits job, done, failed'));

  const all = await page.locator('.box rect').evaluateAll((nodes) => nodes.map((node) => node.getBoundingClientRect().toJSON()));
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  assert.ok(all.every((a) => a.width > 0 && !all.some((b) => overlap(a, b))));

  await page.locator('.box.module', { hasText: 'gallery.js' }).click();
  await heading(page, 'gallery.js');
  assert.deepEqual((await boxes(page, '.module')).sort(), ['gallery.js', 'server.js']);
  assert.deepEqual(await texts(page, '.sites .place'), ['line 4', 'line 5']);
  assert.deepEqual(surprises, []);
});

test('an emitter shows its events and their order, and a site its source', options, async () => {
  const { page, surprises } = await open(project({ 'job.js': BUG }));
  await page.click('.box.emitter');
  await heading(page, 'job: event emitter');
  assert.deepEqual(await texts(page, 'main th'), ['dnoe', 'done']);
  assert.deepEqual(await texts(page, 'tr:has-text("done") .place'), ['job.js:5', 'job.js:4']);
  assert.deepEqual(await boxes(page), ['on dnoe', 'on done', 'emit done']);
  assert.equal(await page.locator('.arrow.order').count(), 2);

  const dead = page.locator('main .place.dead');
  assert.equal(await dead.evaluate((node) => getComputedStyle(node).color), 'rgb(200, 30, 30)');
  await dead.click();
  assert.equal(await page.locator('.line.here').textContent(), '3job.on("dnoe", () => {});');
  assert.match(await page.locator('.finding').textContent(), /^dead-listener: /);
  assert.deepEqual(surprises, []);
});

test('the keyboard leads from a search to a race, which is shown as a timeline', options, async () => {
  const { page, surprises } = await open(EXAMPLE);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const focused = () => page.evaluate(() => document.activeElement.textContent);
  await press('/', ...'EXIT');
  assert.deepEqual(await texts(page, 'nav small'), ['child: child process']);
  await press('ArrowDown', 'Enter');
  await heading(page, '/ exit');
  await press('ArrowDown', 'ArrowDown', 'ArrowDown');
  assert.match(await focused(), /^listener-race/);
  await press('Enter');
  await page.waitForSelector('.timeline');
  assert.deepEqual(await texts(page, '.step small'), [' line 6', ' line 8', ' line 9']);
  assert.deepEqual(await texts(page, '.lane'), ['function on line 5\nsrc/resize.js']);

  await page.locator('.step a').nth(1).press('Enter');
  await page.waitForSelector('.line.here:has-text("await appendFile")');
  assert.equal(await page.locator('.step').count(), 3);
  await press('Escape');
  await page.waitForSelector('aside', { state: 'hidden' });
  assert.match(await focused(), /^listener-race/);
  assert.deepEqual(surprises, []);
});

test('many files are drawn as folders that open, and tests are left out until asked for', options, async () => {
  const listener = (event) => `require('../bus.js').on('${event}', () => {});`;
  const plugins = Array.from({ length: 30 }, (_, index) => [`plugins/p${index}.js`, listener('tick')]);
  const bus = "module.exports = new (require('events'))();\nsetInterval(() => module.exports.emit('tick'));";
  const { page } = await open(project({ ...Object.fromEntries(plugins), 'bus.js': bus, 'test/bus.js': listener('tick') }));
  assert.deepEqual(await boxes(page, '.module'), ['bus.js', 'plugins/']);
  await page.check('#tests');
  assert.equal((await boxes(page, '.module')).length, 3);
  await page.locator('.box', { hasText: 'plugins/' }).click();
  await heading(page, 'plugins');
  assert.equal((await boxes(page, '.module')).length, 31);
});

test("the user's text stays text", options, async () => {
  const event = '</script><img src=x onerror="document.title=1"><!--<script>/*PART*/';
  const { page, surprises } = await open(project({ '<b id="file">.js': program(event) }));
  await page.click('.box.emitter');
  await page.click('main .place.dead');
  await page.waitForSelector('.line.here');
  assert.equal((await texts(page, 'main th'))[0], event);
  assert.equal(await page.locator('img, #file').count(), 0);
  assert.deepEqual(surprises, []);
});
