import { expect, test } from 'vitest';
import { meteor, seconds } from '../store/made-events.js';
import { hourOfSky, servedStation } from './made-station.js';

async function allPages(station, path, key) {
  const rows = [];
  for (let cursor = ''; ;) {
    const page = await station.json(path + cursor);
    rows.push(...page[key]);
    if (page.next === null) return rows;
    cursor = `&cursor=${encodeURIComponent(page.next)}`;
  }
}

test('gives the status and the comparisons', async () => {
  const station = await servedStation();
  station.feed(hourOfSky(0, 600, station.names));
  expect(await station.json('/api/status')).toMatchObject({ station: 'home', simulated: true });
  const { comparisons, massIndex } = await station.json('/api/comparison');
  expect(comparisons).toMatchObject([{ modes: ['gaussian', 'rectangular'], verdict: 'consistent' }]);
  expect(comparisons[0].predicted).toBeCloseTo(1.101, 3);
  expect(massIndex.assumed).toBe(2);
});

test('pages through the echoes in either order, each once', async () => {
  const station = await servedStation();
  const ids = station.feed(seconds(0, 60)).map(({ id }) => id);
  const idsOf = async (query) =>
    (await allPages(station, `/api/echoes?${query}`, 'echoes')).map(({ id }) => id);
  expect(await idsOf('limit=7&order=oldest')).toEqual(ids);
  expect(await idsOf('limit=40')).toEqual(ids.toReversed());
  expect((await station.json('/api/echoes')).echoes).toHaveLength(100);
  const narrowed = 'mode=rectangular&from=2026-08-12T03:00:10Z&to=2026-08-12T03:00:12Z&order=oldest';
  expect(await idsOf(narrowed)).toEqual([ids[21], ids[23]]);
});

test('pages through the hours across gaps, and keeps to the range', async () => {
  const station = await servedStation();
  for (const hour of [0, 1, 2, 7, 8, 30]) station.feed(hourOfSky(hour, hour, station.names));
  const countsOf = async (query) =>
    (await allPages(station, `/api/hours?${query}`, 'hours')).map((hour) => hour.meteors);
  expect(await countsOf('limit=2')).toEqual([30, 8, 7, 2, 1, 0]);
  expect(await countsOf('limit=4&order=oldest')).toEqual([0, 1, 2, 7, 8, 30]);
  expect(await countsOf('limit=1&from=2026-08-12T04:00Z&to=2026-08-12')).toEqual([8, 7, 2, 1]);
});

test('refuses bad parameters by name', async () => {
  const station = await servedStation();
  for (const [path, cause] of [
    ['echoes?limit=0', 'limit must be a whole number from 1 to 1000'],
    ['echoes?limit=1001', 'limit must be'],
    ['hours?limit=1.5', 'limit must be'],
    ['echoes?limit=5&limit=6', 'limit is given more than once'],
    ['echoes?form=2026', 'form is unknown: this route takes from, to'],
    ['echoes?from=yesterday', 'cannot read "yesterday"'],
    ['hours?from=2026-09&to=2026-08', 'must come before'],
    ['echoes?cursor=first', 'cursor'],
    ['hours?cursor=2026-13-01T00:00:00Z', 'cursor'],
    ['hours?order=up', 'order must be newest or oldest'],
    ['comparison?from=2026', 'from is unknown: this route takes none'],
    ['export/rmob.dat', 'month is needed'],
    ['export/rmob.txt?month=August', 'write it like 2026-08'],
    ['export/echoes.csv?to=2026-02-30', 'cannot read'],
  ]) {
    const response = await station.get(`/api/${path}`);
    expect([path, response.status]).toEqual([path, 400]);
    expect((await response.json()).error).toContain(cause);
  }
});

