import { html } from 'hono/html';
import type { ComparisonResult } from '../../counting/experiment-types.js';
import type { Verdict } from '../../counting/records.js';
import { fixed, interval } from '../format.js';
import type { Markup } from './parts.js';

const LEVELS: Record<Verdict, string> = { consistent: 'ok', inconclusive: 'open', inconsistent: 'error' };

/** The sentence opens with the verdict itself, which is made to stand out. */
export function verdictSentence({ verdict, sentence }: ComparisonResult): Markup {
  const leadEnd = sentence.indexOf(':') + 1;
  const [lead, rest] = [sentence.slice(0, leadEnd), sentence.slice(leadEnd)];
  return html`<p class="sentence ${LEVELS[verdict]}">
    <i class="sign"></i><span><strong>${lead}</strong>${rest}</span>
  </p>`;
}

/** The observed ratio and its interval on a number line, between "no difference" and the prediction. */
export function ratioGauge({ observed, interval: ends, predicted }: ComparisonResult): Markup {
  const [least, most] = [Math.min(1, predicted, observed ?? 1), Math.max(1, predicted, observed ?? 1)];
  // A very wide interval runs off the ends, so that the two marks stay apart.
  const room = Math.max(0.06, 0.6 * (most - least));
  const from = Math.max(least - 2 * room, Math.min(least - room, (ends?.[0] ?? least) - room / 4));
  const to = Math.min(most + 2 * room, Math.max(most + room, (ends?.[1] ?? most) + room / 4));
  const place = (ratio: number): number => Math.min(100, Math.max(0, (100 * (ratio - from)) / (to - from)));
  const at = (ratio: number): string => `${place(ratio).toFixed(1)}%`;
  const mark = (ratio: number, label: string, classes: string, onLeft: boolean): Markup => {
    const apart = Math.abs(place(predicted) - place(1)) > 32;
    return html`<g class="${classes}">
      <line x1="${at(ratio)}" x2="${at(ratio)}" y1="24" y2="58" />
      <text
        x="${at(ratio)}"
        y="72"
        text-anchor="${apart ? 'middle' : onLeft ? 'end' : 'start'}"
        dx="${apart ? 0 : onLeft ? -2 : 2}"
        >${label}</text
      >
      <text
        class="value"
        x="${at(ratio)}"
        y="88"
        text-anchor="${apart ? 'middle' : onLeft ? 'end' : 'start'}"
        dx="${apart ? 0 : onLeft ? -2 : 2}"
        >${fixed(ratio, 2)}</text
      >
    </g>`;
  };
  const label = observed === null ? 'no ratio yet' : `observed ${fixed(observed, 2)} (${interval(ends, 2)})`;
  return html`<svg
    class="gauge"
    height="92"
    role="img"
    aria-label="${label}, predicted ${fixed(predicted, 2)}"
  >
    <line class="track" x1="0" x2="100%" y1="41" y2="41" />
    ${ends && html`<rect x="${at(ends[0])}" width="${(place(ends[1]) - place(ends[0])).toFixed(1)}%" y="32" height="18" rx="4" />`}
    ${mark(1, 'no difference', 'unity', predicted >= 1)}
    ${mark(predicted, 'predicted', 'predicted', predicted < 1)}
    ${observed !== null && html`<circle cx="${at(observed)}" cy="41" r="6.5" />`}
    <text
      class="observed"
      x="${Math.min(66, Math.max(34, observed === null ? 50 : place(observed))).toFixed(1)}%"
      y="15"
      text-anchor="middle"
    >
      ${label}
    </text>
  </svg>`;
}
