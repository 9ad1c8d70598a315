import type { Coefficients } from './formula.js';

const BOLTZMANN_J_K = 1.380649e-23;
/** The temperature by which noise factors are defined. */
const REFERENCE_TEMPERATURE_K = 290;

/** ε, the weakest signal that can be detected (13). `xiSquared` is the power SNR that detection needs. */
export function thresholdPowerW(
  { b, psi }: Coefficients,
  bandwidthHz: number,
  noiseFactor: number,
  xiSquared: number,
): number {
  return (BOLTZMANN_J_K * REFERENCE_TEMPERATURE_K * noiseFactor * b * bandwidthHz * xiSquared) / psi ** 2;
}

/** The peak envelope power, by which amplifiers are rated. The paper's (9a) is twice this: the crest of the carrier. */
export function peakPowerW(
  { a }: Coefficients,
  widthS: number,
  prfHz: number,
  averagePowerW: number,
): number {
  return averagePowerW / (prfHz * a * widthS);
}
