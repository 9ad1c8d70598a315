import type { Command } from 'commander';
import { runStation } from '../station/run.js';
import { loadSettings, type StationFlags } from '../station/settings.js';
import { addStationFlags } from './station-flags.js';

export function define(command: Command): void {
  addStationFlags(command).action((flags: StationFlags) => runStation(loadSettings(flags)));
}
