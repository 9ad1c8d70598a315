import { html } from 'hono/html';
import {
  PARTS,
  type Health,
  type Level,
  type Part,
  type StationStatus,
  type StatusMode,
} from '../../common/status.js';
import { capitalised, duration, meteorCount, ratePerHour, whole } from '../format.js';
import type { Now } from '../messages.js';
import { MODE_COLOURS } from '../plots/plot.js';
import { card, colourClass, facts, type Markup } from './parts.js';
import { isBeacon, modeSummary, pulseGlyph } from './question.js';

const LEVELS: Record<Level, string> = {
  ok: 'working',
  off: 'not in use',
  warning: 'warning',
  error: 'fault',
};

export function hourView({ status, hour }: Now): Markup {
  const rows = status.settings.modes.slice(0, MODE_COLOURS).map((mode, at) => {
    const { count, liveS } = hour?.modes.find(({ name }) => name === mode.name) ?? { count: 0, liveS: 0 };
    return html`<li class="${colourClass(at)}">
      ${pulseGlyph(mode)}
      <div><b>${mode.name}</b><small>${modeSummary(mode)}</small></div>
      <div class="tally"><b>${whole(count)}</b><small>${whole(ratePerHour(count, liveS))}/h</small></div>
    </li>`;
  });

  return html`<h3>
      This hour: ${meteorCount(hour?.meteors ?? 0)}
      <span class="note">in ${duration(hour?.liveS ?? 0)} of counting</span>
    </h3>
    <ul class="scores">
      ${rows}
    </ul>`;
}

const cureOf = ({ cure }: Health): Markup | null =>
  cure === null ? null : html`<span class="cure">${capitalised(cure)}</span>`;

export function healthView(status: StationStatus): Markup {
  return html`${PARTS.map((part) => {
    const { level, text } = status[part];
    return html`<li class="${level}">
      <i class="sign" role="img" aria-label="${LEVELS[level]}"></i>
      <div><b>${capitalised(part)}:</b> <span>${capitalised(text)}</span> ${cureOf(status[part])}</div>
    </li>`;
  })}`;
}

/** Faults are repeated at the top, where nobody can miss them. */
export function faultsView(status: StationStatus): Markup {
  const notice = (part: Part): Markup =>
    html`<p class="notice error">
      <strong>${capitalised(part)}:</strong> ${status[part].text} ${cureOf(status[part])}
    </p>`;
  return html`${PARTS.filter((part) => status[part].level === 'error').map(notice)}`;
}

/** It takes the verdict's place where nothing is compared. */
export function pictureGuide(modes: StatusMode[]): Markup {
  const beacon = isBeacon(modes);
  const shapes = facts([
    ['A short spot, or one with a tail', 'a meteor'],
    ['A level line', beacon ? 'the beacon itself' : 'the ground'],
    ['A gliding line', 'an aircraft'],
    ['An upright line', 'a click of interference'],
  ]);
  const delay = html`<p class="note">
    A meteor is counted up to a minute later, once aircraft are ruled out.
  </p>`;
  return card('Reading the picture', html`${beacon && delay}${shapes}`);
}
