// A meteor appears within tens of milliseconds. Aircraft and spread echoes swell over seconds.
import type { ComplexArray } from '../../dsp/complex-array.js';
import { indexOfLargest } from '../../dsp/statistics.js';
import { envelopeAt, type Decay } from './decay-fit.js';

const SMOOTHING_S = 0.05;
/** The stretch before the onset that has to be quiet. */
const BEFORE_S = { from: 0.18, to: 0.05 };
/**
 * An echo that lasts reaches `EARLY_SHARE` of its first half second's peak within `EARLY_S`, from under
 * `QUIET_SHARE` of that. No point of a ramp longer than half a second does both.
 */
const EARLY_S = 0.12;
const FIRST_S = 0.5;
const EARLY_SHARE = 0.55;
const QUIET_SHARE = 0.3;

function stretchBefore(onset: number, rateHz: number): [from: number, to: number] {
  const from = Math.max(0, onset - Math.round(BEFORE_S.from * rateHz));
  return [from, Math.max(from + 1, onset - Math.round(BEFORE_S.to * rateHz))];
}

class Envelope {
  readonly values: Float32Array;
  readonly width: number;

  constructor(
    series: ComplexArray,
    cycles: number,
    private readonly rateHz: number,
  ) {
    this.width = Math.max(1, Math.round(SMOOTHING_S * rateHz));
    this.values = envelopeAt(series, cycles, this.width);
  }

  /** The mean power before an onset, less the noise's. */
  powerBefore(onset: number): number {
    const [from, to] = stretchBefore(onset, this.rateHz);
    let sum = 0;
    for (let at = from; at < to; at++) sum += this.values[at] ** 2;
    return sum / (to - from) - 1 / this.width;
  }

  highestWithin(onset: number, seconds: number): number {
    const to = Math.min(this.values.length, onset + 1 + Math.round(seconds * this.rateHz));
    return this.values[indexOfLargest(this.values, onset, to)];
  }
}

/** Whether a short echo stands clear of what came before it. The series has unit noise power. */
export function beginsAfresh(series: ComplexArray, rateHz: number, fit: Decay): boolean {
  const envelope = new Envelope(series, fit.cycles, rateHz);
  return envelope.powerBefore(fit.onset) < 0.2 * (fit.re ** 2 + fit.im ** 2) + 1.5 / envelope.width;
}

/** Where, from `first` to `last`, an echo that lasts begins sharply. Null if it only swells. */
export function findSharpOnset(
  series: ComplexArray,
  rateHz: number,
  cycles: number,
  first: number,
  last: number,
  threshold: number,
): number | null {
  const envelope = new Envelope(series, cycles, rateHz);
  for (let onset = Math.max(0, first); onset <= last; onset++) {
    // The highest of several noisy values is too high by about this much.
 const early = envelope.highestWithin(onset, EARLY_S) - 0.8 / Math.sqrt(envelope.width);
    if (early < Math.sqrt(threshold / envelope.width) ||
      early < EARLY_SHARE * envelope.highestWithin(onset, FIRST_S)
    )
      continue;
    if (envelope.powerBefore(onset) + 0.5 / envelope.width > (QUIET_SHARE * early) ** 2) continue;
    while (envelope.values[onset] < early / 2) onset++;
    return onset;
  }
  return null;
}

/** The power that was in the series just before an onset, at any frequency, less the noise's. */
export function totalPowerBefore({ re, im }: ComplexArray, rateHz: number, onset: number): number {
  const [from, to] = stretchBefore(onset, rateHz);
  let sum = 0;
  for (let at = from; at < to; at++) sum += re[at] ** 2 + im[at] ** 2 - 1;
  return Math.max(0, sum / (to - from));
}
