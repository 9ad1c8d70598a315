import type { Burst } from './burst.js';
import { quantile } from './spectrum.js';

/** GRAVES moves its beam this often, and comes back to the same place after six steps. */
const BEAM_STEP_S = 0.8;
/** The longest silence within one meteor: five steps of the beam, and a little for a fade. */
export const LONGEST_PAUSE_S = 4.6;
/** How closely an edge can be timed. */
const EDGE_ERROR_S = 0.12;
/** Bodies nearer than this are one meteor in any case. Two half-second echoes 1.3 s apart leave 0.8 s. */
const FADE_S = 0.45;
/** The head of a meteor comes this shortly before its trail, at any Doppler shift. */
const HEAD_S = 0.2;
/** An underdense echo falls to half its amplitude sooner than this, and a step of the beam lasts longer. */
const SUSTAINED_S = 0.66;
/** A trail that has lasted this long is overdense, and may fade for seconds. */
const LONG_S = 1.4;
/** A burst this close to the threshold may be the tip of something longer. */
const FAINT_MARGIN = 2.5;
/** No glint of a trail is this much stronger than all its others. */
const TOWERING = 8;
const SAME_HZ = { short: 6, long: 20 };

/** The mean power over the noise in a band, from one time to another. */
export type LevelMeter = (fromS: number, toS: number, lowHz: number, highHz: number) => number;

const sustained = (burst: Burst): boolean => burst.bodyToS - burst.bodyFromS >= SUSTAINED_S;

function onBeamSteps(intervalS: number): boolean {
  const steps = Math.round(intervalS / BEAM_STEP_S);
  return steps > 0 && Math.abs(intervalS - steps * BEAM_STEP_S) < EDGE_ERROR_S;
}

/** The bursts that belong to one meteor, or to one thing that may yet turn out not to be a meteor. */
export class Trail {
  readonly lowHz: number;
  readonly highHz: number;
  readonly strongest: Burst;

  /** In order of time. */
  constructor(readonly bursts: Burst[]) {
    this.lowHz = Math.min(...bursts.map(({ lowHz }) => lowHz));
    this.highHz = Math.max(...bursts.map(({ highHz }) => highHz));
    this.strongest = bursts.reduce((best, burst) => (burst.peak.ratio > best.peak.ratio ? burst : best));
  }

  get fromS(): number {
    return this.bursts[0].fromS;
  }

  get toS(): number {
    return this.last.toS;
  }

  get long(): boolean {
    return this.last.bodyToS - this.bursts[0].bodyFromS >= LONG_S;
  }

  /** Longer than an underdense echo can be. */
  get lasting(): boolean {
    return this.long || this.bursts.some(sustained);
  }

  get middleHz(): number {
    return quantile(
      this.bursts.flatMap(({ course }) => course.map(({ hz }) => hz)),
      0.5,
    );
  }

  /** By how much the detector's statistic passed its threshold, as a power ratio. */
  get margin(): number {
    return Math.max(...this.bursts.map(({ margin }) => margin));
  }

  private get last(): Burst {
    return this.bursts.at(-1)!;
  }

  continuesWith(next: Burst, level: LevelMeter): boolean {
    const { last, long } = this;
    const pauseS = next.fromS - last.toS;
    if (pauseS > LONGEST_PAUSE_S) return false;
    if (!long && next.bodyFromS - last.bodyToS < HEAD_S) return true;
    const apartHz = Math.max(next.lowHz - this.highHz, this.lowHz - next.highHz);
    if (apartHz > SAME_HZ.long) return false;
    if (next.bodyFromS - last.bodyToS < FADE_S || this.neverLeft(next, level)) return true;
    const faint = next.margin < FAINT_MARGIN;
    if (long && (sustained(next) || (faint && pauseS < 2 * LONG_S))) return true;
    if (apartHz > (long || sustained(next) ? SAME_HZ.long : SAME_HZ.short)) return false;
    // The end of a strong echo's tail, or the first stirring of a slow one.
    if (faint && pauseS < FADE_S && next.peak.ratio < this.strongest.peak.ratio / 4) return true;
    if (sustained(next) && this.strongest.margin < FAINT_MARGIN && pauseS < LONG_S) return true;
    return this.choppedBefore(next);
  }

  /** Whether this was only the first glint of a trail that has since turned out to be long. */
  leadsInto(later: Trail): boolean {
    const pauseS = later.fromS - this.toS;
    const apartHz = Math.max(later.lowHz - this.highHz, this.lowHz - later.highHz);
    return later.long && later.toS > this.fromS && pauseS < BEAM_STEP_S && apartHz < SAME_HZ.short;
  }

  /** Short echoes that tower over the rest, and so are other meteors, and then the rest. */
  split(): Trail[] {
    const { strongest, bursts } = this;
    const others = bursts.filter((burst) => Math.abs(burst.peak.timeS - strongest.peak.timeS) > FADE_S);
    const towers = others.every(({ peak }) => TOWERING * peak.ratio < strongest.peak.ratio);
    if (!towers || sustained(strongest) || strongest.bodyFromS - this.fromS < LONG_S) return [this];
    const own = new Trail([
      { ...strongest, fromS: Math.max(strongest.fromS, strongest.bodyFromS - EDGE_ERROR_S) },
    ]);
    return others.some(({ fromS }) => fromS < strongest.fromS) ? [...new Trail(others).split(), own] : [own];
  }

  /** Whether the pause is the beam's doing. Only the first and last pieces can be shorter than a step. */
  private choppedBefore(next: Burst): boolean {
    const { last } = this;
    const fillsStep = (burst: Burst): boolean =>
      sustained(burst) ||
      (burst.toS - burst.fromS > BEAM_STEP_S - EDGE_ERROR_S && burst.toS - burst.bodyToS < 2 * EDGE_ERROR_S);
    if (!this.long && !fillsStep(last) && !fillsStep(next)) return false;
    if (sustained(last) && sustained(next)) return true;
    // The window moves both edges a little into the pause.
    return (
      onBeamSteps(next.fromS - last.toS + EDGE_ERROR_S / 2) || onBeamSteps(next.bodyFromS - last.bodyToS)
    );
  }

  /** Whether a weak, spread echo went on through the pause, too faint for any one filter. */
  private neverLeft(next: Burst, level: LevelMeter): boolean {
    const [fromS, toS] = [this.last.toS + EDGE_ERROR_S, next.fromS - EDGE_ERROR_S];
    if (toS - fromS < 0.1) return false;
    const [lowHz, highHz] = [Math.min(this.lowHz, next.lowHz) - 4, Math.max(this.highHz, next.highHz) + 4];
    const scatter = 1 / Math.sqrt(((toS - fromS) / 2 + 0.06) * (highHz - lowHz + 8));
    const least = 1 + Math.max(2.5 * scatter, Math.min(this.last.peak.ratio, next.peak.ratio) / 40);
    const middleS = (fromS + toS) / 2;
    return level(fromS, middleS, lowHz, highHz) > least && level(middleS, toS, lowHz, highHz) > least;
  }
}
