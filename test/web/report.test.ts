import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { renderReport } from '../../src/web/report.js';
import { scratchFolder } from '../support/command.js';
import { openPage, overflowPx, plotTitled } from './browser.js';
import { MARKUP, hourOfSky, madeStation } from './made-station.js';

function report(radar, counts, more = {}) {
  const folder = scratchFolder();
  const station = madeStation(folder, { radar });
  onTestFinished(() => station.store.close());
  counts.forEach((count, hour) => station.feed(hourOfSky(hour, count, station.names)));
  const experiment = station.source.experiment();
  const [settings, hours, pulses] = [station.radar, station.store.reader.hours(), station.state.pulses];
  const path = join(folder, 'report.html');
  writeFileSync(
    path,
    renderReport({ title: 'home', simulated: true, settings, experiment, hours, pulses, ...more }),
  );
  return { url: pathToFileURL(path).href, experiment };
}

test('draws every plot from the one file, and keeps names as text', async (context) => {
  const { url } = report({}, [200, 300, 100], {
    title: MARKUP,
    warnings: [MARKUP],
    facts: [['Files', MARKUP]],
  });
  const page = await openPage(context, url);
  expect((await plotTitled(page, 'Hourly rates')).series[0].y).toEqual([200, 300, 100]);
  expect((await plotTitled(page, 'Echo amplitudes')).series.map(({ label }) => label)).toContain(
    'fit to gaussian',
  );
  for (const title of [
    'The ratio over time',
    'The gaussian pulse',
    'IF filters',
    'Count against bandwidth',
  ]) {
    await plotTitled(page, title);
  }
  expect(await page.locator('h1 bdi').textContent()).toBe(MARKUP);
  expect(await page.locator('img').count()).toBe(0);
  expect(page.requested).toEqual([url]);
  await page.setViewportSize({ width: 320, height: 640 });
  await expect.poll(() => overflowPx(page), { timeout: 60_000 }).toBe(0);
});

test('gives the verdict and the tables without scripts', async (context) => {
  const { url, experiment } = report({}, [200, 300, 100]);
  const page = await openPage(context, url, { javaScriptEnabled: false });
  const text = await page.locator('body').innerText();
  expect(text).toContain(experiment.comparisons[0].sentence);
  expect(text).toMatch(/simulated data/i);
  expect(text).toMatch(/gaussian\s+600\s+200\s/);
  expect(text).toMatch(/34.27 kHz\s+1.000\s+1.000\s+1.371\s+1.063\s+0.825/);
  expect(text).toMatch(/Carrier\s+40.68 MHz/);
});

test('shows a bandwidth sweep as one curve and a table', async (context) => {
  const mode = [19, 5, 10, 30, 60].map((kHz) => `gaussian:gaussian:${kHz}kHz`);
  const page = await openPage(context, report({ mode }, [100]).url);
  const { series } = await plotTitled(page, 'Count against bandwidth: gaussian pulse');
  expect(series[0].x).toEqual([5, 10, 19, 30, 60]);
  expect(await page.locator('[aria-label="All comparisons"] tbody tr').count()).toBe(4);
});

test.for([
  ['nothing observed', {}, []],
  ['no echoes', {}, [0]],
  ['one mode', { mode: ['cosine'] }, [3]],
  ['a beacon', { beacon: true }, [40]],
  ['a beacon with two thresholds', { beacon: true, mode: ['100Hz:10dB', '100Hz:13dB'] }, [40]],
])('makes sense with %s', async ([, radar, counts], context) => {
  const page = await openPage(context, report(radar, counts).url);
  await plotTitled(page, 'IF filters');
  expect(await page.locator('body').innerText()).not.toMatch(/NaN|undefined|null|Infinity|\[object/);
});
