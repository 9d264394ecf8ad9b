import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { writeFleet } from '../../bench/fleets.js';
import { scratch, writeFiles } from '../support/files.js';
import { cluster, configMap, object, overriding, placed } from '../support/objects.js';
import { fleetmoor } from '../support/tools.js';

let browser;
beforeAll(async () => {
  const executablePath =
    process.env.CHROMIUM ??
    execFileSync('sh', ['-c', 'command -v chromium || command -v google-chrome'], { encoding: 'utf8' }).trim();
  browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
});
afterAll(() => browser?.close());

/** Any request, error or broken policy fails the test. */
async function open(dir, options) {
  const file = join(scratch(), 'report.html');
  expect(fleetmoor(['report', dir, '--out', file]).status).toBe(0);
  const [page, faults, url] = [await browser.newPage(options), [], pathToFileURL(file).href];
  page.on('request', (request) => request.url() !== url && faults.push(request.url()));
  page.on('console', (message) => faults.push(message.text())).on('pageerror', (error) => faults.push(error.message));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  await page.locator('#regions .region').first().waitFor();
  return { page, file, texts: (selector) => page.locator(selector).allTextContents() };
}

test("picking a region shows its outage, in simulate's words", async () => {
  const { page, texts } = await open('examples/failover');
  const providers = async () => (await texts('.edge title')).map((title) => title.split(': ')[1]);
  expect(await providers()).toEqual(Array(3).fill('100% to west'));
  const region = page.getByRole('button', { name: 'region us-west-2' });
  await region.click();
  expect(await providers()).toEqual(Array(2).fill('100% to east'));
  const lines = await texts('#outage li');
  expect(lines).toHaveLength(2);
  for (const line of lines)
    expect(fleetmoor(['simulate', 'examples/failover', '--down', 'region=us-west-2']).stdout).toContain(line);
  expect(await texts('th.down')).toEqual(['west']);
  await region.click();
  expect(await texts('#outage li, th.down')).toEqual([]);
});

test('the keyboard alone searches, takes a cluster down and opens an explanation', async () => {
  const { page, texts } = await open('examples/failover');
  const focused = () => page.evaluate('document.activeElement.ariaLabel ?? document.activeElement.textContent');
  async function press(name) {
    for (let tabs = 0; tabs < 30 && (await focused()) !== name; tabs++) await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
  }
  await press('Search');
  await page.keyboard.type('deployment ORDERS');
  expect(await texts('tbody tr > *')).toEqual(['Deployment shop/orders', '', '2', '2']);
  await press('cluster east');
  expect(await texts('#outage h3')).toEqual(['With the cluster east down, no call is lost.']);
  await press('Deployment shop/orders');
  expect(await page.getByRole('dialog').innerText()).toContain('Not in europe: not in clusterNames');
  await page.keyboard.press('Escape');
  expect(await focused()).toBe('Deployment shop/orders');
});

test("users' text stays text, and a Secret's stays out", async () => {
  const markup = '</script><!--<img src=x onerror=alert(1)>';
  const secret = object('v1', 'Secret', 'db', { stringData: { password: 'hunter2', other: 'a' } });
  const override = overriding([secret], {
    plaintext: [{ operator: 'replace', path: '/stringData/other', value: 'hunter3' }],
  });
  const { page, file, texts } = await open(
    writeFiles({
      'fleet.yaml': [
        cluster('constructor', { region: markup }),
        override,
        ...placed([secret, { ...configMap('a'), [markup]: 1 }]),
      ],
    }),
  );
  expect(await texts('.region button')).toEqual([markup, 'constructor']);
  expect((await texts('#findings li')).join()).toContain(markup);
  expect(await page.locator('img').count()).toBe(0);
  expect(readFileSync(file, 'utf8')).not.toContain('hunter');
});

test.each(['light', 'dark'])('text has enough contrast in %s', async (colorScheme) => {
  const { page } = await open('examples/failover', { colorScheme });
  async function luminance(name) {
    const hex = await page.evaluate(`getComputedStyle(document.body).getPropertyValue('--${name}')`);
    const channels = hex
      .slice(1)
      .replace(/^(.)(.)(.)$/, '$1$1$2$2$3$3')
      .match(/../g)
      .map((part) => ((parseInt(part, 16) / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * channels[0] + 0.7152 * channels[1] + 0.0722 * channels[2] + 0.05;
  }
  for (const pair of ['text tint', 'quiet page', 'accent card', 'bad bad-tint', 'good card']) {
    const [front, back] = await Promise.all(pair.split(' ').map(luminance));
    expect(colorScheme === 'dark' ? front / back : back / front).toBeGreaterThan(4.5);
  }
});

test('a large mesh is shown a page and a service at a time', async () => {
  const { page, file, texts } = await open(writeFleet(scratch(), { clusters: 100, apps: 100, style: 'mesh' }));
  expect(readFileSync(file, 'utf8')).toContain('type="application/json">"');
  expect(await texts('tbody th')).toHaveLength(40);
  await page.locator('#replicas .more').click();
  expect(await texts('tbody th')).toHaveLength(80);
  await page.getByRole('combobox').selectOption('app-0042');
  expect((await texts('.edge title')).every((title) => title.includes('app-0042'))).toBe(true);
  await page.getByRole('combobox').selectOption('');
  expect(await texts('#picture p')).toEqual([expect.stringContaining('of 1500 calls')]);
});
