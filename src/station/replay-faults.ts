// Why a replay could not count. None of these may look like a quiet sky.
import type { Capture } from '../capture/open.js';
import { InputError } from '../common/errors.js';
import { formatQuantity } from '../common/quantity.js';
import type { RadarState } from '../radar/events.js';

const hertz = (hz: number): string => formatQuantity(hz, 'Hz', 6);

export function signedHertz(hz: number): string {
  return `${hz < 0 ? '−' : '+'}${formatQuantity(Math.abs(hz), 'Hz')}`;
}

export function noPulseTrain(capture: Capture, sought: { prfHz?: number; offsetHz?: number }): InputError {
  const { prfHz, offsetHz } = sought;
  const rate = prfHz === undefined ? 'or at any other' : `(${hertz(prfHz)})`;
  const checks = [
    prfHz !== undefined &&
      '--prf, which counts the pulses of all shapes together. Leave it out to have it measured',
    offsetHz !== undefined &&
      `--carrier and --frequency, which put the pulses at ${signedHertz(offsetHz)}. Leave --carrier out to have it measured`,
    `--sample-rate and --format: it was read as ${capture.format} at ${formatQuantity(capture.sampleRateHz, 'S/s')}`,
    'that the transmitter was on, and that its direct pulse reaches the receiver well above the noise',
    capture.timeS < 1 && 'the length of the recording: locking takes up to a second',
    'whether it holds a continuous beacon, which needs --beacon',
  ];
  const lines = checks.filter(Boolean).map((check) => `\n  - ${check}`);
  return new InputError(
    `no pulse train at this PRF ${rate} in ${capture.timeS.toFixed(2)} s of signal, so nothing could be counted. Check:${lines.join('')}`,
  );
}

export function outOfBand(
  { frequencyHz, sampleRateHz }: Capture,
  carrierHz: number,
  beacon: boolean,
): InputError {
  const [low, high] = [-1, 1].map((side) => hertz((frequencyHz ?? 0) + (side * sampleRateHz) / 2));
  return new InputError(
    `no ${beacon ? 'beacon' : 'pulse train at this PRF'} can be in the recording: it covers ${low} to ${high}, and ` +
      `the carrier is ${hertz(carrierHz)}. Check --carrier, and the tuning (--frequency)`,
  );
}

/** Why some or all modes had no live time. */
export function neverLive(modeNames: string[], { pulses }: RadarState, durationS: number): string {
  const which = `${modeNames.length > 1 ? 'the modes' : 'the mode'} ${modeNames.join(', ')} could count nothing`;
  const shapes = pulses.map(({ shape }) => shape).join(' and ');
  return shapes === ''
    ? `${which}: ${durationS.toFixed(2)} s of signal is too short, or too broken, to learn the noise`
    : `${which} in ${durationS.toFixed(2)} s: the pulses found are ${shapes}. Check --mode and --width, or leave them out to have them measured`;
}
