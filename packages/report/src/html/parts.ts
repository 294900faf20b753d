import type { Chart } from "../charts/chart.js";
import { markKey } from "../content/glossary.js";
import type { Cell, Heading, Table } from "../content/table.js";
import { html, jsonScript, type Markup } from "./markup.js";

const classesOf = ({ words, key }: Heading): string => (key ? "words key" : words ? "words" : "");

function cellMarkup({ text, aside, value, mark }: Cell, heading: Heading): Markup {
  const classes = `${classesOf(heading)} ${mark ?? ""}`.trim();
  const attributes = html`${classes && html` class="${classes}"`}${value != null && html` data-value="${Number(value.toPrecision(8))}"`}`;
  const sign = mark === "tied" ? "≈ " : mark === "untested" ? "? " : "";
  const content = html`${sign}${text}${aside && html` <small>${aside}</small>`}`;
  return heading.key ? html`<th scope="row"${attributes}>${content}</th>` : html`<td${attributes}>${content}</td>`;
}

export function tableMarkup(table: Table): Markup {
  const { title, note, headings, rows, footer } = table;
  const row = (cells: readonly Cell[]): Markup =>
    html`<tr>${cells.map((cell, column) => cellMarkup(cell, headings[column]))}</tr>\n`;
  const key = markKey([table], { best: "Bold:", tied: "≈", untested: "?" }).join(" · ");
  return html`<div class="table"><h3>${title}</h3>${note && html`<p class="note">${note}</p>`}
<div class="scroll" tabindex="0"><table aria-label="${title}">
<thead><tr>${headings.map((heading) => html`<th scope="col" class="${classesOf(heading)}"><button type="button">${heading.label}</button></th>`)}</tr></thead>
<tbody>${rows.map(row)}</tbody>${footer.length > 0 && html`<tfoot>${footer.map(row)}</tfoot>`}
</table></div>${key && html`<p class="note">${key}</p>`}</div>\n`;
}

export function chartsMarkup(charts: readonly Chart[]): Markup {
  const figure = ({ title, note, spec, wide, leastWidth }: Chart): Markup =>
    html`<figure class="${wide ? "wide" : ""}"><figcaption><h4>${title}</h4><p class="note">${note}</p></figcaption>
<div class="chart scroll" role="img" aria-label="${title}" data-least-width="${leastWidth ?? 0}"></div>${jsonScript(spec)}</figure>\n`;
  return html`<div class="charts">${charts.map(figure)}</div>`;
}

export function listMarkup(items: readonly string[]): Markup | false {
  return items.length > 0 && html`<ul class="notes">${items.map((item) => html`<li>${item}</li>`)}</ul>`;
}

/** Buttons for the models that a panel's charts show. They are also the legend. */
export function chooserMarkup(models: readonly string[]): Markup {
  const button = (model: string): Markup =>
    html`<button type="button" aria-pressed="false" value="${model}">${model}</button>`;
  return html`<div class="chooser" role="group" aria-label="Models in the charts">${models.map(button)}</div>`;
}
