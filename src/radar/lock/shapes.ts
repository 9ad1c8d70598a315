import { mean } from '../../dsp/statistics.js';
import { PULSE_SHAPES, type PulseShape } from '../../theory/pulses.js';
import { fitPulse, type PulseFit } from './pulse-fit.js';
import type { Scope } from './scope.js';
import type { Study } from './study.js';

const COMMON_SHAPES: readonly PulseShape[] = ['gaussian', 'rectangular'];
/** Real pulses are distorted, so a shape that is not expected has to fit this many times better. */
const SURPRISE = 4;
/** Misfits below this tell shapes apart no further. */
const MISFIT_FLOOR = 2e-4;
/** Two slots whose envelopes differ by more than this share of their energy, and the noise, hold two shapes. */
const DISTINCT = 0.002;

/** The shape of the even pulses and of the odd ones. With none expected, the paper's two are the likeliest. */
export function recogniseShapes(
  { slots, pulsesPerSlot }: Study,
  scope: Scope,
  widthS: number,
  expected: readonly PulseShape[],
  clipped: boolean,
): [PulseFit, PulseFit] {
  const likely = expected.length > 0 ? expected : COMMON_SHAPES;
  const possible =
    expected.length > 0 || clipped ? [...new Set([...expected, ...COMMON_SHAPES])] : PULSE_SHAPES;
  const noise = mean(slots.map(({ scatter }) => scatter.misfit)) / pulsesPerSlot;
  const cost = (fit: PulseFit): number =>
    (fit.misfit + MISFIT_FLOOR) * (likely.includes(fit.shape) ? 1 : SURPRISE);
  const fitAll = (envelope: Float32Array): PulseFit[] =>
    possible
      .map((shape) => fitPulse(envelope, scope, shape, widthS, clipped))
      .sort((a, b) => cost(a) - cost(b));

  const [even, odd] = slots.map(({ reference }) => reference);
  if (even.distanceFrom(odd.envelope) < DISTINCT + 4 * noise) {
    const [best] = fitAll(even.envelope.map((level, at) => (level + odd.envelope[at]) / 2));
    return [best, best];
  }
  const [evens, odds] = [fitAll(even.envelope), fitAll(odd.envelope)];
  if (evens[0].shape !== odds[0].shape) return [evens[0], odds[0]];
  // They differ, so at most one of them has that shape: the one that it suits better.
  const evenKeepsIt = cost(evens[0]) + cost(odds[1]) < cost(evens[1]) + cost(odds[0]);
  return evenKeepsIt ? [evens[0], odds[1]] : [evens[1], odds[0]];
}
