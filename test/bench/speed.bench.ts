import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createReadStream, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { median } from '../../src/dsp/statistics.js';
import { COMMAND } from '../support/built.js';

const BASELINE = fileURLToPath(new URL('../../../shared/peers/gnuradio_front_end.py', import.meta.url));
const [RATE_HZ, OFFSET_HZ, WIDTH_S, DURATION_S] = [2.048e6, 409.6e3, 40e-6, 200];
const ROUNDS = 5;
const REPORT_MEMORY = `data:text/javascript,process.on('exit',()=>console.error('peak',process.resourceUsage().maxRSS))`;

function seconds(work) {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

const command = (...args) =>
  execFileSync(process.execPath, [COMMAND, ...args], { maxBuffer: 2 ** 28, stdio: 'pipe' });

/** The flow graph's own time, without Python's start-up. Null where GNU Radio or the script is missing. */
function baseline(data, variant) {
  if (!existsSync(BASELINE)) return null;
  const args = [BASELINE, data, RATE_HZ, OFFSET_HZ, WIDTH_S, variant].map(String);
  const { status, stdout } = spawnSync('/usr/bin/python3', args, { encoding: 'utf8' });
  return status === 0 ? Number(stdout.trim().split('\n').at(-1)) : null;
}

/** Pipes the file in so many times over, as one stream. */
async function replayRepeated(data, times) {
  const flags = ['replay', '-', '--format', 'cu8', '--sample-rate', String(RATE_HZ), '--json'];
  const started = performance.now();
  const child = spawn(process.execPath, ['--import', REPORT_MEMORY, COMMAND, ...flags]);
  const output = Promise.all([text(child.stdout), text(child.stderr)]);
  await pipeline(async function* () {
    for (let round = 0; round < times; round++) yield* createReadStream(data, { highWaterMark: 2 ** 20 });
  }, child.stdin);
  const [json, log] = await output;
  const peakMB = Number(/peak (\d+)/.exec(log)[1]) / 1024;
  const wallS = (performance.now() - started) / 1000;
  return `${wallS.toFixed(1)} s, ${peakMB.toFixed(0)} MB at most, ${JSON.parse(json).meteors} meteors`;
}

export default async function speed() {
  const folder = mkdtempSync(join(tmpdir(), 'meteor-radar-bench-'));
  try {
    const [one, two] = ['one', 'two'].map((name) => join(folder, name));
    const sky = ['--duration', `${DURATION_S}s`, '--sample-rate', String(RATE_HZ)];
    command('simulate', one, ...sky, '--mode', 'gaussian');
    command('simulate', two, ...sky);
    const data = `${one}.sigmf-data`;
    const runs = {
      'GNU Radio, FIR filter only': () => baseline(data, 'fir'),
      'GNU Radio, FFT filter only': () => baseline(data, 'fft'),
      'replay, Gaussian pulses': () => seconds(() => command('replay', `${one}.sigmf-meta`, '--json')),
      'replay, the same as raw bytes, measured first': () =>
        seconds(() => command('replay', data, '--format', 'cu8', '--sample-rate', String(RATE_HZ), '--json')),
      'replay, two shapes in turn': () => seconds(() => command('replay', `${two}.sigmf-meta`, '--json')),
    };
    const rounds = Array.from({ length: ROUNDS }, () => Object.values(runs).map((run) => run()));
    const medians = Object.keys(runs).map((_, run) =>
      rounds[0][run] === null ? null : median(rounds.map((times) => times[run])),
    );
    const peerS = medians[0] === null ? null : Math.min(medians[0], medians[1]);
    console.log(`${DURATION_S} s of cu8 at ${RATE_HZ / 1e6} MS/s, in turn, median of ${ROUNDS}:`);
    Object.keys(runs).forEach((name, run) => {
      const timeS = medians[run];
      if (timeS === null) return console.log(`  ${name}: not run (needs GNU Radio and ../shared/peers)`);
      const against = peerS === null ? '' : `, ${(peerS / timeS).toFixed(2)}× the faster GNU Radio`;
      console.log(
        `  ${name}: ${timeS.toFixed(2)} s, ${((DURATION_S * RATE_HZ) / timeS / 1e6).toFixed(0)} MS/s${against}`,
      );
    });
    for (const times of [1, 10])
      console.log(`Through a pipe, ${times * DURATION_S} s: ${await replayRepeated(data, times)}`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
