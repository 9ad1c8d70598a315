import type { Chirp } from './chirp.js';
import { BLOCK, type LineFit } from './line-fit.js';
import { quantile } from './spectrum.js';

/** No trail's Doppler shift keeps changing this fast, and aircraft seldom glide more slowly. */
export const LEAST_GLIDE_HZ_S = 0.12;
/** A narrow line that lasts this many frames (40 s) is no meteor, even if it does not glide. */
const STEADY_FRAMES = 10;
/** Below this power, over the noise in a block, a line cannot be a meteor worth the name, so less proof is asked. */
const FAINT_RATIO = 3;
const FAINT_FRAMES = 3;
/** A line fills a frame if no quarter of it has less than this share of the strongest one's power. */
const FILLING_SHARE = 0.08;
/** Frames that a line may go unheard: an aircraft between two lobes, or a carrier in a fade. */
const PATIENCE = { unproven: 1, aircraft: 6, carrier: 30 };
/** A carrier may grow this much in power from its recent level. What is beyond is a meteor on top of it. */
const CARRIER_GROWTH = 3;
const REMEMBERED_FRAMES = 8;
/** Noise alone leaves this much, in a block's noise power, in the worst tenth of a frame. */
const NOISE_LEFTOVER = 2;

/** What the best fit to an aircraft still misses: detail too faint to pay for its terms, and too fine for them. */
const FIT_ERROR = { ofNoise: 0.06, ofLine: 2e-4 };

/** A narrow line followed from frame to frame. It is only taken out once it has shown that it is no meteor. */
export class Line {
  proven = false;
  faint = false;
  /** When it was first and last heard. */
  readonly firstS: number;
  lastS: number;
  /** The power, per sample, that taking it out is expected to leave. */
  leftover = 0;
  private timeS: number;
  private heardFrames = 0;
  private missedFrames = 0;
  private glidingFrames = 0;
  private filled = false;
  private powers: number[] = [];
  private roughness: number[] = [];
  private path: { timeS: number; hz: number }[] = [];

  constructor(
    private chirp: Chirp,
    timeS: number,
  ) {
    this.timeS = this.firstS = this.lastS = timeS;
  }

  get kind(): 'aircraft' | 'carrier' {
    const [first, last] = [this.path[0], this.path.at(-1)!];
    const glideHzS =
      this.path.length > 2 ? (last.hz - first.hz) / (last.timeS - first.timeS) : this.chirp.glideHzS;
    return Math.abs(glideHzS) > LEAST_GLIDE_HZ_S / 2 ? 'aircraft' : 'carrier';
  }

  /** Heard long enough for its kind to be sure. */
  get established(): boolean {
    return this.proven && this.heardFrames > FAINT_FRAMES;
  }

  get lost(): boolean {
    return this.missedFrames > PATIENCE[this.proven ? this.kind : 'unproven'];
  }

  get power(): number {
    return this.powers.length > 0 ? quantile(this.powers, 0.5) : 0;
  }

  /** The most power that the next fit may give it. */
  get ceiling(): number {
    return this.proven && this.kind === 'carrier' && this.powers.length > 0
      ? CARRIER_GROWTH * this.power
      : Infinity;
  }

  at(timeS: number): Chirp {
    const { hz, glideHzS } = this.chirp;
    return { hz: hz + glideHzS * (timeS - this.timeS), glideHzS };
  }

  /** `opening` marks the first frame of a stream, in which a line has had no chance to prove itself. */
  update(
    fit: LineFit,
    timeS: number,
    noise: number,
    { opening, shaded }: { opening: boolean; shaded: boolean },
  ): void {
    if (fit.gain === 0) {
      this.missedFrames++;
      this.leftover = this.kind === 'aircraft' ? (FIT_ERROR.ofNoise * noise) / BLOCK : 0;
      return;
    }
    const quarters = fit.quarterPowers();
    const strongest = Math.max(...quarters);
    const fills = Math.min(...quarters) > FILLING_SHARE * strongest;
    this.follow(fit.chirp, timeS);
    this.powers = [...this.powers, strongest].slice(-REMEMBERED_FRAMES);
    this.measureLeftover(fit, noise / BLOCK, strongest);
    this.faint = !shaded && Math.max(...this.powers) < (FAINT_RATIO * noise) / BLOCK;
    if (shaded && !this.proven) return;
    this.filled ||= fills;
    const glides = Math.min(Math.abs(this.chirp.glideHzS), Math.abs(fit.chirp.glideHzS)) >= LEAST_GLIDE_HZ_S;
    this.glidingFrames = glides ? this.glidingFrames + 1 : 0;
    const { faint } = this;
    this.proven ||=
      (opening && Math.max(quarters[0], quarters[3]) > 3 * FILLING_SHARE * strongest && (fills || glides)) ||
      this.heardFrames >= STEADY_FRAMES ||
      (this.filled && this.glidingFrames >= (faint ? 1 : 2)) ||
      (this.filled && faint && this.heardFrames >= FAINT_FRAMES);
  }

  private follow(measured: Chirp, timeS: number): void {
    const { hz, glideHzS } = this.at(timeS);
    // Two places some seconds apart give the glide better than one frame does, and an old line has earned inertia.
    const sinceHzS =
      this.heardFrames > 0 ? glideHzS + (measured.hz - hz) / (timeS - this.timeS) : measured.glideHzS;
    const steady = this.proven && this.heardFrames >= FAINT_FRAMES && this.kind === 'carrier';
    const trust = Math.max(steady ? 0.1 : 0.5, 1 / (this.heardFrames + 1));
    this.chirp = {
      hz: steady ? hz + 0.4 * (measured.hz - hz) : measured.hz,
      glideHzS: glideHzS + trust * (0.7 * sinceHzS + 0.3 * measured.glideHzS - glideHzS),
    };
    this.timeS = this.lastS = timeS;
    this.path = [...this.path, { timeS, hz: this.chirp.hz }].slice(-2 * REMEMBERED_FRAMES);
    this.heardFrames++;
    this.missedFrames = 0;
  }

  /** A line that is chopped or flutters cannot be fitted. How badly is learnt from frames without a meteor. */
  private measureLeftover(fit: LineFit, blockNoise: number, power: number): void {
    const excess = (share: number): number => Math.max(0, fit.leftover(share) - NOISE_LEFTOVER * blockNoise);
    this.roughness = [...this.roughness, excess(0.1) / power].slice(-REMEMBERED_FRAMES);
    this.leftover = Math.max(quantile(this.roughness, 0.3) * power, Math.min(power, excess(0.5)));
    if (this.kind === 'aircraft') this.leftover += FIT_ERROR.ofNoise * blockNoise + FIT_ERROR.ofLine * power;
  }
}
