import type { CaptureItem } from '../capture/open.js';
import { toFloats, sampleType } from '../capture/sample-type.js';
import type { Samples } from '../common/samples.js';
import { type PulseSurvey, SURVEY_S, surveyPulses } from '../radar/survey.js';

/** Bounds the memory of a window at sample rates beyond an RTL-SDR's. */
const WINDOW_SAMPLES = 3.2e6;

const NO_PULSES = 'no direct pulse';

interface Search {
  survey: PulseSurvey | null;
  /** Of the tuning in which the pulses were found, from that at the start. */
  shiftHz: number;
  /** What was read meanwhile, for the pipeline. Windows without pulses have become a gap. */
  held: CaptureItem[];
}

/** Copies of the next items: a window of samples, or fewer up to a break. Empty at the end of the stream. */
async function nextWindow(
  items: AsyncIterator<CaptureItem, void>,
  sampleCount: number,
): Promise<CaptureItem[]> {
  const window: CaptureItem[] = [];
  for (let count = 0; count < sampleCount;) {
    const { value: item, done } = await items.next();
    if (done) break;
    if (item.type !== 'samples') return [...window, item];
    window.push({ ...item, samples: item.samples.slice() });
    count += item.samples.length / 2;
  }
  return window;
}

function joined(window: CaptureItem[]): Samples {
  const blocks = window.flatMap((item) => (item.type === 'samples' ? [item.samples] : []));
  const length = blocks.reduce((sum, block) => sum + block.length, 0);
  const bytes = blocks.every((block) => block instanceof Uint8Array);
  const samples = bytes ? new Uint8Array(length) : new Float32Array(length);
  let at = 0;
  for (const block of blocks) {
    if (samples instanceof Float32Array && block instanceof Uint8Array)
      toFloats(block, sampleType('cu8'), samples.subarray(at));
    else samples.set(block, at);
    at += block.length;
  }
  return samples;
}

/**
 * Reads on until the transmitter's pulses show, however late that is, holding only the latest samples. The first
 * survey is of the same samples whatever the form of the file, so that its results are the same too.
 */
export async function findPulses(
  items: AsyncIterator<CaptureItem, void>,
  sampleRateHz: number,
  prfHz: number | undefined,
): Promise<Search> {
  const size = Math.ceil(Math.min(SURVEY_S * sampleRateHz, WINDOW_SAMPLES));
  const passed: CaptureItem[] = [];
  let shiftHz = 0;
  let late = false;
  const look = (samples: Samples, from: number): PulseSurvey | null =>
    surveyPulses(samples.subarray(2 * from, 2 * (from + size)), sampleRateHz, { prfHz });

  for (let window; (window = await nextWindow(items, size)).length > 0;) {
    let samples = joined(window);
    const count = samples.length / 2;
    for (let from = 0; from < count; from += size, late = true) {
      let survey = look(samples, Math.max(0, Math.min(from, count - size)));
      if (!survey) continue;
      if (late) {
        // The transmitter may have come on just before the window's end, so the next one measures better.
        if (window.at(-1)?.type === 'samples') window.push(...(await nextWindow(items, size)));
        samples = joined(window);
        if (samples.length / 2 >= from + 2 * size) survey = look(samples, from + size) ?? survey;
      }
      return { survey, shiftHz, held: [...passed, ...window] };
    }
    const last = passed.at(-1);
    if (last?.type === 'gap' && last.reason === NO_PULSES) last.sampleCount += count;
    else if (count > 0) passed.push({ type: 'gap', sampleCount: count, reason: NO_PULSES });
    const breaker = window.at(-1)!;
    if (breaker.type !== 'samples') passed.push(breaker);
    if (breaker.type === 'retune') shiftHz = breaker.shiftHz;
  }
  return { survey: null, shiftHz, held: passed };
}
