import { indexOfLargest, quantile } from '../../dsp/statistics.js';

/** The strongest Doppler filter at one time, as power over the noise. */
export interface Moment {
  timeS: number;
  ratio: number;
  hz: number;
}

/** One swell of signal between two lulls: a short echo, or a piece of a long one. */
export interface Burst {
  /** Where it leaves the noise and returns to it. */
  fromS: number;
  toS: number;
  /** The first and last time at which it has half its peak amplitude. */
  bodyFromS: number;
  bodyToS: number;
  peak: Moment;
  lowHz: number;
  highHz: number;
  /** By how much the detector's statistic passed its threshold, as a power ratio. */
  margin: number;
  /** From `fromS` to `toS`, where it is above the noise. */
  course: Moment[];
}

/** The best of a few filters on noise passes this about one time in fifty. */
const NOISE_RATIO = 5.5;
/** A second swell must reach this to be one of its own. */
const SWELL_RATIO = 13;
/** Between two swells, the power drops at least this far below the weaker. */
const LULL_DEPTH = 6;
/** The edges of a strong burst are taken this far below its peak, or the window would smear them. */
const EDGE_DEPTH = 100;
const BODY_DEPTH = 4;

/** Cuts a run of activity at its lulls. `hits` are the windows in which the detector fired. */
export function cutIntoBursts(course: Moment[], hits: { timeS: number; margin: number }[]): Burst[] {
  if (course.length === 0) return [];
  const cuts = [0];
  let [peak, lull] = [0, 0];
  course.forEach(({ ratio }, i) => {
    const weaker = Math.min(ratio, course[peak].ratio);
    if (weaker > SWELL_RATIO && course[lull].ratio * LULL_DEPTH < weaker) {
      cuts.push(lull);
      peak = lull = i;
    } else if (ratio > course[peak].ratio) peak = lull = i;
    else if (ratio < course[lull].ratio) lull = i;
  });
  return cuts.flatMap((from, i) => {
    const part = course.slice(from, cuts[i + 1]);
    const [fromS, toS] = [i === 0 ? -Infinity : part[0].timeS, course[cuts[i + 1]]?.timeS ?? Infinity];
    const margins = hits.filter(({ timeS }) => timeS >= fromS && timeS < toS).map(({ margin }) => margin);
    return margins.length > 0 ? [describe(part, Math.max(...margins))] : [];
  });
}

function describe(part: Moment[], margin: number): Burst {
  const peak = part[indexOfLargest(part.map(({ ratio }) => ratio))];
  const above = (depth: number) => (moment: Moment) =>
    moment.ratio >= Math.min(peak.ratio, Math.max(NOISE_RATIO, peak.ratio / depth));
  const [bodyFrom, bodyTo] = [part.findIndex(above(BODY_DEPTH)), part.findLastIndex(above(BODY_DEPTH))];
  const heard = above(EDGE_DEPTH);
  let [from, to] = [bodyFrom, bodyTo];
  while (from > 0 && heard(part[from - 1])) from--;
  while (to < part.length - 1 && heard(part[to + 1])) to++;
  const bodyHz = part
    .slice(bodyFrom, bodyTo + 1)
    .filter(above(BODY_DEPTH))
    .map(({ hz }) => hz);
  return {
    fromS: part[from].timeS,
    toS: part[to].timeS,
    bodyFromS: part[bodyFrom].timeS,
    bodyToS: part[bodyTo].timeS,
    peak,
    lowHz: quantile(bodyHz, 0.1),
    highHz: quantile(bodyHz, 0.9),
    margin,
    course: part.slice(from, to + 1).filter(heard),
  };
}
