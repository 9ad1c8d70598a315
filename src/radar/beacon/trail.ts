import { quantile } from '../../dsp/statistics.js';
import type { Burst, Moment } from './burst.js';

/** GRAVES moves its beam this often, and comes back to the same place after six steps. */
const BEAM_STEP_S = 0.8;
export const BEAM_CYCLE_S = 6 * BEAM_STEP_S;
/** The longest silence within one meteor. */
export const LONGEST_PAUSE_S = BEAM_CYCLE_S;
/** How closely an edge can be timed. */
const EDGE_ERROR_S = 0.12;
/** Bodies nearer than this are one meteor in any case. Two half-second echoes 1.3 s apart leave 0.8 s. */
const FADE_S = 0.45;
/** The head of a meteor comes this shortly before its trail, at any Doppler shift. */
const HEAD_S = 0.2;
/** An underdense echo falls to half its amplitude sooner than this, and a step of the beam lasts longer. */
const SUSTAINED_S = 0.66;
/** Most short echoes are at half their amplitude again sooner than this. */
const BLUNT_S = 0.25;
/** An echo that the beam cuts off is gone sooner than this after its body. One that dies away is not. */
const DYING_S = 0.09;
/** A trail that has lasted this long is overdense, and may fade for seconds. */
const LONG_S = 1.4;
/** A burst this close to the threshold may be the tip of something longer. */
const FAINT_MARGIN = 2.5;
/** Bursts this far below a trail's peak power are its tail, and do not make it last. */
const TAIL_DEPTH = 5;
/** No glint of a trail is this much stronger than all its others. */
const TOWERING = 8;
const LEAST_COVER = 0.6;
/** How far apart two bursts of one meteor may lie: of one glint, of a narrow echo, and of a spread one. */
const SAME_HZ = { piece: 3, narrow: 6, spread: 20 };

/** What joining needs to know besides the bursts. */
export interface Surroundings {
  /** The mean power over the noise in a band, from one time to another. */
  level: (fromS: number, toS: number, lowHz: number, highHz: number) => number;
  /** Whether the beacon is known to switch its beam. Otherwise a trail must show it. */
  beamSwitching: boolean;
}

const sustained = (burst: Burst): boolean => burst.bodyToS - burst.bodyFromS >= SUSTAINED_S;

function onBeamSteps(intervalS: number): boolean {
  const steps = Math.round(intervalS / BEAM_STEP_S);
  return steps > 0 && Math.abs(intervalS - steps * BEAM_STEP_S) < EDGE_ERROR_S;
}

/** The bursts that belong to one meteor, or to one thing that may yet turn out not to be a meteor. */
export class Trail {
  readonly fromS: number;
  readonly toS: number;
  readonly strongest: Burst;
  /** Overdense beyond doubt. */
  readonly long: boolean;
  /** Longer than an underdense echo can be. */
  readonly lasting: boolean;
  private readonly lowHz: number;
  private readonly highHz: number;
  private readonly bodyFromS: number;
  private readonly bodyToS: number;

  /** In order of time. */
  constructor(readonly bursts: Burst[]) {
    this.fromS = bursts[0].fromS;
    this.toS = bursts.at(-1)!.toS;
    this.lowHz = Math.min(...bursts.map(({ lowHz }) => lowHz));
    this.highHz = Math.max(...bursts.map(({ highHz }) => highHz));
    this.strongest = bursts.reduce((best, burst) => (burst.peak.ratio > best.peak.ratio ? burst : best));
    const firm = bursts.filter(
      ({ peak, margin }) => margin > FAINT_MARGIN || TAIL_DEPTH * peak.ratio >= this.strongest.peak.ratio,
    );
    this.bodyFromS = firm[0].bodyFromS;
    this.bodyToS = firm.at(-1)!.bodyToS;
    this.long = this.bodyToS - this.bodyFromS >= LONG_S && this.heardS >= BEAM_STEP_S;
    this.lasting = this.long || firm.some(sustained);
  }

  get course(): Moment[] {
    return this.bursts.flatMap(({ course }) => course);
  }

  /** Whether it is a short echo that ends by itself. */
  private get diesAway(): boolean {
    const { bodyFromS, bodyToS, toS } = this.strongest;
    return !this.lasting && bodyToS - bodyFromS < BLUNT_S && toS - bodyToS > DYING_S;
  }

  /** Its length without the pauses. */
  private get heardS(): number {
    return this.bursts.reduce((sum, { fromS, toS }) => sum + toS - fromS, 0);
  }

  /** Whether it is there most of the time, as a line is, and an echo that the beam chops is not. */
  get unbroken(): boolean {
    return this.heardS > LEAST_COVER * (this.toS - this.fromS);
  }

  get middleHz(): number {
    return quantile(
      this.course.map(({ hz }) => hz),
      0.5,
    );
  }

  /** By how much the detector's statistic passed its threshold, as a power ratio. */
  get margin(): number {
    return Math.max(...this.bursts.map(({ margin }) => margin));
  }