test('gives an echo with its trace, and its IQ where there is one', async () => {
  const station = await servedStation();
  const [first, second] = station.feed(meteor(1));
  async function* stream() {
    yield Uint8Array.of(1, 2);
    yield Uint8Array.of(3);
  }
  station.iq.set(first.id, { fileName: 'écho "1".sigmf', stream });
  const detail = await station.json(`/api/echoes/${first.id}`);
  expect(detail).toMatchObject({ echo: first, others: [second] });
  expect(detail.trace.amplitude).toHaveLength(128);
  const iq = await station.get(detail.iq);
  expect([...new Uint8Array(await iq.arrayBuffer())]).toEqual([1, 2, 3]);
  const [, plain, encoded] = /filename="([^"]*)"; filename\*=UTF-8''(.*)/.exec(
    iq.headers.get('content-disposition'),
  );
  expect([plain, decodeURIComponent(encoded)]).toEqual(['_cho__1_.sigmf', 'écho "1".sigmf']);

  expect((await station.json(`/api/echoes/${second.id}`)).iq).toBeNull();
  expect((await station.get(`/api/echoes/${second.id}/iq`)).status).toBe(404);
  expect((await station.get('/api/echoes/none')).status).toBe(404);
});

test('serves the exports as files', async () => {
  const station = await servedStation();
  const echoes = station.feed(hourOfSky(0, 700, station.names));
  const csv = await station.get('/api/export/echoes.csv');
  expect(csv.headers.get('content-disposition')).toBe('attachment; filename="simulated-echoes.csv"');
  expect((await csv.text()).trim().split('\n')).toHaveLength(1 + echoes.length);
  expect(await station.json('/api/export/hours.json?from=2026-08')).toMatchObject([{ meteors: 700 }]);
  expect(await station.json('/api/export/hours.json?from=2026-09')).toEqual([]);
  expect(await (await station.get('/api/export/rmob.dat?month=2026-08')).text()).toContain(
    '2026081203 , 03 , 700',
  );
});

test('breaks off a download that fails, so that half a file never looks whole', async () => {
  const station = await servedStation();
  const [echo] = station.feed(meteor(1));
  async function* stream() {
    yield new Uint8Array(100);
    throw new Error('deleted meanwhile');
  }
  station.iq.set(echo.id, { fileName: 'echo.sigmf', stream });
  await expect(
    station.get(`/api/echoes/${echo.id}/iq`).then((response) => response.arrayBuffer()),
  ).rejects.toThrow();
  expect((await station.get('/api/status')).status).toBe(200);
});

test('reads a download no further than the browser takes it, and lets go when it leaves', async () => {
  const station = await servedStation();
  const [echo] = station.feed(meteor(1));
  let megabytes = 0;
  let released = false;
  async function* stream() {
    try {
      for (; megabytes < 500; megabytes++) yield new Uint8Array(2 ** 20);
    } finally {
      released = true;
    }
  }
  station.iq.set(echo.id, { fileName: 'echo.sigmf', stream });
  const response = await station.get(`/api/echoes/${echo.id}/iq`);
  for (let turn = 0; turn < 200; turn++) await station.json('/api/status');
  await response.body.cancel();
  await expect.poll(() => released, { timeout: 30_000 }).toBe(true);
  expect(megabytes).toBeLessThan(64);
});

test('counts for Prometheus, and leaves out what is unknown', async () => {
  const station = await servedStation({ name: 'the "old" mill' });
  const scrape = async () => (await (await station.get('/metrics')).text()).split('\n');
  expect(await scrape()).toContain('meteor_radar_echoes_total{mode="gaussian"} 0');
  const dead = {
    type: 'tally',
    fromS: 3,
    toS: 5,
    modes: Array(2).fill({ live: false, crossings: 0 }),
    settledS: 5,
  };
  station.feed(seconds(0, 3), meteor(2.8, ['gaussian']), dead, {
    type: 'rejection',
    timeS: 1,
    reason: 'aircraft',
    rangeKm: 90,
  });
  const lines = await scrape();
  expect(lines).toEqual(
    expect.arrayContaining([
      'meteor_radar_meteors_total 4',
      'meteor_radar_echoes_total{mode="gaussian"} 4',
      'meteor_radar_echoes_total{mode="rectangular"} 3',
      'meteor_radar_crossings_total{mode="gaussian"} 9',
      'meteor_radar_live_seconds_total{mode="rectangular"} 3',
      'meteor_radar_dead_seconds_total 2',
      'meteor_radar_rejections_total{reason="aircraft"} 1',
      'meteor_radar_locked 1',
      'meteor_radar_info{station="the \\"old\\" mill",version="1.0.0",simulated="true"} 1',
      '# TYPE process_resident_memory_bytes gauge',
    ]),
  );
  expect(lines.join()).not.toContain('clock_synchronised');
});
