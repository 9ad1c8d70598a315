import { complexArray, ComplexBuffer, type ComplexArray } from '../../dsp/complex-array.js';
import type { DopplerBank } from '../../dsp/doppler-bank.js';
import { nextPowerOfTwo } from '../../dsp/fft.js';
import { PHASES, PolyphaseFilter } from '../../dsp/polyphase-filter.js';
import type { RowRing } from '../../dsp/row-ring.js';
import type { Workspace } from '../../dsp/workspace.js';
import { sinc } from '../../theory/numeric.js';
import { BLANKED, MISSING, SPLICED } from '../gates/conditioner.js';
import { GUARD_GATES } from '../gates/if-filter.js';
import { Background } from './background.js';
import {
  DECAYS_USED,
  refineDecay,
  renderDecay,
  searchDecay,
  type Decay,
  type DecayLimits,
} from './decay-fit.js';
import { describeEcho, type EchoShape } from './echo-shape.js';
import { beginsAfresh, findSharpOnset, totalPowerBefore } from './onset.js';
import { RangeProfile } from './range-profile.js';
import type { Peak } from './search.js';
import type { Sums } from './sums.js';
import type { DopplerPrior } from './thresholds.js';

/** An echo that began like a meteor. Whether it is a new one is for the tracks to say. */
export interface Finding {
  /** The row at which `series` starts. The fit's and the shape's times count from there. */
  firstRow: number;
  series: ComplexArray;
  /** One past the series' last sample that holds pulses. */
  end: number;
  fit: Decay;
  shape: EchoShape;
  gate: number;
  /** The matched filter's output over all that disturbs it. */
  score: number;
  /** The noise power that the series was divided by. */
  level: number;
  /** It is still there at the end of the series. */
  lasts: boolean;
  /** The steady power that was in its Doppler filter before it came. */
  backgroundPower: number;
}

/** How far an examination looks beyond its peak. */
export const LOOK_AHEAD_S = 1.12;
const SERIES_S = 2.3;
const DECAY_RANGE_S = [0.015, 0.6];
/** The weight of the row before the onset. It suits a Fresnel rise of 10 to 50 ms. */
const LEAD = 0.45;
/** Tuning the fit and the range gains less than this, so a first fit further below the threshold is dropped. */
const FIRST_FIT_SHARE = 0.68;
/** A Doppler filter holds something if its power is above this. */
const PRESENT = 9;
/** An echo with this many times the power that was there before it needs no notches. */
const OUTSHINES = 6;
/** The decay times that are believed beside a notch and in one, and the margin over the threshold that it takes there. */
const NOTCHED = { shortestS: 0.02, longestS: 0.2, margin: 3 };
/** What an impulse leaves after blanking, over the noise. */
const BLANKING_RESIDUE = 2;
/** The score that a splice, or a blanked row, can cut out of a steady signal, over that signal's power in one row. */
const GLITCH = { spliced: 6, blanked: 0.7, reachS: 0.2 };

/** Trees, the antenna and the clutter map's own noise let a ground echo seem to change by this share. */
const GROUND_WANDER = 0.03;

/** What the matched filter makes of a slow change in a ground echo of this amplitude. */
function wanderOf(ground: number, { decay, cycles }: Decay): number {
  return (GROUND_WANDER * ground * Math.sqrt(2 * decay)) / Math.hypot(1, 2 * Math.PI * cycles * decay);
}

/** The second stage: fits a meteor's echo to a peak of the search, and tests whether anything else explains it. */
export class Examiner {
  private readonly size: number;
  private readonly column: ComplexBuffer;
  private readonly interpolator: PolyphaseFilter;
  private readonly profile: RangeProfile;
  private readonly template: ComplexArray;

