import { PARTS, type StationStatus } from '../../common/status.js';
import type { Experiment } from '../../counting/experiment-types.js';
import { analyseExperiment } from '../../counting/experiment.js';
import type { Publisher } from '../../mqtt/publisher.js';
import type { Store } from '../../store/writer.js';
import type { StationSettings } from '../settings.js';
import type { Counter } from './counter.js';
import type { Terminal } from './terminal.js';

/** Outside programs are promised every 10 s. */
const PUBLISH_EVERY_MS = 5000;
/** After years under one setting, or with many modes, the analysis is repeated less often than it is published. */
const ANALYSIS_SHARE_OF_TIME = 0.005;

/** Keeps the retained topics and the terminal up to date with the store. */
export class Reporter {
  private analysis: { settingsId: string; experiment: Experiment; staleMs: number } | undefined;
  private publishDueMs = 0;
  private publishedLevels = '';

  constructor(
    private readonly store: Store,
    private readonly counter: Counter,
    private readonly terminal: Terminal,
  ) {}

  /** Under the settings in force, since hours taken under others are never pooled with them. */
  experiment({ radar, massIndex }: StationSettings): Experiment {
    const { settingsId, state } = this.counter;
    const previous = this.analysis?.settingsId === settingsId ? this.analysis : undefined;
    const startMs = performance.now();
    if (previous && startMs < previous.staleMs) return previous.experiment;
    const periods = this.store.evidence(settingsId);
    const inputs = {
      settings: radar,
      massIndex,
      periods,
      state,
      watched: true,
      previous: previous?.experiment,
    };
    const experiment = analyseExperiment(inputs);
    const restMs = Math.min(12 * PUBLISH_EVERY_MS, (performance.now() - startMs) / ANALYSIS_SHARE_OF_TIME);
    const isYoung = periods.length <= 2;
    this.analysis = {
      settingsId,
      experiment,
      staleMs: startMs + Math.max(PUBLISH_EVERY_MS / 2, isYoung ? 0 : restMs),
    };
    return experiment;
  }

  /** A change in any part's level is published at once. */
  tick(uptimeMs: number, status: StationStatus, settings: StationSettings, publisher?: Publisher): void {
    this.terminal.health(uptimeMs, status);
    const levels = JSON.stringify([PARTS.map((part) => status[part].level), status.settings]);
    if (uptimeMs < this.publishDueMs && levels === this.publishedLevels) return;
    this.publishDueMs = uptimeMs + PUBLISH_EVERY_MS - 500;
    this.publishedLevels = levels;
    publisher?.publishStatus(status);
    const [hour, experiment] = [this.store.currentHour(), this.experiment(settings)];
    if (hour) publisher?.publishCurrentHour(hour);
    publisher?.publishComparisons(experiment.comparisons);
    this.terminal.progress(uptimeMs, hour, experiment);
  }

  /** The figures as they stand when the station stops. */
  last(settings: StationSettings, publisher?: Publisher): void {
    if (this.analysis) this.analysis.staleMs = 0;
    const [hour, experiment] = [this.store.currentHour(), this.experiment(settings)];
    if (hour) publisher?.publishCurrentHour(hour);
    publisher?.publishComparisons(experiment.comparisons);
    this.terminal.summary(hour, experiment);
  }
}
