// The mass index s from the echoes' amplitudes, which follow N(>A) ∝ A^−(s−1). Levels are margins over the threshold:
// whatever an echo's length, its margin is proportional to its amplitude, so margins follow the same law and are
// complete from just above the threshold, where peak SNRs are not.
import type { DetectorName } from '../radar/settings.js';
import { findEdge, maximise } from '../theory/numeric.js';
import type { ModeEvidence } from './evidence.js';
import type { AmplitudeDistribution, Interval } from './experiment-types.js';
import { Z_95 } from './ratio.js';

/**
 * A detector reports its best of many noisy looks, which lifts an echo by about this share of the threshold's
 * amplitude and so steepens the weak end. Measured through the receiver chain: `npm run bench -- experiment`.
 */
export const NOISE_LIFT: Record<DetectorName, number> = { coherent: 0.1, threshold: 0.25 };
/** Weaker echoes are not all found, and false counts lie among them. */
const LEAST_MARGIN_DB = 2;
/** Stronger echoes tell little, and real receivers compress before they clip. */
const GREATEST_MARGIN_DB = 50;
const LEAST_ECHOES = 50;
/** A slope needs some length. */
const LEAST_SPAN_DB = 6;
const SLOPE_LIMITS = [0.05, 6] as const;
/** The lowest decibels are dropped while they miss the law by this share, at the 1% level of χ². */
const INCOMPLETE = { bins: 2, share: 0.03, chiSquare: 9.21 };
/** The part of s − 1 by which the noise's lift may be misjudged. No number of echoes narrows the interval below it. */
const SYSTEMATIC_SHARE = 0.02;

export interface PowerLaw {
  massIndex: number;
  interval: Interval;
  echoes: number;
  fromDb: number;
  toDb: number;
  lift: number;
}

type Histograms = Pick<ModeEvidence, 'margins' | 'otherMargins'>;

const total = (bins: number[], from: number, to = Infinity): number =>
  bins.slice(from, to).reduce((sum, count) => sum + count, 0);

/** In proportion to the number of echoes above a margin. */
const above = (marginDb: number, slope: number, lift: number): number =>
  (10 ** (marginDb / 20) - lift) ** -slope;

/** The law is cut off at both ends, so whatever happens outside them does not bias it. */
function logLikelihood(
  bins: number[],
  fromDb: number,
  toDb: number,
  lift: number,
): (slope: number) => number {
  return (slope) => {
    const inside = above(fromDb, slope, lift) - above(toDb, slope, lift);
    let sum = 0;
    for (let db = fromDb; db < Math.min(toDb, bins.length); db++) {
      if (bins[db] > 0)
        sum += bins[db] * Math.log((above(db, slope, lift) - above(db + 1, slope, lift)) / inside);
    }
    return sum;
  };
}

const bestSlope = (likelihood: (slope: number) => number): { at: number; value: number } =>
  maximise(likelihood, ...SLOPE_LIMITS, 1e-4);

/** The fit ends where clipped and overdense echoes come to outnumber the others, a few decibels before they begin. */
function upperLimitDb({ margins, otherMargins }: Histograms): number {
  let db = LEAST_MARGIN_DB;
  while (db < GREATEST_MARGIN_DB && total(otherMargins, db) <= total(margins, db)) db++;
  return db;
}

/** Whether the lowest bins hold what the law of the others expects. */
function isComplete(bins: number[], fromDb: number, toDb: number, lift: number): boolean {
  const restDb = fromDb + INCOMPLETE.bins;
  const [lowest, rest] = [total(bins, fromDb, restDb), total(bins, restDb, toDb)];
  if (lowest === 0 || rest === 0) return false;
  const apart = bestSlope(logLikelihood(bins, restDb, toDb, lift));
  const [atFrom, atRest, atTop] = [fromDb, restDb, toDb].map((db) => above(db, apart.at, lift));
  if (Math.abs(lowest / ((rest * (atFrom - atRest)) / (atRest - atTop)) - 1) < INCOMPLETE.share) return true;
  const together = bestSlope(logLikelihood(bins, fromDb, toDb, lift));
  const free = [...bins.slice(fromDb, restDb), rest].reduce(
    (sum, count) => sum + (count > 0 ? count * Math.log(count / (lowest + rest)) : 0),
    apart.value,
  );
  return 2 * (free - together.value) < INCOMPLETE.chiSquare;
}

/** By maximum likelihood. Null where too few echoes follow a power law. */
export function fitPowerLaw(histograms: Histograms, lift: number): PowerLaw | null {
  const bins = histograms.margins;
  const toDb = upperLimitDb(histograms);
  const isEnough = (db: number): boolean =>
    toDb - db >= LEAST_SPAN_DB && total(bins, db, toDb) >= LEAST_ECHOES;
  let fromDb = LEAST_MARGIN_DB;
  while (isEnough(fromDb) && !isComplete(bins, fromDb, toDb, lift)) fromDb++;
  // A shortfall goes on a little beyond where it can be proved.
  if (fromDb > LEAST_MARGIN_DB) fromDb += INCOMPLETE.bins;
  if (!isEnough(fromDb)) return null;
  const likelihood = logLikelihood(bins, fromDb, toDb, lift);
  const best = bestSlope(likelihood);
  if (SLOPE_LIMITS.some((limit) => Math.abs(best.at - limit) < 0.01)) return null;
  const [low, high] = SLOPE_LIMITS.map((limit) => {
    const edge = findEdge((slope) => likelihood(slope) - best.value + Z_95 ** 2 / 2, best.at, limit, 20);
    return Math.hypot(edge - best.at, SYSTEMATIC_SHARE * best.at);
  });
  const massIndex = 1 + best.at;
  const echoes = total(bins, fromDb, toDb);
  return { massIndex, interval: [massIndex - low, massIndex + high], echoes, fromDb, toDb, lift };
}

export function amplitudeDistribution(mode: ModeEvidence, law: PowerLaw | null): AmplitudeDistribution {
  const atLeast = mode.margins.map((_, db) => total(mode.margins, db));
  if (!law || atLeast.length <= law.fromDb + 1) return { mode: mode.name, atLeast, fit: null };
  const { fromDb, lift } = law;
  const toDb = Math.min(law.toDb, atLeast.length - 1);
  const beyondTop = (db: number): number =>
    above(db, law.massIndex - 1, lift) - above(law.toDb, law.massIndex - 1, lift);
  const scale = total(mode.margins, fromDb, law.toDb) / beyondTop(fromDb);
  const fitted = Array.from(
    { length: toDb - fromDb + 1 },
    (_, step) => scale * beyondTop(fromDb + step) + total(mode.margins, law.toDb),
  );
  return { mode: mode.name, atLeast, fit: { fromDb, toDb, atLeast: fitted } };
}
