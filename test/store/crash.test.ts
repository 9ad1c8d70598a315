import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { openReader } from '../../src/store/reader.js';
import { scratchFolder } from '../support/command.js';
import { eventually } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { seconds, START_MS, station, waiting } from './station.js';

const SCRIPT = fileURLToPath(new URL('counting-process.ts', import.meta.url));
const FILE = 'meteor-radar.sqlite';

function startCounting(folder, startMs) {
  const child = spawn(process.execPath, ['--import', 'tsx', SCRIPT, folder, String(startMs)], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const lines = [];
  createInterface(child.stdout).on('line', (line) => lines.push(line));
  const said = (word) =>
    lines.filter((line) => line.startsWith(word)).map((line) => line.slice(word.length + 1));
  const stop = (signal) => Promise.all([once(child, 'close'), child.kill(signal)]);
  return { pid: child.pid, said, stop };
}

function totals(reader) {
  const hours = reader.hours();
  const sum = (of) => hours.reduce((total, hour) => total + of(hour), 0);
  const { echoes } = reader.echoes({ limit: 1e6, order: 'oldest' });
  return { echoes, meteors: sum((hour) => hour.meteors), liveS: sum((hour) => hour.liveS) };
}

it('loses nothing that it reported, and leaves no lock, when killed', async () => {
  const folder = scratchFolder();
  const reported = [];
  for (let life = 0; life < 3; life++) {
    const counting = startCounting(folder, START_MS + life * 1e8);
    await eventually(() => expect(counting.said('stored').length).toBeGreaterThan(20));
    expect(() => station({ folder })).toThrow(/another station/);
    await counting.stop('SIGKILL');
    reported.push(...counting.said('stored'));
  }
  const { store, reader } = station({ folder });
  const { echoes, meteors, liveS } = totals(reader);
  const kept = new Set(echoes.map(({ meteor }) => meteor));
  expect(reported.filter((meteor) => !kept.has(meteor))).toEqual([]);
  expect([kept.size, echoes.length / 2, liveS]).toEqual([meteors, meteors, meteors]);
  expect(waiting(store, 'echo')).toEqual(echoes);
});

it('keeps counting while no file can be written, and loses nothing', async (context) => {
  const prlimit = needProgram(context, 'prlimit', 'util-linux');
  const folder = scratchFolder();
  const counting = startCounting(folder, START_MS);
  const limitFiles = (size) => execFileSync(prlimit, [`--pid=${counting.pid}`, `--fsize=${size}:`]);
  await eventually(() => expect(counting.said('stored')).not.toEqual([]));
  limitFiles(0);
  await eventually(() => expect(counting.said('problem')[0]).toMatch(/Counts wait in memory/));
  const before = counting.said('stored').length;
  expect(totals(openReader(folder)).meteors).toBe(before);
  limitFiles('unlimited');
  await eventually(() => expect(counting.said('stored').length).toBeGreaterThan(before));
  await counting.stop('SIGTERM');
  const counted = Number(counting.said('counted')[0]);
  expect(totals(openReader(folder))).toMatchObject({
    meteors: counted,
    liveS: counted,
    echoes: { length: 2 * counted },
  });
});

it('falls back to the last whole commit when a power cut tears the next', () => {
  const { folder, store, feed } = station();
  feed(seconds(0, 3));
  const syncedBytes = readFileSync(join(folder, `${FILE}-wal`)).length;
  feed(seconds(3, 9));
  const log = readFileSync(join(folder, `${FILE}-wal`));
  expect(store.db.value('PRAGMA synchronous')).toBe(2);
  const damaged = Buffer.from(log).fill(0xff, syncedBytes + 600, syncedBytes + 1112);
  for (const torn of [log.subarray(0, syncedBytes + 100), log.subarray(0, -1), damaged]) {
    const copy = scratchFolder();
    copyFileSync(join(folder, FILE), join(copy, FILE));
    writeFileSync(join(copy, `${FILE}-wal`), torn);
    const after = station({ folder: copy });
    expect(totals(after.reader)).toMatchObject({ meteors: 3, liveS: 3, echoes: { length: 6 } });
    expect(after.store.outbox.length).toBe(6);
  }
});
