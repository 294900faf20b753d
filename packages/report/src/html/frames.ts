// Truth and forecasts frame by frame, as plain images that need no script.
import type { FrameSample, FrameScores } from "@stratacast/core";
import type { TaskBoard } from "../board/types.js";
import { byCsi } from "../content/frame-tables.js";
import { html, type Markup } from "./markup.js";
import { pngAddress } from "./png.js";

const TOP_BYTE = 254;
/** Evenly spaced over the range. Each is darker than the last, so that the order survives colour blindness. */
// biome-ignore format: a table
const RAMP = [[250, 250, 247], [190, 228, 200], [84, 184, 196], [44, 112, 184], [104, 44, 148], [104, 8, 68], [28, 4, 20]];
const ABSENT_COLOUR = [214, 170, 120];

const PALETTE = Uint8Array.from({ length: 3 * 256 }, (_, at) => {
  const [byte, part] = [Math.floor(at / 3), at % 3];
  if (byte > TOP_BYTE) return ABSENT_COLOUR[part];
  const place = (byte / TOP_BYTE) * (RAMP.length - 1);
  const [below, above] = [RAMP[Math.floor(place)][part], RAMP[Math.ceil(place)][part]];
  return Math.round(below + (place % 1) * (above - below));
});

/** A cell for each frame of `encoded`, with these descriptions. */
function cells({ height, width }: FrameSample, encoded: string, descriptions: readonly string[]): Markup[] {
  const bytes = Buffer.from(encoded, "base64");
  return descriptions.map((description, frame) => {
    const address = pngAddress(bytes.subarray(frame * height * width), height, width, PALETTE);
    return html`<td><img src="${address}" alt="${description}"></td>`;
  });
}

function strip(task: TaskBoard, sample: FrameSample, index: number): Markup {
  const { series, origin, leads } = sample;
  const ahead = (name: string): string[] => leads.map((lead) => `${name}, ${lead} ahead`);
  const rows = byCsi(task).map(({ model, runs: [run] }) => {
    const own = run.frames?.samples[index];
    return (
      own &&
      html`<tr><th scope="row" class="words key">${model}</th><td></td>${cells(own, own.forecast, ahead(model))}</tr>\n`
    );
  });
  const title = `${index === 0 ? "The fullest test window" : "A median one"}: ${series}, from frame ${origin + 1}`;
  return html`<div class="table"><h4>${title}</h4><div class="scroll" tabindex="0"><table class="frames" aria-label="${title}">
<thead><tr><td></td><td>Now</td>${leads.map((lead) => html`<td>+${lead}</td>`)}</tr></thead>
<tbody><tr><th scope="row" class="words">Truth</th>${cells(sample, sample.last, ["The last frame seen"])}${cells(sample, sample.truth, ahead("Truth"))}</tr>
${rows}</tbody></table></div></div>\n`;
}

function legend({ range: [low, high] }: FrameScores): Markup {
  const ramp = pngAddress(Uint8Array.from(Array(TOP_BYTE + 1).keys()), 1, TOP_BYTE + 1, PALETTE);
  return html`<p class="note">${low} <img class="ramp" src="${ramp}" alt="From light to dark"> ${high}, and tan where there is no data.
The windows are chosen by their last frame alone. Each model shows its first seed.</p>`;
}

export function framesSection(task: TaskBoard): Markup | undefined {
  const frames = task.scored?.frames;
  return (
    frames &&
    html`<section class="panel"><h3>What do the forecasts look like?</h3>${legend(frames)}
${frames.samples.map((sample, index) => strip(task, sample, index))}</section>\n`
  );
}
