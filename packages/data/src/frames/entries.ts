import type { CatalogueEntry } from "../catalogue/entry.js";
import { pgmEvents } from "./events.js";
import { FMI_CHECKSUMS } from "./fmi-checksums.js";
import { generateRain, RADAR_SCALE } from "./rain.js";
import { cutEvents } from "./tiles.js";

const PYSTEPS = "https://raw.githubusercontent.com/pySTEPS/pysteps-data/eaa59fb8f39205a3b1a0b44724ad8cd4a86d107e";
const FMI_CUTTING = { ...RADAR_SCALE, gain: 0.5, offset: -32, missing: [255], absentIsLow: true, tile: 128, shrink: 4 };

export const frameEntries: readonly CatalogueEntry[] = [
  {
    name: "rain",
    description: "400 generated events of drifting, growing rain cells, each 20 frames of 32 by 32",
    licence: "MIT (generated here)",
    credit: "Stratacast",
    lookback: 5,
    horizon: 10,
    generate: () => generateRain(400),
    options: { split: "series:336/16/48" },
  },
  {
    name: "fmi-radar",
    description: "Two rain events over Finland, each 40 radar frames 5 minutes apart, in 31 tiles of 32 by 32",
    licence: "none stated",
    credit: "Finnish Meteorological Institute; Pulkkinen et al., pysteps, GMD 2019",
    lookback: 5,
    horizon: 10,
    frames: {
      files: Object.entries(FMI_CHECKSUMS).map(([time, sha256]) => {
        const name = `${time}_fmi.radar.composite.lowest_FIN_SUOMI1.pgm.gz`;
        return { path: `radar/${name}`, url: `${PYSTEPS}/radar/fmi/pgm/${time.slice(0, 8)}/${name}`, sha256 };
      }),
      async read(files, remarks) {
        remarks.warnings.push("Two events prove a pipeline, not a ranking: one is trained on and the other is scored.");
        return (await cutEvents(pgmEvents(files, remarks), FMI_CUTTING, remarks)).content;
      },
    },
    // The first 25 frames of 2016 train, its other 15 validate, and 2017 is the test.
    options: { split: "dates:2016-09-28T16:50/2017-01-01" },
  },
];
