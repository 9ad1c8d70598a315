import uPlot from 'uplot';
import { fixed } from '../format.js';
import type { Axis } from '../plots/plot.js';

export const DARK = matchMedia('(prefers-color-scheme: dark)');
export const FONT = '12px system-ui, sans-serif';

export function cssColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export const numberText = (value: number, digits = 6): string =>
  String(Number(value.toPrecision(digits))).replace('-', '−');

function numberTicks(ticks: number[], log: boolean): string[] {
  const texts = ticks.map((tick) => numberText(tick));
  const places = Math.max(0, ...texts.map((text) => text.split('.').at(1)?.length ?? 0));
  return log ? texts : ticks.map((tick) => fixed(tick, places));
}

function timeTicks(_: uPlot, ticksS: number[]): string[] {
  const days = ticksS.every((timeS) => timeS % 86_400 === 0);
  return ticksS.map((timeS, at) => {
    const date = new Date(1000 * timeS);
    const day = date.toLocaleDateString('en-GB', { timeZone: 'UTC', day: 'numeric', month: 'short' });
    if (days) return day;
    return date.toISOString().slice(11, 16) + (at === 0 || timeS % 86_400 === 0 ? `\n${day}` : '');
  });
}

/** Whole hours and days in UTC. uPlot's own time axis follows the browser's zone and its summer time. */
const TIME_STEPS_S = [1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 720, 1440, 2880, 8760, 43_800].map(
  (hours) => 3600 * hours,
);

/** 1, 2, 5, 10 and so on, or powers of ten alone where those would crowd. */
function logTicks(_: uPlot, __: number, min: number, max: number): number[] {
  const ticks = [];
  for (let power = Math.floor(Math.log10(min)); power <= Math.log10(max); power++) {
    for (const digit of max / min > 300 ? [1] : [1, 2, 5]) ticks.push(digit * 10 ** power);
  }
  return ticks.filter((tick) => tick >= min && tick <= max);
}

export function axisOptions({ label, scale }: Axis, key: 'x' | 'y' | 'right'): uPlot.Axis {
  const rule = { stroke: () => cssColour('rule'), width: 1 };
  return {
    scale: key,
    side: { x: 2, y: 3, right: 1 }[key],
    label,
    font: FONT,
    labelFont: FONT,
    labelSize: 18,
    gap: 3,
    size:
      key !== 'x'
        ? (_, ticks) => 14 + 7.5 * Math.max(3, ...(ticks ?? []).map(({ length }) => length))
        : scale === 'time'
          ? 42
          : 26,
    space: key === 'x' ? 60 : 32,
    stroke: () => cssColour('muted'),
    grid: { ...rule, show: key !== 'right' },
    ticks: { ...rule, size: 4 },
    values: scale === 'time' ? timeTicks : (_, ticks) => numberTicks(ticks, scale === 'log'),
    ...(scale === 'time' && { incrs: TIME_STEPS_S }),
    ...(scale === 'whole' && { incrs: [1, 2, 5, 10, 20, 50, 100, 1000, 10_000] }),
    ...(scale === 'log' && { splits: logTicks, filter: (_, ticks) => ticks }),
  };
}

/** `axis` is asked at every draw, so that new data can bring new limits. */
export function scaleOptions(axis: () => Axis): uPlot.Scale {
  const log = axis().scale === 'log';
  return {
    time: false,
    distr: log ? 3 : 1,
    range(_, least, most) {
      const [min, max] = log
        ? [least / 1.15, most * 1.15]
        : uPlot.rangeNum(axis().min ?? least, most, 0.1, true);
      return [axis().min ?? min, axis().max ?? max];
    },
  };
}
