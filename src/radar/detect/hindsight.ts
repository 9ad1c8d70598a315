import type { DopplerBank } from '../../dsp/doppler-bank.js';
import { median } from '../../dsp/statistics.js';
import type { Peak } from './search.js';
import type { Sums } from './sums.js';
import type { Track } from './track.js';

/** An echo under this many times the threshold cannot be told from a faint aircraft by its own shape. */
const WEAK = 3;
/** The level at which a line shows in the spectrogram. Noise gives 1.7, and this in one case of 500. */
const FAINT_LINE = 4.5;
/** An aircraft's glints, within these limits of an echo, give it away. */
const GLINTS = { least: 3, keptS: 12, gates: 2, hz: 5 };

/** A second look at an echo that seemed to decay, once there is more of the picture around it. */
export class Hindsight {
  private strays: Peak[] = [];

  constructor(
    private readonly sums: Sums,
    private readonly history: DopplerBank,
    private readonly threshold: number,
  ) {}

  /** Remembers a peak of the longest bank that belongs to no echo. */
  addStray(peak: Peak): void {
    const oldest = peak.row - this.sums.rowsIn(GLINTS.keptS);
    if (this.strays.length > 0 && this.strays[0].row < oldest - this.sums.rateHz) {
      this.strays = this.strays.filter(({ row }) => row >= oldest);
    }
    this.strays.push(peak);
  }

  /** A weak echo that did not go away was an aircraft coming out of the noise; a strong one is overdense. */
  judge(track: Track, laterPeaks: Peak[]): 'faded' | 'aircraft' | 'overdense' {
    const isWeak = track.finding.score < WEAK * this.threshold;
    if (this.isStillThere(track)) return isWeak ? 'aircraft' : 'overdense';
    return isWeak && this.glintsAround(track, laterPeaks) >= GLINTS.least ? 'aircraft' : 'faded';
  }

  private isStillThere({ onsetRow, finding }: Track): boolean {
    const { history, sums } = this;
    const { decay, cycles } = finding.shape.tail;
    const hop = history.length / 2;
    const first = Math.max(history.count - history.framesKept, Math.ceil((onsetRow + 2 * decay) / hop) + 1);
    const count = Math.min(history.count, Math.floor(sums.end / hop)) - first;
    if (count < 3) return false;
    const cells = [-1, 0, 1].map(
      (shift) => ((Math.round(cycles * history.length) + shift) & (history.length - 1)) * sums.rows.gates + Math.round(finding.gate),
    );
    const levels = Array.from({ length: count }, (_, at) => Math.max(...cells.map((cell) => history.frame(first + at)[cell])));
    return median(levels) / finding.level > FAINT_LINE + 0.05 * finding.fit.score + 4 * finding.backgroundPower;
  }

  private glintsAround({ onsetRow, finding }: Track, laterPeaks: Peak[]): number {
    const { length } = this.history;
    const { decay, cycles } = finding.shape.tail;
    // A meteor much sharper than the bank is long is no glint, whatever else is near.
    if (decay < length / 8) return 0;
    return [...this.strays, ...laterPeaks].filter(
      (peak) =>
        peak.length === length &&
        (peak.row < onsetRow - length / 2 || peak.row > onsetRow + 2 * decay + length / 2) &&
        Math.abs(peak.gate - finding.gate) < GLINTS.gates &&
        this.sums.hzApart(peak.cycles, cycles) < GLINTS.hz,
    ).length;
  }
}
