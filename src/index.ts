// The library. Whatever is exported here has to keep working, so it is little.
export { InputError } from './common/errors.js';
export type { Comparison, Echo, Hour, MassIndex, Verdict } from './counting/records.js';
export {
  predict,
  type PredictedComparison,
  type PredictedMode,
  type Prediction,
  type PredictOptions,
} from './station/predict.js';
export { replay } from './station/replay.js';
export type { ReplayMode, ReplayOptions, ReplayResult } from './station/replay-types.js';
