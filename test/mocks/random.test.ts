import { expect, test } from 'vitest';
import { Random } from '../../mocks/random.js';

const noise = (seed, count) => {
  const values = new Float32Array(count);
  new Random(seed).addNoise(values, 1);
  return values;
};

test('noise is Gaussian out to five standard deviations, on both sides', () => {
  const beyond = {
    0: 0.5,
    0.5: 0.3085375,
    1: 0.1586553,
    2: 0.02275013,
    3: 1.349898e-3,
    4: 3.167124e-5,
    4.5: 3.397673e-6,
    5: 2.866516e-7,
  };
  const [random, values, rounds] = [new Random(1), new Float32Array(1e6), 50];
  const halves = new Float64Array(40);
  for (let round = 0; round < rounds; round++) {
    random.addNoise(values.fill(0), 1);
    for (let i = 0; i < values.length; i++) halves[Math.floor(2 * values[i]) + 20]++;
  }
  for (const [sigmas, share] of Object.entries(beyond)) {
    const expected = share * rounds * values.length;
    for (const tail of [halves.subarray(20 + 2 * sigmas), halves.subarray(0, 20 - 2 * sigmas)]) {
      expect(Math.abs(tail.reduce((sum, count) => sum + count) - expected)).toBeLessThan(
        3.5 * Math.sqrt(expected),
      );
    }
  }
});

test('noise is white, and neighbouring seeds are unrelated', () => {
  const [one, two] = [noise(1, 1e6), noise(2, 1e6)];
  const correlation = (other) => other.reduce((sum, x, i) => sum + x * one[i], 0) / other.length;
  for (const other of [two, ...[1, 2, 3, 1250].map((lag) => one.subarray(lag))]) {
    expect(Math.abs(correlation(other))).toBeLessThan(0.004);
  }
});

test('bulk noise is the same as single draws', () => {
  const random = new Random(3);
  expect(noise(3, 5000)).toEqual(Float32Array.from({ length: 5000 }, () => random.normal()));
});

test('a fork depends on its name and not on what was drawn', () => {
  const used = new Random(1);
  used.uniform();
  expect(used.fork('a').uniform()).toBe(new Random(1).fork('a').uniform());
  expect(used.fork('a').uniform()).not.toBe(used.fork('b').uniform());
});
