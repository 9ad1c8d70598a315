import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ComplexBuffer } from '../../src/dsp/complex-array.js';
import { DopplerBank } from '../../src/dsp/doppler-bank.js';
import { Downconverter, splineGain, splineTaps } from '../../src/dsp/downconverter.js';
import { designWeights, PHASES, PolyphaseFilter } from '../../src/dsp/polyphase-filter.js';
import { RowRing } from '../../src/dsp/row-ring.js';
import { SampleHistory } from '../../src/dsp/sample-history.js';
import { mean } from '../../src/dsp/statistics.js';
import { Workspace } from '../../src/dsp/workspace.js';
import { expectNear, pairsOf, phasor, range, scatter, times, total } from './signals.js';

const between = (min, max) => fc.integer({ min: 0, max: 1e6 }).map((at) => min + ((max - min) * at) / 1e6);
const smooth = (cycles) => ({ re: Math.exp(-2 * (Math.PI * 1.5 * cycles) ** 2), im: 0 });

describe('Downconverter', () => {
  it.each([
    ['floats', (values) => Float32Array.from(values), 1e-5],
    ['bytes', (values) => Uint8Array.from(values, (value) => Math.round(127.5 * (value + 1))), 0.006],
  ])('shifts a tone in %s with the gain and delay of its taps, and takes out DC', (_, encode, tolerance) => {
    const drawn = [fc.integer({ min: 1, max: 400 }), fc.integer({ min: 1, max: 3 })];
    fc.assert(
      fc.property(...drawn, between(-0.5, 0.5), between(-0.3, 0.3), (factor, order, tuning, beat) => {
        const workspace = new Workspace(2 ** 20);
        const converter = new Downconverter(workspace, splineTaps(factor, order), factor, 16);
        const [history, out] = [new SampleHistory(workspace, 8000), new ComplexBuffer(workspace, 20)];
        const tone = range(converter.span(16)).map((at) => phasor((tuning + beat / factor) * at, 0.9));
        history.skip(1e13);
        history.append(encode(tone.flatMap(([re, im]) => [re + 0.05, im - 0.03])));
        converter.tune(tuning);
        converter.dc = [0.05, -0.03];
        converter.read(history, 1e13, 16, out, 4);
        const size = 0.9 * splineGain(factor, order, beat);
        const wanted = range(16).map((at) => phasor(beat * (at + converter.delay / factor), size));
        expectNear(pairsOf(out).slice(4), wanted, tolerance);
      }),
      { numRuns: 60 },
    );
  });
});

describe('PolyphaseFilter', () => {
  function filterTone(weights, cycles, position, step) {
    const workspace = new Workspace(2 ** 18);
    const [source, out] = [new ComplexBuffer(workspace, 200), new ComplexBuffer(workspace, 8)];
    for (const at of range(200)) [source.re[at], source.im[at]] = phasor(cycles * at);
    new PolyphaseFilter(workspace, weights).apply(source, position, step, 8, 0, 2, out.pointer, out.plane);
    return pairsOf(out).map((pair) => times(pair, [0, -0.5]));
  }

  it('has the designed gain and phase at any place between the samples', () => {
    const weights = designWeights(
      (cycles) => {
        const [re, im] = phasor(-0.7 * cycles, smooth(cycles).re);
        return { re, im };
      },
      9,
      false,
    );
    fc.assert(
      fc.property(between(-0.3, 0.3), between(20, 22), fc.integer({ min: 1, max: 9 }), (cycles, at, step) => {
        const rounded = Math.round(at * PHASES) / PHASES;
        const wanted = range(8).map((n) => phasor(cycles * (rounded + n * step - 0.7), smooth(cycles).re));
        expectNear(filterTone(weights, cycles, at, step), wanted, 1e-4);
      }),
    );
  });

  it('makes a sharp edge, flat before it and quiet behind it', () => {
    const weights = designWeights((cycles) => ({ re: Number(Math.abs(cycles) <= 0.17), im: 0 }), 70, true);
    const gainAt = (cycles) => Math.hypot(...filterTone(weights, cycles, 90.3, 1)[0]);
    expectNear([0, 0.1, 0.17, 0.25, 0.45].map(gainAt), [1, 1, 0.5, 0, 0], 0.05);
  });
});