  constructor(
    workspace: Workspace,
    private readonly sums: Sums,
    private readonly history: DopplerBank,
    sidelobes: Float32Array,
    private readonly thresholds: { score: number; prior: DopplerPrior },
  ) {
    this.size = nextPowerOfTwo(SERIES_S * sums.rateHz);
    this.column = new ComplexBuffer(workspace, this.size * sums.pulses + 8);
    const weights = Float32Array.from({ length: 2 * GUARD_GATES * PHASES + 1 }, (_, at) => {
      const gates = at / PHASES - GUARD_GATES;
      return sinc(gates) * Math.abs(Math.cos((Math.PI * gates) / (2 * GUARD_GATES))) ** 1.8;
    });
    this.interpolator = new PolyphaseFilter(workspace, weights);
    this.profile = new RangeProfile(workspace, sums, sidelobes, this.size);
    this.template = complexArray(this.size);
  }

  /** Some rows at one place between the gates, over the square root of `noise`. */
  seriesAt(
    rows: RowRing,
    gate: number,
    from: number,
    to: number,
    noise: number,
    length = to - from,
  ): ComplexArray {
    const { column } = this;
    const series = complexArray(length);
    const scale = 1 / Math.sqrt(noise);
    rows.column(this.interpolator, gate, from, to, column);
    for (let at = Math.max(0, -from); at < to - from; at++) {
      series.re[at] = column.re[at] * scale;
      series.im[at] = column.im[at] * scale;
    }
    return series;
  }

  /** The amplitudes are over one pulse's noise: that at which an echo clips, and the ground echo's at this range. */
 examine(peak: Peak, clipAmplitude: number, groundAmplitude: number): Finding | null {
    const { sums, size, thresholds } = this;
 const threshold = thresholds.score + thresholds.prior.penalty(peak.cycles * sums.rateHz);
    const firstRow = peak.row + sums.rowsIn(LOOK_AHEAD_S) - size;
    const end = Math.min(size, sums.end - firstRow);
    const half = peak.length / 2;
    const limits: DecayLimits = {
      firstOnset: Math.max(0, -firstRow, peak.row - firstRow - half - 3),
      lastOnset: Math.min(end - 2, peak.row - firstRow + Math.ceil(half / 2)),
      end,
      shortest: DECAY_RANGE_S[0] * sums.rateHz,
      longest: DECAY_RANGE_S[1] * sums.rateHz,
      lead: LEAD,
    };
    if (limits.lastOnset < limits.firstOnset) return null;
    const level = sums.level(peak.row - half, peak.row + half);
    const pull = (gate: number): ComplexArray =>
      this.seriesAt(sums.rows, gate, firstRow, firstRow + end, level * sums.pulses, size);
    const decays = [0.2, 0.5].map((share) => Math.max(limits.shortest, share * peak.length));
    const firstFit = (series: ComplexArray): Decay =>
      refineDecay(series, limits, searchDecay(series, limits, decays, peak.cycles, 0.35 / peak.length), 1);

    let raw = pull(peak.gate);
    let fit = firstFit(raw);
    if (fit.score < FIRST_FIT_SHARE * threshold) return null;
    const quietUntil = firstRow + Math.max(limits.firstOnset, fit.onset - sums.rowsIn(0.1)) - 2;
    const background = new Background(
      this.history,
      sums.rows.gates,
      peak.gate,
      quietUntil,
      firstRow + end,
      level,
    );
    if (!background.isQuiet) fit = firstFit(background.suppress(raw));
    if (fit.score < FIRST_FIT_SHARE * threshold) return null;

    const gate = this.findRange(fit, background, peak.gate, firstRow, end, level);
    if (gate === null) return null;
    raw = pull(gate);
    const cleaned = background.suppress(raw);
    fit = refineDecay(cleaned, limits, fit, 2);
    if (fit.score < threshold) return null;
    const clipPower = (fit.score * sums.pulses * clipAmplitude ** 2) / (level * (fit.re ** 2 + fit.im ** 2));
    const ground = groundAmplitude * Math.sqrt(sums.pulses / level);
    const leak = this.profile.sidelobeAt(gate, clipPower) + wanderOf(ground, fit);
    const score = (this.discount(fit, firstRow, background, leak, raw) * thresholds.score) / threshold;
    if (score < thresholds.score) return null;

    // A notch distorts an echo that lies in it, so one that outshines what came before is taken as it is.
    const rawFit = background.isQuiet ? fit : refineDecay(raw, limits, firstFit(raw), 2);
    const outshines = rawFit.re ** 2 + rawFit.im ** 2 > OUTSHINES * totalPowerBefore(raw, sums.rateHz, rawFit.onset);
    const begun =
      (background.isQuiet || outshines ? this.begin(raw, rawFit, background, end) : null) ??
      (!background.isQuiet && this.standsOut(fit, score, background) ? this.begin(cleaned, fit, background, end) : null);
    return begun && { ...begun, firstRow, end, gate, score, level };
  }

