import { complexArray, type ComplexBuffer } from './complex-array.js';
import { inverseFft, nextPowerOfTwo, signedBin } from './fft.js';
import { modulo } from './statistics.js';
import { wholeVectors, type Workspace } from './workspace.js';

/** Delays are rounded to this fraction of a sample, which leaves errors about 56 dB down. */
export const PHASES = 32;
/** The share of a truncated response, at each end, that is tapered. */
const TAPER = 0.25;

/** A response at a frequency in cycles per sample. Its impulse response is real. */
export type Gain = (cycles: number) => { re: number; im: number };

/**
 * The weights of the samples around an output's instant, `PHASES` to a sample, from `reach` samples before it to
 * `reach` after. `taper` fades out a response that rings beyond that.
 */
export function designWeights(gain: Gain, reach: number, taper: boolean): Float32Array {
  const size = nextPowerOfTwo(reach * 4);
  const spectrum = complexArray(size * PHASES);
  for (let bin = 0; bin < size; bin++) {
    const cycles = signedBin(bin, size) / size;
    // Two looks at each bin place a sharp edge more exactly.
    for (const side of [-0.25, 0.25]) {
      const { re, im } = gain(cycles + (taper ? side / size : 0));
      const at = modulo(signedBin(bin, size), size * PHASES);
      spectrum.re[at] += (re * PHASES) / 2;
      spectrum.im[at] += (im * PHASES) / 2;
    }
  }
  const impulse = inverseFft(spectrum).re;
  const weights = new Float32Array(2 * reach * PHASES + 1);
  for (let index = 0; index < weights.length; index++) {
    const ahead = index - reach * PHASES;
    const edge = taper ? Math.min(1, (1 - Math.abs(ahead) / (reach * PHASES)) / TAPER) : 1;
    weights[index] = impulse[modulo(-ahead, impulse.length)] * Math.sin((edge * Math.PI) / 2) ** 2;
  }
  return weights;
}

/** A real filter whose outputs may lie between the input's samples. */
export class PolyphaseFilter {
  /** Input samples that an output needs before its instant; it needs up to four more than that after it. */
  readonly reach: number;
  private readonly length: number;
  private readonly taps: number;

  constructor(
    private readonly workspace: Workspace,
    weights: Float32Array,
  ) {
    this.reach = (weights.length - 1) / (2 * PHASES);
    this.length = wholeVectors(2 * this.reach);
    const taps = workspace.floats(this.length * PHASES);
    for (let phase = 0; phase < PHASES; phase++) {
      for (let tap = 0; tap < 2 * this.reach; tap++)
        taps[phase * this.length + tap] = weights[(tap + 1) * PHASES - phase];
    }
    this.taps = taps.byteOffset;
  }

  /** Fills `count` outputs at `position`, `position + step`, … of the source, times a complex gain. */
  apply(
    { pointer, plane }: Pick<ComplexBuffer, 'pointer' | 'plane'>,
    position: number,
    step: number,
    count: number,
    gainRe: number,
    gainIm: number,
    out: number,
    outPlane: number,
  ): void {
    const fine = Math.round(position * PHASES);
    const whole = Math.floor(fine / PHASES);
    const taps = this.taps + (fine - whole * PHASES) * this.length * 4;
    const first = pointer + (whole - this.reach + 1) * 4;
    const end = taps + this.length * 4;
    this.workspace.kernels.filterStrided(
      first,
      plane,
      step * 4,
      taps,
      end,
      count,
      gainRe,
      gainIm,
      out,
      outPlane,
    );
  }
}
