export const PULSE_SHAPES = ['gaussian', 'rectangular', 'triangular', 'cosine', 'exponential'] as const;
export type PulseShape = (typeof PULSE_SHAPES)[number];

export interface Pulse {
  /** Amplitude over its peak, at a time from the centre in units of the width τ. Every shape is symmetric. */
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
