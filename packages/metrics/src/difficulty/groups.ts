import { range } from "../numbers.js";
import type { Meter } from "../spectral/meter.js";
import { gather, type Layout, type PlacedSeries } from "../test-data.js";

/** The channels of one series that a meter holds. */
export interface Group {
  readonly series: PlacedSeries;
  readonly firstChannel: number;
  /** The number of the instance at a window of the series and a channel of the group. */
  instance(offset: number, channel: number): number;
}

/** Loads the meter with each group of channels of each series in turn. */
export function* loadGroups(layout: Layout, meter: Meter): Generator<Group> {
  const { channels } = layout;
  for (const series of layout.series) {
    const columns = range(meter.channels).map(() => new Float64Array(series.values.length / channels));
    for (let firstChannel = 0; firstChannel < channels; firstChannel += meter.channels) {
      meter.load(columns.map((column, c) => gather(series.values, firstChannel + c, channels, column)));
      yield {
        series,
        firstChannel,
        instance: (offset, channel) => (series.firstWindow + offset) * channels + firstChannel + channel,
      };
    }
  }
}
