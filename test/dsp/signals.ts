import { expect } from 'vitest';
import { Random } from '../../mocks/random.js';

/** Fills an array with seeded values from −1 to 1. */
export function scatter(values, seed) {
  const random = new Random(seed);
  for (let at = 0; at < values.length; at++) values[at] = random.uniform(-1, 1);
  return values;
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const times = ([aRe, aIm], [bRe, bIm]) => [aRe * bRe - aIm * bIm, aRe * bIm + aIm * bRe];
export const total = (terms) => terms.reduce(([re, im], term) => [re + term[0], im + term[1]], [0, 0]);
export const phasor = (turns, size = 1) => [
  size * Math.cos(2 * Math.PI * turns),
  size * Math.sin(2 * Math.PI * turns),
];
export const dft = (pairs, bin, size = pairs.length) =>
  total(pairs.map((pair, at) => times(pair, phasor((-bin * at) / size))));
export const pairsOf = ({ re, im }, count = re.length) => range(count).map((at) => [re[at], im[at]]);

export function expectNear(actual, wanted, tolerance) {
  const [got, ought] = [actual, wanted].map((values) => Array.from(values).flat());
  expect(got.length).toBe(ought.length);
  expect(Math.max(0, ...got.map((value, at) => Math.abs(value - ought[at])))).toBeLessThanOrEqual(tolerance);
}
