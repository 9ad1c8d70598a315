// Pieces of markup that the page and the report share. `html` escapes every value that is not itself markup.
import { html } from 'hono/html';
import { MODE_COLOURS, type Plot, type Series } from '../plots/plot.js';

export type Markup = ReturnType<typeof html>;
type Content = Markup | string;

/** Plots are drawn to a pixel, so more digits would only make the file larger. Times need all of theirs. */
const trimmed = (_: string, value: unknown): unknown =>
  typeof value === 'number' && Math.abs(value) < 1e6 ? Number(value.toPrecision(6)) : value;

export function colourClass(colour: Series['colour']): string {
  return typeof colour === 'number' ? `mode-${colour % MODE_COLOURS}` : colour;
}

/** A plot's caption, key and data. The script draws into `.chart`. */
export function figure(plot: Plot): Markup {
  const key = plot.series.map(
    ({ label, colour, style }) =>
      html`<li><i class="swatch ${style} ${colourClass(colour)}"></i>${label}</li>`,
  );
  return html`<figure class="card">
    <figcaption>
      <h3>${plot.title}</h3>
      ${plot.note && html`<p class="note">${plot.note}</p>`}
    </figcaption>
    ${
      plot.empty === undefined
        ? html`<div
              class="chart"
              tabindex="0"
              role="group"
              aria-label="${plot.title}. The arrow keys read its values."
              data-plot="${JSON.stringify(plot, trimmed)}"
            ></div>
            <ul class="key">
              ${key}
            </ul>`
        : html`<p class="empty">${plot.empty}</p>`
    }
  </figure>`;
}

export function card(title: string, content: Content, classes = ''): Markup {
  return html`<div class="card ${classes}">
    <h3>${title}</h3>
    ${content}
  </div>`;
}

export function facts(rows: [label: string, value: Content][]): Markup {
  return html`<dl class="facts">
    ${rows.map(
      ([label, value]) =>
        html`<div>
          <dt>${label}</dt>
          <dd>${value}</dd>
        </div>`,
    )}
  </dl>`;
}

/** The first cell of each row is its heading. */
export function table(label: string, headings: string[], rows: Content[][]): Markup {
  const body = rows.map(
    ([first, ...rest]) =>
      html`<tr>
        <th scope="row">${first}</th>
        ${rest.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="scrolls" tabindex="0" role="region" aria-label="${label}">
    <table>
      <thead>
        <tr>
          ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>
  </div>`;
}

export function warningList(warnings: string[]): Markup[] {
  return warnings.map((warning) => html`<p class="notice warning"><strong>Warning:</strong> ${warning}</p>`);
}

export function simulatedBanner(simulated: boolean): Content {
  return simulated
    ? html`<p class="simulated"><strong>Simulated data.</strong> These meteors are not real.</p>`
    : '';
}

export function head(title: string): Markup {
  const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="7" fill="#14213d"/><path d="M27 5 8 18l6 6z" fill="#56b4e9"/><circle cx="11" cy="21" r="4.5" fill="#fff"/></svg>`;
  return html`<meta charset="utf-8" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>${title}</title>
    <link rel="icon" href="data:image/svg+xml,${encodeURIComponent(icon)}" />`;
}
