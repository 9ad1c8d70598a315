// The one place where typed flags and settings become RadarSettings. Every replay loads it, so it stays light.
import { InputError } from '../common/errors.js';
import { formatQuantity, parseQuantity, type Dimension } from '../common/quantity.js';
import type { DetectorName, Mode, RadarSettings } from '../radar/settings.js';
import {
  MAX_MODES,
  THRESHOLD_LIMITS_DB,
  modeText,
  parseBeaconMode,
  parsePulsedMode,
  withUniqueNames,
} from './radar-modes.js';

/** As people type it, such as "40us", or a number in hertz, seconds, kilometres or decibels. */
export type Quantity = string | number;

/** The radar flags. Each is optional. */
export interface RadarOptions {
  /** Of all pulses together. */
  prf?: Quantity;
  width?: Quantity;
  carrier?: Quantity;
  /** Each is PULSE[:FILTER[:BANDWIDTH]], or [FILTER:]BANDWIDTH[:THRESHOLD] for a beacon. */
  mode?: string[];
  massIndex?: Quantity;
  /** `coherent` or `threshold`. */
  detector?: string;
  thresholdDb?: Quantity;
  falsePerHour?: Quantity;
  minRange?: Quantity;
  maxRange?: Quantity;
  beacon?: boolean;
  /** Where a beacon lies in recorded audio. */
  tone?: Quantity;
}

export interface Radar {
  settings: RadarSettings;
  /** The assumed one. It changes predictions and never counts. */
  massIndex: number;
  /** Null unless it was given. */
  toneHz: number | null;
}

export interface Mistake {
  key: keyof RadarOptions;
  message: string;
}

export const RADAR_DEFAULTS = {
  prfHz: 400,
  widthS: 40e-6,
  carrierHz: 40.68e6,
  modes: ['gaussian', 'rectangular'],
  beaconModes: ['100Hz'],
  massIndex: 2,
  falsePerHour: 0.5,
  minRangeKm: 70,
  maxRangeKm: 500,
};

const QUANTITIES = {
  prf: { dimension: 'frequency', unit: 'Hz', limits: [10, 20e3] },
  width: { dimension: 'time', unit: 's', limits: [1e-6, 10e-3] },
  carrier: { dimension: 'frequency', unit: 'Hz', limits: [100e3, 10e9] },
  tone: { dimension: 'frequency', unit: 'Hz', limits: [50, 200e3] },
  massIndex: { dimension: 'number', unit: '', limits: [1.01, 6] },
  thresholdDb: { dimension: 'level', unit: 'dB', limits: THRESHOLD_LIMITS_DB },
  falsePerHour: { dimension: 'number', unit: '', limits: [1e-4, 1e5] },
  minRange: { dimension: 'distance', unit: 'km', limits: [0, 15e3] },
  maxRange: { dimension: 'distance', unit: 'km', limits: [1, 15e3] },
} satisfies Record<string, { dimension: Dimension; unit: string; limits: number[] }>;
type QuantityKey = keyof typeof QUANTITIES;

const NEEDS_PULSES: Partial<Record<keyof RadarOptions, string>> = {
  prf: 'has no pulse rate',
  width: 'has no pulse width',
  minRange: 'gives no range',
  maxRange: 'gives no range',
};
/** Beyond this share of the period, a pulse's tails leave no time to listen. */
const MAX_DUTY = 0.25;

/** Reads one option's value and checks its limits. */
export function readQuantity(key: QuantityKey, typed: Quantity): number {
  const { dimension, unit, limits } = QUANTITIES[key];
  const value = parseQuantity(typed, dimension);
  if (value >= limits[0] && value <= limits[1]) return value;
  const prefixed = unit === 'Hz' || unit === 's';
  const show = (x: number): string => (prefixed ? formatQuantity(x, unit) : `${x} ${unit}`.trim());
  const hint =
    prefixed && value > 0 && Number(typed) === value ? ` (a bare number is in ${unit}: add the unit)` : '';
  throw new InputError(`must be from ${show(limits[0])} to ${show(limits[1])}, not ${show(value)}${hint}`);
}

/** Reads options one by one, keeping every mistake instead of stopping at the first. */
class OptionReader {
  readonly mistakes: Mistake[] = [];

  constructor(private readonly options: RadarOptions) {}

  refuse(key: keyof RadarOptions, message: string): void {
    this.mistakes.push({ key, message });
  }

  isSound(...keys: (keyof RadarOptions)[]): boolean {
    return !this.mistakes.some(({ key }) => keys.includes(key));
  }

  quantity(key: QuantityKey): number | null {
    const typed = this.options[key];
    return typed === undefined ? null : this.attempt(key, '', () => readQuantity(key, typed));
  }

  modes<M extends Mode>(defaults: string[], parse: (typed: string) => M): M[] {
    const typed = this.options.mode ?? defaults;
    if (typed.length < 1 || typed.length > MAX_MODES) {
      this.refuse('mode', `give 1 to ${MAX_MODES} modes, not ${typed.length}`);
      return [];
    }
    const modes = typed.map((text) => this.attempt('mode', `"${text}": `, () => parse(text)));
    return withUniqueNames(modes.filter((mode) => mode !== null));
  }

  detector(): DetectorName {
    const { detector, thresholdDb } = this.options;
    const name = detector?.trim().toLowerCase() ?? (thresholdDb === undefined ? 'coherent' : 'threshold');
    if (name === 'coherent' || name === 'threshold') return name;
    this.refuse('detector', `must be coherent or threshold, not "${detector}"`);
    return 'threshold';
  }

  private attempt<T>(key: keyof RadarOptions, prefix: string, read: () => T): T | null {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.refuse(key, prefix + error.message);
      return null;
    }
  }
}

