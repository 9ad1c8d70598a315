import { hannWindow } from '../../dsp/fft.js';
import { quantile } from '../../dsp/statistics.js';
import { noiseMean, Spectrum } from './spectrum.js';

/** Segments of about 2 s leave most bins free of lines. */
const SEGMENT = 1024;
const BANDS = 16;
/** The receiver's passband does not change, so its shape is the median of this many frames: about a minute. */
const SHAPE_FRAMES = 15;
const USUAL_FRAMES = 9;
/** What is further than this below the strongest signal is its leakage and rounding, not noise to be counted on. */
const DYNAMIC_RANGE = 1e-7;

/** The noise power per sample across the channel: a slowly learnt shape, times a level from the latest frame. */
export class ChannelNoise {
  private readonly past: number[][] = [];
  private levels: number[] = [];
  private middles: number[] = [];
  private spectrum: Spectrum | null = null;
  /** Of any band away from the channel's edges. */
  lowest = 0;

  constructor(private readonly rateHz: number) {}

  take(frame: Float64Array): void {
    const size = Math.min(SEGMENT, 2 ** Math.floor(Math.log2(frame.length / 2)));
    if (this.spectrum?.size !== size) this.spectrum = new Spectrum(hannWindow(size));
    const width = size / BANDS;
    const segments = Math.floor(frame.length / size) - 1;
    const bands = Array.from({ length: BANDS }, () => new Float64Array(segments * width));
    let strongest = Number.MIN_VALUE / DYNAMIC_RANGE;
    for (let segment = 0; segment < segments; segment++) {
      const power = this.spectrum.of(frame, (segment * size) / 2);
      bands.forEach((band, i) => band.set(power.subarray(i * width, (i + 1) * width), segment * width));
      for (const value of power) strongest = Math.max(strongest, value / size);
    }
    const measured = bands.map((band) => Math.max(noiseMean(band), DYNAMIC_RANGE * strongest));
    const overall = quantile(measured, 0.5);
    this.past.push(measured.map((level) => level / overall));
    if (this.past.length > SHAPE_FRAMES) this.past.shift();
    const lasting = measured.map((_, i) =>
      quantile(
        this.past.map((levels) => levels[i]),
        0.5,
      ),
    );
    // A median over five bands keeps the slope of a filter's edge, and drops the hump that signals make.
    const shape = lasting.map((_, i) => {
      const reach = Math.min(2, i, BANDS - 1 - i);
      return quantile(lasting.slice(i - reach, i + reach + 1), 0.5);
    });
    const level = quantile(
      measured.map((value, i) => value / shape[i]),
      0.5,
    );
    this.levels = shape.map((value) => value * level);
    this.middles = [...this.middles, this.at(0)].slice(-USUAL_FRAMES);
    this.lowest = Math.min(...this.levels.slice(1, -1));
  }

  /** Without what the skirts of bright echoes add, which is right for detecting but not for measuring. */
  usualAt(hz: number): number {
    return (this.at(hz) / this.at(0)) * quantile(this.middles, 0.3);
  }

  at(hz: number): number {
    const place = Math.max(0, Math.min(BANDS - 1.001, (hz / this.rateHz + 0.5) * BANDS - 0.5));
    const band = Math.floor(place);
    return this.levels[band] + (place - band) * (this.levels[band + 1] - this.levels[band]);
  }
}