describe('rows of gates', () => {
  const GATES = 24;
  /** Rows up to beyond 2³², across the ring's end. */
  function ringOf(valueAt) {
    const workspace = new Workspace(2 ** 21);
    const rows = new RowRing(workspace, GATES, 40);
    const first = 2 ** 32 - 13;
    for (const row of range(64)) {
      const pairs = range(GATES).map((gate) => valueAt(row, gate));
      rows.values.set([...pairs.map(([re]) => re), ...pairs.map(([, im]) => im)], rows.index(first + row));
    }
    return { workspace, rows, first };
  }

  it('are interpolated and weighed across the end of the ring', () => {
    const valueAt = (row, gate) => phasor(0.11 * row + 0.05 * gate);
    const { workspace, rows, first } = ringOf(valueAt);
    const out = new ComplexBuffer(workspace, 40);
    rows.column(
      new PolyphaseFilter(workspace, designWeights(smooth, 8, false)),
      10.25,
      first,
      first + 30,
      out,
    );
    const column = range(30).map((row) => times(valueAt(row, 10.25), [smooth(0.05).re, 0]));
    expectNear(pairsOf(out, 30), column, 1e-4);

    const [weights, sum] = [scatter(workspace.floats(60), 1), new ComplexBuffer(workspace, GATES)];
    sum.both.fill(9);
    rows.weigh(weights, first, first + 30, sum);
    const weighed = (gate) => range(30).map((row) => times(valueAt(row, gate), weights.slice(2 * row)));
    expectNear(pairsOf(sum), range(GATES).map(weighed).map(total), 1e-4);
  });

  it.each([4, 16, 64])(
    'put a tone into its own cell of a Doppler bank of %i, with the Hann gain',
    (length) => {
      const { workspace, rows, first } = ringOf((row, gate) => phasor(-row / length, Number(gate === 5)));
      const bank = new DopplerBank(workspace, rows, length, 2, 3);
      const frame = bank.transform(first + length);
      const cell = (length - 1) * GATES + 5;
      expect(frame[cell]).toBeCloseTo(length / 1.5 / 2, 3);
      expect([...bank.cellsAbove(frame[cell] / 2)]).toEqual([cell]);
      expect(bank.frame(0)).toBe(frame);
      expect(mean(bank.frame(-1))).toBe(0);
    },
  );

  it('give a power of 1 in a Doppler bank when they hold noise', () => {
    const { workspace, rows, first } = ringOf((row, gate) => scatter([0, 0], `${row} ${gate}`));
    expect(mean(new DopplerBank(workspace, rows, 64, 2 / 3, 1).transform(first + 64))).toBeCloseTo(1, 1);
  });
});

describe('SampleHistory', () => {
  it('holds what was appended, whatever is forgotten, skipped or mixed', () => {
    const step = fc.record({
      action: fc.constantFrom('bytes', 'bytes', 'floats', 'forget', 'skip'),
      count: fc.integer({ min: 0, max: 20 }),
    });
    fc.assert(
      fc.property(fc.array(step, { maxLength: 12 }), (steps) => {
        const history = new SampleHistory(new Workspace(SampleHistory.bytesNeeded(240)), 240);
        let [held, end] = [[], 0];
        for (const { action, count } of steps) {
          const bytes = Uint8Array.from(range(2 * count), (at) => 37 * (end + at));
          const floats = Float32Array.from(bytes, (byte) => byte / 127.5 - 1);
          if (action === 'forget') {
            history.forgetBefore(history.start + count);
            held = held.slice(2 * count);
            continue;
          }
          if (action === 'skip') history.skip(count);
          else history.append(action === 'bytes' ? bytes : floats);
          held = action === 'skip' ? [] : [...held, ...floats];
          end += count;
        }
        const count = held.length / 2;
        expect([history.start, history.end]).toEqual([end - count, end]);
        expectNear(history.read(history.start, count), held, 1e-6);
        const means = [0, 1].map((part) => mean(held.filter((_, at) => at % 2 === part)));
        if (count > 0) expectNear(history.mean(history.start, count), means, 1e-6);
      }),
    );
  });
});
