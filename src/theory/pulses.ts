import { integrate, sinc } from './numeric.js';

// The paper defines the first two shapes (22, 32) and only names the other three.
export const PULSE_SHAPES = ['gaussian', 'rectangular', 'triangular', 'cosine', 'exponential'] as const;
export type PulseShape = (typeof PULSE_SHAPES)[number];

export interface Pulse {
  /** Amplitude over its peak, at a time from the centre in units of the width τ. Every named shape is symmetric. */
  envelope(t: number): number;
  /** The time from the centre, in widths, beyond which the envelope is below a thousandth. */
  reach: number;
}

export const PULSES: Record<PulseShape, Pulse> = {
  // τ is the full width at 1/e of the amplitude (22).
  gaussian: { envelope: (t) => Math.exp(-4 * t * t), reach: 1.32 },
  exponential: { envelope: (t) => Math.exp(-2 * Math.abs(t)), reach: 3.46 },
  // τ is the width at the base.
  rectangular: { envelope: (t) => (Math.abs(t) < 0.5 ? 1 : 0), reach: 0.5 },
  triangular: { envelope: (t) => Math.max(0, 1 - 2 * Math.abs(t)), reach: 0.5 },
  cosine: { envelope: (t) => (Math.abs(t) < 0.5 ? Math.cos(Math.PI * t) : 0), reach: 0.5 },
};

/** The envelopes' Fourier transforms over their value at zero, at a frequency in units of 1/τ. */
export const SPECTRA: Record<PulseShape, (x: number) => number> = {
  gaussian: (x) => Math.exp(-((Math.PI * x) ** 2) / 4),
  exponential: (x) => 1 / (1 + (Math.PI * x) ** 2),
  rectangular: sinc,
  triangular: (x) => sinc(x / 2) ** 2,
  cosine: (x) => (Math.PI / 4) * (sinc(x - 0.5) + sinc(x + 0.5)),
};

/** The integral over a pulse of its envelope raised to a power, in widths. */
export function pulseIntegral(pulse: Pulse, power: number, panels = 4): number {
  const raised = (t: number): number => pulse.envelope(t) ** power;
  return integrate(raised, -pulse.reach, 0, panels) + integrate(raised, 0, pulse.reach, panels);
}

/** The paper's a: the effective width over τ (6, 7). A pulse's energy is peak power · a · τ. */
export function effectiveWidth(shape: PulseShape): number {
  return pulseIntegral(PULSES[shape], 2);
}
