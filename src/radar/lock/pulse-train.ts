// Finds a train of pulses in binned power, whatever their carrier. Times are in bins.
import { indexOfLargest, mean, median, modulo, peakOffset } from '../../dsp/statistics.js';

export interface PulseTrain {
  /** The centre of one pulse. */
  centre: number;
  period: number;
  /** One pulse's power over the floor, summed over its bins. */
  energy: number;
}

/** A ceramic resonator, as on a stock Arduino, may be half a percent off. */
const PERIOD_TOLERANCE = 0.007;
/** The pulse must show in each of this many parts of the stretch, so that a passing echo cannot pass for it. */
const PARTS = 8;
const LEAST_SIGMAS = 3;
/** An echo as steady as the direct pulse comes from the ground, so it follows within this share of the period. */
const GROUND_SHARE = 0.4;
/** What comes before a steady peak and is this much weaker is its ringing, or an echo from far away. */
const WEAKEST_DIRECT = 0.02;

interface Peak {
  bin: number;
  /** By part. */
  energies: number[];
  energy: number;
  /** The spread of the energies over their mean. */
  unsteadiness: number;
  /** What noise alone adds to that. */
  noisiness: number;
}

/** The square root of the power, less its mean: impulses and strong echoes then weigh less. */
export function compress(powers: Float32Array): Float32Array {
  const levels = powers.map(Math.sqrt);
  const average = mean(levels);
  for (let bin = 0; bin < levels.length; bin++) levels[bin] -= average;
  return levels;
}

function correlation(levels: Float32Array, lag: number, count: number): number {
  let sum = 0;
  for (let bin = 0; bin < count; bin++) sum += levels[bin] * levels[bin + lag];
  return sum;
}

/** Sharpens the period by matching pulses that lie ever more periods apart. */
function measurePeriod(powers: Float32Array, nominal: number): number {
  const levels = compress(powers);
  const mostPeriods = 2 * Math.floor(levels.length / nominal / 4);
  let period = nominal;
  let doubt = nominal * PERIOD_TOLERANCE + 0.25;
  for (const apart of [2, 10, mostPeriods].filter((periods) => periods <= mostPeriods)) {
    const first = Math.floor(apart * (period - doubt)) - 1;
    const last = Math.ceil(apart * (period + doubt)) + 1;
    const sums = Array.from({ length: last - first + 1 }, (_, at) =>
      correlation(levels, first + at, levels.length - last),
    );
    const best = indexOfLargest(sums, 1, sums.length - 1);
    period = (first + best + peakOffset(sums[best - 1], sums[best], sums[best + 1])) / apart;
    doubt = 0.8 / apart;
  }
  return period;
}

/** The mean power over the floor at each bin of the period, for each part. */
function fold(powers: Float32Array, period: number, pulsesPerPart: number): Float64Array[] {
  return Array.from({ length: PARTS }, (_, part) => {
    const profile = new Float64Array(Math.round(period));
    for (let pulse = part * pulsesPerPart; pulse < (part + 1) * pulsesPerPart; pulse++) {
      const first = Math.floor(pulse * period);
      const share = pulse * period - first;
      for (let bin = 0; bin < profile.length; bin++) {
        profile[bin] += (1 - share) * powers[first + bin] + share * powers[first + bin + 1];
      }
    }
    const floor = median(profile);
    return profile.map((sum) => (sum - floor) / pulsesPerPart);
  });
}

function around(
  profile: Float64Array,
  bin: number,
  reach: number,
  weight: (shift: number) => number = () => 1,
): number {
  let sum = 0;
  for (let shift = -reach; shift <= reach; shift++)
    sum += weight(shift) * profile[modulo(bin + shift, profile.length)];
  return sum;
}

