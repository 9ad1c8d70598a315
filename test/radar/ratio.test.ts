import { expect, test } from 'vitest';
import { observe } from '../support/radar.js';
import { BOTH_MODES, evenMeteors } from './trials.js';

const COUNT = 4000;

// The amplitudes are the power law's quantiles, which leaves the receiver's noise as the only chance in the ratio.
test.for([
  { detector: 'threshold', massIndex: 2, floorDb: 8, ratio: 1.1, within: 0.02 },
  { detector: 'coherent', massIndex: 2, floorDb: -2, ratio: 1.1, within: 0.02 },
  { detector: 'threshold', massIndex: 3, floorDb: 8.5, ratio: 1.21, within: 0.04 },
])(
  'through raw samples the $detector detector gives $ratio at s = $massIndex',
  ({ detector, massIndex, floorDb, ratio, within }) => {
    const snrDb = (index) =>
      floorDb - (20 / (massIndex - 1)) * Math.log10((((index * 389) % COUNT) + 0.5) / COUNT);
    const scene = evenMeteors(COUNT, snrDb, { everyS: 0.5, decayS: 0.1 });
    const { meteors } = observe({ durationS: COUNT / 2 + 4, scene, radar: { detector, mode: BOTH_MODES } });
    const [gaussian, rectangular] = BOTH_MODES.map(
      (name) => meteors.filter(({ echoes }) => echoes.some(({ mode }) => mode === name)).length,
    );

    expect(Math.abs(gaussian / rectangular - ratio)).toBeLessThan(within);
  },
);
