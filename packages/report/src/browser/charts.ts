// Runs in the report page, where it is inlined as it stands: it can import nothing but types.
import type * as Vega from "vega";
import type * as VegaLite from "vega-lite";

declare const vega: typeof Vega;
declare const vegaLite: typeof VegaLite;

/** One style for each model that can be shown at once. Shapes are paths in a box from -1 to 1. */
const STYLES = [
  { dash: [1, 0], shape: "M-1,0A1,1 0 1 0 1,0A1,1 0 1 0 -1,0Z" },
  { dash: [7, 3], shape: "M-.9,-.9H.9V.9H-.9Z" },
  { dash: [2, 2], shape: "M0,-1.2L1.2,.9H-1.2Z" },
  { dash: [9, 3, 2, 3], shape: "M0,-1.3L1.3,0L0,1.3L-1.3,0Z" },
  { dash: [4, 4], shape: "M0,1.2L1.2,-.9H-1.2Z" },
  { dash: [12, 3], shape: "M-.4,-1.2H.4V-.4H1.2V.4H.4V1.2H-.4V.4H-1.2V-.4H-.4Z" },
].map((style, index) => ({ ...style, colour: `var(--series-${index})` }));
const SHOWN_AT_FIRST = 3;

const CONFIG: VegaLite.Config = {
  background: "transparent",
  font: "system-ui, sans-serif",
  view: { stroke: null },
  aria: false,
  axis: {
    domainColor: "var(--rule)",
    tickColor: "var(--rule)",
    gridColor: "var(--grid)",
    labelColor: "var(--muted)",
    titleColor: "var(--muted)",
    titleFontWeight: "normal",
    labelFontSize: 11,
    titleFontSize: 12,
    labelPadding: 4,
  },
  axisQuantitative: { tickCount: 5 },
  axisDiscrete: { labelColor: "var(--ink)", labelFontSize: 12 },
};

/** For each panel, the model that holds each style. A model keeps its style while others come and go. */
const holders = new Map<Element | null, (string | undefined)[]>();
const views = new Map<HTMLElement, { view: Vega.View; width: number }>();

/** Vega also calls this with no event, when a view is finalized. */
function showTooltip(
  _handler: unknown,
  event: MouseEvent | null,
  _item: unknown,
  fields?: Record<string, string>,
): void {
  const tooltip = document.querySelector<HTMLElement>("#tooltip");
  if (!tooltip) return;
  tooltip.hidden = !fields || !event;
  if (!fields || !event) return;
  tooltip.textContent = Object.entries(fields)
    .map(([name, value]) => `${name}: ${value}`)
    .join("\n");
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tooltip.offsetWidth - 8))}px`;
  tooltip.style.top = `${Math.max(0, event.clientY - tooltip.offsetHeight - 12)}px`;
}

function draw(chart: HTMLElement): void {
  const held = holders.get(chart.closest(".panel")) ?? [];
  const styles = STYLES.filter((_, index) => held[index] !== undefined);
  const params = Object.entries({
    shown: held.filter((model) => model !== undefined),
    colours: styles.map(({ colour }) => colour),
    dashes: styles.map(({ dash }) => dash),
    shapes: styles.map(({ shape }) => shape),
  }).map(([name, value]) => ({ name, value }));
  const { spec } = vegaLite.compile({
    ...JSON.parse(chart.nextElementSibling?.textContent ?? ""),
    width: Math.max(chart.clientWidth, Number(chart.dataset.leastWidth)),
    autosize: { type: "fit-x", contains: "padding" },
    config: CONFIG,
    params,
  });
  views.get(chart)?.view.finalize();
  // Holding the height keeps the page from jumping while the chart is replaced.
  chart.style.minHeight = `${chart.firstChild ? chart.clientHeight : 0}px`;
  const view = new vega.View(vega.parse(spec), {
    renderer: "svg",
    container: chart,
    tooltip: showTooltip,
    logLevel: vega.Error,
  });
  views.set(chart, { view, width: chart.clientWidth });
  void view.runAsync();
}

function swatch({ colour, dash, shape }: (typeof STYLES)[number]): string {
  const line = `<path d="M0,6H34" stroke="${colour}" stroke-width="2" stroke-dasharray="${dash}"/>`;
  return `<svg width="34" height="12" aria-hidden="true">${line}<path d="${shape}" fill="${colour}" transform="translate(17,6) scale(4)"/></svg>`;
}

function wireChooser(chooser: Element): void {
  const panel = chooser.closest(".panel");
  const buttons = [...chooser.querySelectorAll("button")];
  const held = STYLES.map((_, index) => (index < SHOWN_AT_FIRST ? buttons[index]?.value : undefined));
  holders.set(panel, held);
  const refresh = (): void => {
    for (const button of buttons) {
      const style = STYLES[held.indexOf(button.value)];
      button.setAttribute("aria-pressed", String(Boolean(style)));
      button.disabled = !style && !held.includes(undefined);
      button.title = button.disabled ? `The charts show at most ${STYLES.length} models. Turn one off first.` : "";
      button.querySelector("svg")?.remove();
      if (style) button.insertAdjacentHTML("afterbegin", swatch(style));
    }
  };
  for (const button of buttons) {
    button.addEventListener("click", () => {
      if (held.includes(button.value)) held[held.indexOf(button.value)] = undefined;
      else held[held.indexOf(undefined)] = button.value;
      refresh();
      for (const chart of views.keys()) if (panel?.contains(chart)) draw(chart);
    });
  }
  refresh();
}

for (const chooser of document.querySelectorAll(".chooser")) wireChooser(chooser);

// A chart is drawn when its task is opened and again when its width changes, so a page of many tasks opens at once.
const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const chart = target as HTMLElement;
    setTimeout(() => {
      if (chart.clientWidth && chart.clientWidth !== views.get(chart)?.width) draw(chart);
    });
  }
});
for (const chart of document.querySelectorAll(".chart")) resizes.observe(chart);
