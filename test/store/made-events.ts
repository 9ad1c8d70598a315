// Pipeline events made by hand.
export const START_MS = Date.parse('2026-08-12T03:00:00Z');

export function settingsWith(names, more = {}) {
  const modes = names.map((name) => ({
    name,
    pulse: 'gaussian',
    filter: 'gaussian',
    widthS: 4e-5,
    bandwidthHz: 18_740,
  }));
  return { radar: { kind: 'pulsed', carrierHz: 40.68e6, prfHz: 400, modes }, gainDb: 20, ...more };
}

const MODES = ['gaussian', 'rectangular'];
export const SETTINGS = settingsWith(MODES);

export function trace(points = 128) {
  return {
    startS: -0.05,
    stepS: 0.005,
    amplitude: Array.from({ length: points }, (_, i) => 1 + 30 * Math.exp(-i / 24)),
    phaseRad: Array.from({ length: points }, (_, i) => Math.PI * Math.sin(i / 9)),
    fit: { fromS: 0.02, amplitude: 30 },
  };
}

const TRACE = trace();

export function meteor(timeS, modes = MODES, more = {}) {
  const echoes = modes.map((mode, index) => ({
    mode,
    timeS: timeS + 0.0025 * index,
    rangeKm: 142.31,
    snrDb: 21.4 - index,
    marginDb: 18.2 - index,
    durationS: 0.31,
    kind: 'underdense',
    decayS: 0.12,
    dopplerHz: -3.1,
    radialVelocityMS: 11.4,
    diffusionM2S: 2.866,
    heightKm: 90.41,
    clipped: false,
    trace: TRACE,
    ...more,
  }));
  return { type: 'meteor', timeS, echoes };
}

export function tally(fromS, toS, { live = true, modes = 2, crossings = 3, settledS = toS } = {}) {
  const each = { live, crossings: live ? crossings : 0 };
  return { type: 'tally', fromS, toS, modes: Array(modes).fill(each), settledS };
}

/** A tally a second, with a meteor in the middle of each. */
export function seconds(fromS, toS) {
  return Array.from({ length: toS - fromS }, (_, i) => [
    meteor(fromS + i + 0.5),
    tally(fromS + i, fromS + i + 1),
  ]).flat();
}
