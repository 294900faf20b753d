// The occlusion of Challu et al. (SpectraNet, 2022), section 4.3.
import { createRandom } from "@stratacast/core";
import type { Dataset, Series } from "../dataset.js";
import { splitDataset } from "../protocol/split.js";
import { DEFAULT_HIDE_LENGTH, type TrackDataOptions } from "./options.js";

/**
 * Cuts each channel into segments, and hides each with the probability `hide`. A segment has one draw whatever the
 * share, so what is hidden at 20% is also hidden at 80%.
 */
export function occlude(dataset: Dataset, options: TrackDataOptions & { readonly hide: number }): Series[] {
  const { hide, hideLength = DEFAULT_HIDE_LENGTH, hideSeed = 0, hideIn = "all" } = options;
  const channels = dataset.channels.length;
  const borders = splitDataset(dataset);
  return dataset.series.map((series, index) => {
    const { rows, values } = series;
    const { train, validation } = borders[index];
    const firstRow = hideIn === "test" ? validation : 0;
    const hidden = new Uint8Array(rows * channels);
    for (let channel = 0; channel < channels; channel++) {
      const random = createRandom(hideSeed).fork("occlusion", index, channel);
      const draws = Array.from({ length: Math.ceil(rows / hideLength) }, () => random.uniform());
      const segmentOf = (row: number): number => Math.floor(row / hideLength);
      // The training segment that would be the last to go always stays, or the channel could be left with no scale.
      let spared = -1;
      for (let row = firstRow; row < train; row++) {
        const isLater = spared < 0 || draws[segmentOf(row)] > draws[spared];
        if (isLater && !Number.isNaN(values[row * channels + channel])) spared = segmentOf(row);
      }
      for (let row = firstRow; row < rows; row++) {
        if (draws[segmentOf(row)] < hide && segmentOf(row) !== spared) hidden[row * channels + channel] = 1;
      }
    }
    return { ...series, hidden };
  });
}