  /** Whether a later trail, as far as it has grown, is the same meteor. */
  continuesAs(later: Trail, { level, beamSwitching }: Surroundings): boolean {
    const pauseS = later.fromS - this.toS;
    const lullS = later.bodyFromS - (this.long ? this.bursts.at(-1)!.bodyToS : this.bodyToS);
    const apartHz = Math.max(later.lowHz - this.highHz, this.lowHz - later.highHz);
    if (pauseS > LONGEST_PAUSE_S) return false;
    if (!this.long && lullS < HEAD_S) return true;
    if (apartHz > SAME_HZ.spread) return false;
    const eclipsed = !this.lasting && TOWERING * this.strongest.peak.ratio < later.strongest.peak.ratio;
    if ((lullS < FADE_S && !eclipsed) || this.choppedBefore(later, apartHz, beamSwitching)) return true;
    const faint = later.margin < FAINT_MARGIN;
    if (this.long && (later.lasting || (faint && pauseS < 2 * LONG_S))) return true;
    if (later.lasting && this.margin < FAINT_MARGIN && pauseS < LONG_S) return true;
    if (apartHz < SAME_HZ.narrow) {
      // The first glint of a long trail, or the end of a short one's tail.
      if (later.long && pauseS < BEAM_STEP_S) return true;
      if (faint && pauseS < FADE_S && 2 * later.strongest.peak.ratio < this.strongest.peak.ratio) return true;
    }
    return this.neverLeft(later, level);
  }

  /** The short echoes that tower over the rest, and so are other meteors, and the rest. */
  split(): Trail[] {
    const { strongest, bursts } = this;
    const peakS = strongest.peak.timeS;
    const others = bursts.filter(({ peak }) => peak.timeS < peakS - HEAD_S || peak.timeS > peakS + FADE_S);
    if (sustained(strongest) || !others.some(({ toS }) => toS < strongest.fromS)) return [this];
    const rest = new Trail(others);
    // A scrap that the beam has left says little about the strength of its trail.
    const least = rest.heardS > BEAM_STEP_S ? TOWERING : TOWERING ** 2;
    if (strongest.peak.ratio < least * rest.strongest.peak.ratio || peakS - rest.fromS < LONG_S)
      return [this];
    const fromS = Math.max(strongest.fromS, strongest.bodyFromS - EDGE_ERROR_S);
    return [...rest.split(), new Trail([{ ...strongest, fromS }])];
  }

  /** Whether the pause is the beam's doing. Only the first and last pieces can be shorter than its step. */
  private choppedBefore(later: Trail, apartHz: number, beamSwitching: boolean): boolean {
    if (this.diesAway && later.diesAway) return false;
    const pauseS = later.fromS - this.toS;
    const bodiesS = [this, later].map(({ bodyFromS, bodyToS }) => bodyToS - bodyFromS);
    const blunt = Math.max(...bodiesS) > BLUNT_S;
    const spread = Math.max(this.highHz - this.lowHz, later.highHz - later.lowHz) > SAME_HZ.narrow;
    // Fades blur the edges, but not that both pieces lie in the same step of the cycle.
    const nextCycle = pauseS > BEAM_CYCLE_S - BEAM_STEP_S - 1.5 * EDGE_ERROR_S;
    if (nextCycle && blunt && (apartHz < SAME_HZ.narrow || spread)) return true;
    if ((beamSwitching || (this.long && !this.unbroken)) && apartHz < SAME_HZ.piece) {
      const evenly = later.strongest.peak.ratio < 2 * this.strongest.peak.ratio;
      if ((nextCycle && evenly) || this.lasting || later.lasting || (pauseS > BEAM_CYCLE_S / 2 && blunt))
        return true;
    }
    if (Math.min(...bodiesS) >= SUSTAINED_S) return true;
    // The window moves both edges a little into the pause.
    const onSteps = onBeamSteps(pauseS + EDGE_ERROR_S / 2) || onBeamSteps(later.bodyFromS - this.bodyToS);
    return onSteps && Math.max(...bodiesS) >= SUSTAINED_S;
  }

  /** Whether a weak, spread echo went on through the pause, too faint for any one filter. */
  private neverLeft(later: Trail, level: Surroundings['level']): boolean {
    const [fromS, toS] = [this.toS + EDGE_ERROR_S, later.fromS - EDGE_ERROR_S];
    if (toS - fromS < 0.1) return false;
    const lowHz = Math.min(this.lowHz, later.lowHz) - SAME_HZ.narrow;
    const highHz = Math.max(this.highHz, later.highHz) + SAME_HZ.narrow;
    // Of the mean noise power in half of the pause; the filters add a little to its time and to its band.
    const scatter = 1 / Math.sqrt(((toS - fromS + EDGE_ERROR_S) / 2) * (highHz - lowHz + SAME_HZ.narrow));
    const weaker = Math.min(this.bursts.at(-1)!.peak.ratio, later.bursts[0].peak.ratio);
    const least = 1 + Math.max(2.5 * scatter, weaker / 25);
    const middleS = (fromS + toS) / 2;
    return level(fromS, middleS, lowHz, highHz) > least && level(middleS, toS, lowHz, highHz) > least;
  }
}

/** The open trails with one more burst. A trail that grows may show earlier ones to have been its beginning. */
export function joinBurst(trails: Trail[], burst: Burst, around: Surroundings): Trail[] {
  let grown = new Trail([burst]);
  let others = trails;
  for (;;) {
    const joined = others.findLast((other) =>
      other.fromS <= grown.fromS
        ? other.continuesAs(grown, around)
        : other.strongest.peak.ratio < grown.strongest.peak.ratio && grown.continuesAs(other, around),
    );
    if (!joined) return [...others, grown];
    others = others.filter((other) => other !== joined);
    grown = new Trail([...joined.bursts, ...grown.bursts].sort((a, b) => a.fromS - b.fromS));
  }
}