function findPeaks(profiles: Float64Array[], total: Float64Array, reach: number): Peak[] {
  const parts = profiles.map((profile) => profile.map((_, bin) => around(profile, bin, reach)));
  const sigmas = parts.map((part) => 1.48 * median(part.map(Math.abs)));
  const pointed = total.map((_, bin) => around(total, bin, reach, (shift) => reach + 1 - Math.abs(shift)));
  const peaks: Peak[] = [];
  pointed.forEach((height, bin) => {
    if (parts.some((part, index) => part[bin] <= LEAST_SIGMAS * sigmas[index])) return;
    for (let shift = -2 * reach; shift <= 2 * reach; shift++)
      if (pointed[modulo(bin + shift, total.length)] > height) return;
    const energies = parts.map((part) => part[bin]);
    const energy = mean(energies);
    // An impulse may spoil a part or two, so the spread is a median.
    const middle = median(energies);
    const unsteadiness = (1.48 * median(energies.map((each) => Math.abs(each - middle)))) / energy;
    const share = median(sigmas) / energy;
    peaks.push({ bin, energies, energy, unsteadiness, noisiness: share + Math.sqrt(share * 0.03) });
  });
  return peaks;
}

/** The direct pulse is as strong as it was before, or else the first of the steady peaks. */
function chooseDirect(peaks: Peak[], period: number, formerEnergy: number | null): Peak {
  const familiar = peaks.filter(
    ({ energy }) => formerEnergy !== null && Math.abs(Math.log(energy / formerEnergy)) < 0.15,
  );
  const rivals = familiar.length > 0 ? familiar : peaks;
  const wobble = (peak: Peak): number => peak.unsteadiness + peak.noisiness + 0.01;
  const steadiest = rivals.reduce((a, b) => (wobble(b) < wobble(a) ? b : a));
  const lead = (peak: Peak): number => modulo(steadiest.bin - peak.bin, period);
  return rivals
    .filter((peak) => peak.energy > WEAKEST_DIRECT * steadiest.energy && lead(peak) < GROUND_SHARE * period)
    .filter((peak) => peak === steadiest || peak.unsteadiness < 0.01 + 2 * peak.noisiness)
    .reduce((a, b) => (lead(b) > lead(a) ? b : a));
}

/** A train with a multiple of this PRF folds just as well, but its other pulses would give echoes of their own. */
function repeatsSooner(direct: Peak, peaks: Peak[], period: number): boolean {
  const alike = peaks.filter(({ energy }) => Math.abs(Math.log(energy / direct.energy)) < 0.3);
  const hasPeakAt = (share: number): boolean =>
    alike.some(({ bin }) => Math.abs(modulo(bin - direct.bin, period) - share * period) < 1.6);
  return alike.some(
    (_, others) => others > 0 && hasPeakAt(1 / (others + 1)) && hasPeakAt(others / (others + 1)),
  );
}

/** Null unless pulses of about this period and width run through the whole stretch. */
export function findPulseTrain(
  powers: Float32Array,
  nominalPeriod: number,
  width: number,
  formerEnergy: number | null,
): PulseTrain | null {
  // An even number of pulses gives each part as many of one shape as of the other.
  const pulsesPerPart = 2 * Math.floor((powers.length - 3) / (nominalPeriod * 1.02 + 0.5) / PARTS / 2);
  if (pulsesPerPart < 2) return null;
  const period = measurePeriod(powers, nominalPeriod);
  if (!(Math.abs(period / nominalPeriod - 1) < 0.015)) return null;
  const profiles = fold(powers, period, pulsesPerPart);
  const total = profiles[0].map((_, bin) => median(profiles.map((profile) => profile[bin])));
  const reach = Math.max(1, Math.round(0.7 * width));
  const peaks = findPeaks(profiles, total, reach);
  if (peaks.length === 0) return null;
  const direct = chooseDirect(peaks, period, formerEnergy);
  if (repeatsSooner(direct, peaks, period)) return null;
  const { bin, energy } = direct;
  const moment = around(total, bin, reach, (shift) => shift);
  return { centre: bin + moment / around(total, bin, reach), period, energy };
}