type Common = Pick<RadarSettings, 'carrierHz' | 'detector' | 'thresholdDb' | 'falsePerHour'>;

function pulsedSettings(read: OptionReader, common: Common): RadarSettings {
  const prfHz = read.quantity('prf') ?? RADAR_DEFAULTS.prfHz;
  const widthS = read.quantity('width') ?? RADAR_DEFAULTS.widthS;
  const minRangeKm = read.quantity('minRange') ?? RADAR_DEFAULTS.minRangeKm;
  const maxRangeKm = read.quantity('maxRange') ?? RADAR_DEFAULTS.maxRangeKm;
  const modes = read.modes(RADAR_DEFAULTS.modes, (typed) => parsePulsedMode(typed, widthS));
  const shapes = [...new Set(modes.map((mode) => mode.pulse))];
  if (shapes.length > 2) {
    read.refuse('mode', `at most two pulse shapes can take turns, and these are ${shapes.join(', ')}`);
  }
  if (widthS * prfHz > MAX_DUTY && read.isSound('prf', 'width')) {
    const longest = formatQuantity(MAX_DUTY / prfHz, 's');
    read.refuse('width', `leaves no time to listen at a PRF of ${prfHz} Hz: keep it under ${longest}`);
  }
  if (minRangeKm >= maxRangeKm && read.isSound('minRange', 'maxRange')) {
    read.refuse('maxRange', `must lie beyond the least range of ${minRangeKm} km, not at ${maxRangeKm} km`);
  }
  if (common.detector === 'coherent' && common.thresholdDb !== null) {
    read.refuse(
      'thresholdDb',
      'is for the threshold detector; the coherent one is set by its false counts per hour',
    );
  }
  return { kind: 'pulsed', ...common, prfHz, widthS, modes, minRangeKm, maxRangeKm };
}

/**
 * Fills in the defaults and lists every mistake; `radar` is of no use unless there is none. A recording passes null
 * as `defaultCarrierHz`, since its carrier must not be guessed. A beacon never has a default carrier.
 */
export function checkRadarOptions(
  options: RadarOptions,
  defaultCarrierHz: number | null = RADAR_DEFAULTS.carrierHz,
): { radar: Radar; mistakes: Mistake[] } {
  const read = new OptionReader(options);
  const common: Common = {
    carrierHz: read.quantity('carrier') ?? (options.beacon ? null : defaultCarrierHz),
    detector: read.detector(),
    thresholdDb: read.quantity('thresholdDb'),
    falsePerHour: read.quantity('falsePerHour') ?? RADAR_DEFAULTS.falsePerHour,
  };
  const massIndex = read.quantity('massIndex') ?? RADAR_DEFAULTS.massIndex;
  if (!options.beacon) {
    if (options.tone !== undefined)
      read.refuse('tone', 'is the pitch of a beacon in audio, so it needs --beacon');
    return {
      radar: { settings: pulsedSettings(read, common), massIndex, toneHz: null },
      mistakes: read.mistakes,
    };
  }
  for (const [key, lack] of Object.entries(NEEDS_PULSES) as [keyof RadarOptions, string][]) {
    if (options[key] !== undefined) read.refuse(key, `a beacon is continuous, so it ${lack}: leave this out`);
  }
  const modes = read.modes(RADAR_DEFAULTS.beaconModes, parseBeaconMode);
  const toneHz = read.quantity('tone');
  return {
    radar: { settings: { kind: 'beacon', ...common, modes }, massIndex, toneHz },
    mistakes: read.mistakes,
  };
}

/** `thresholdDb` is `--threshold-db`. */
export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Throws an InputError with one line for each mistake, under its flag. */
export function refuseMistakes(mistakes: { key: string; message: string }[]): void {
  const lines = mistakes.map(({ key, message }) => `${flagOf(key)}: ${message}`);
  if (lines.length === 1) throw new InputError(lines[0]);
  if (lines.length > 1) throw new InputError([`${lines.length} mistakes:`, ...lines].join('\n  '));
}

/** As `checkRadarOptions`, but mistakes are thrown. */
export function resolveRadarOptions(options: RadarOptions, defaultCarrierHz?: number | null): Radar {
  const { radar, mistakes } = checkRadarOptions(options, defaultCarrierHz);
  refuseMistakes(mistakes);
  return radar;
}

/** Lays `over` on `base`, as flags on a file, dropping what it makes pointless there. */
export function overrideRadarOptions(base: RadarOptions, over: RadarOptions): RadarOptions {
  const kept = { ...base };
  if (over.beacon !== undefined && over.beacon !== Boolean(base.beacon)) {
    for (const key of [...Object.keys(NEEDS_PULSES), 'mode', 'tone']) delete kept[key as keyof RadarOptions];
  }
  if (over.thresholdDb !== undefined) delete kept.detector;
  if (over.detector?.toLowerCase() === 'coherent') delete kept.thresholdDb;
  if (over.falsePerHour !== undefined && kept.thresholdDb !== undefined && !(over.beacon ?? base.beacon)) {
    kept.detector ??= 'threshold';
    delete kept.thresholdDb;
  }
  return { ...kept, ...Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined)) };
}

/** The options that give these settings again. */
export function radarOptionsOf(settings: RadarSettings): RadarOptions {
  const common = {
    carrier: settings.carrierHz ?? undefined,
    mode: settings.modes.map(modeText),
    detector: settings.detector,
    thresholdDb: settings.thresholdDb ?? undefined,
    falsePerHour: settings.falsePerHour,
  };
  if (settings.kind === 'beacon') return { ...common, beacon: true };
  const { prfHz, widthS, minRangeKm, maxRangeKm } = settings;
  return { ...common, prf: prfHz, width: widthS, minRange: minRangeKm, maxRange: maxRangeKm };
}
