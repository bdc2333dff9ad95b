// `radar graph --format html` in headless Chromium: the one that CHROMIUM names, one on PATH, or the one from npm.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { BUG, program, project, radar, write } from '../support/project.mjs';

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
async function open(files) {
  const folder = project(files);
  write(folder, { 'graph.html': radar(folder, 'graph', '--format', 'html').stdout });
  const url = pathToFileURL(path.join(folder, 'graph.html')).href;
  const page = await browser.newPage();
  const surprises = [];
  page.on('pageerror', (error) => surprises.push(error.message));
  page.on('request', (request) => request.url() === url || surprises.push(request.url()));
  await page.goto(url);
  return { page, surprises };
}

test('the page shows events by emitter, dead sites in red, a search, and the source on click', options, async () => {
  const { page, surprises } = await open({
    'job.js': BUG,
    'server.js': "require('node:http').createServer().on('request', () => {}).listen(0);",
  });
  const events = () => page.locator('main th').allTextContents();
  assert.deepEqual(await events(), ['dnoe', 'done', 'request']);
  assert.deepEqual(await page.locator('tr', { hasText: 'done' }).locator('button').allTextContents(), ['job.js:5', 'job.js:4']);

  const dead = page.locator('main .place.dead');
  assert.equal(await dead.evaluate((node) => getComputedStyle(node).color), 'rgb(200, 30, 30)');
  await dead.click();
  assert.equal(await page.locator('.line.here').textContent(), '3job.on("dnoe", () => {});');
  assert.match(await page.locator('.finding').textContent(), /^dead-listener: /);

  await page.fill('#search', 'SERVER');
  assert.deepEqual(await events(), ['request']);
  await page.fill('#search', '');
  await page.selectOption('#verdict', 'dead');
  assert.deepEqual(await events(), ['dnoe']);
  assert.deepEqual(surprises, []);
});

test("the user's text stays text", options, async () => {
  const event = '</script><img src=x onerror="document.title=1"><!--<script>/*DATA*/';
  const { page, surprises } = await open({ '<b id="file">.js': program(event) });
  await page.click('main .place.dead');
  assert.equal(await page.locator('main th.dead').textContent(), event);
  assert.equal(await page.locator('img, #file').count(), 0);
  assert.deepEqual(surprises, []);
});