  private findRange(
    fit: Decay,
    background: Background,
    near: number,
    firstRow: number,
    end: number,
    level: number,
  ): number | null {
    renderDecay(fit, this.template);
    const [from, to] = background.isQuiet
      ? [fit.onset, Math.min(end, fit.onset + Math.ceil(DECAYS_USED * fit.decay))]
      : [Math.max(0, -firstRow), end];
    this.profile.match(background.suppress(this.template), from, to, firstRow, level);
    return this.profile.peakNear(near);
  }

  /** The score that is left once sidelobes, glitches and whatever adds to the noise are allowed for. */
  private discount(fit: Decay, firstRow: number, background: Background, leak: number, raw: ComplexArray): number {
    const { sums } = this;
    const onset = firstRow + fit.onset;
    const length = Math.ceil(fit.decay) + 1;
    const reach = sums.rowsIn(GLITCH.reachS);
    const nearby = (flags: number): number => sums.flagged(flags, onset - reach, onset + length + reach);
    const steadyPower = Math.max(background.power, totalPowerBefore(raw, sums.rateHz, fit.onset) - 1);
 const glitch = steadyPower * (GLITCH.spliced * Math.min(1, nearby(SPLICED)) + GLITCH.blanked * nearby(BLANKED | MISSING));
    const blanking = 1 + (BLANKING_RESIDUE * sums.flagged(BLANKED, onset - 1, onset + length)) / (length + 1);
    const noise = Math.max(blanking, this.profile.floor()) * background.haze(fit.cycles);
    return Math.max(0, Math.sqrt(fit.score) - leak - Math.sqrt(glitch)) ** 2 / noise;
  }

  /** Whether a fit to the cleaned series is more than what the notches left of the background. */
  private standsOut({ decay, cycles }: Decay, score: number, background: Background): boolean {
    const decayS = decay / this.sums.rateHz;
    if (decayS < NOTCHED.shortestS) return false;
    // Of a meteor in a notch only the edge is left, and of a swelling aircraft only something slow.
    return background.powerAt(cycles) === 0 || (decayS < NOTCHED.longestS && score > NOTCHED.margin * this.thresholds.score);
  }

  /** The echo's description, if it begins as a meteor does. */
  private begin(
    series: ComplexArray, fit: Decay, background: Background, end: number,
  ): Pick<Finding, 'series' | 'fit' | 'shape' | 'lasts' | 'backgroundPower'> | null {
    const { sums } = this;
    const backgroundPower = background.powerAt(fit.cycles);
    const isSlow = fit.decay > sums.rowsIn(NOTCHED.longestS);
    const lasts = background.powerAfter(fit.cycles) > PRESENT + (isSlow ? 0 : 4 * backgroundPower);
    const [first, last] = [fit.onset - sums.rowsIn(0.3), fit.onset + sums.rowsIn(0.05)];
    const onset =
      !lasts && beginsAfresh(series, sums.rateHz, fit)
        ? fit.onset
        : findSharpOnset(series, sums.rateHz, fit.cycles, first, last, this.thresholds.score);
    if (onset === null) return null;
    const begun = onset < fit.onset - sums.rowsIn(0.05) ? { ...fit, onset } : fit;
    return { series, fit: begun, shape: describeEcho(series, sums.rateHz, begun, end), lasts, backgroundPower };
  }
}
