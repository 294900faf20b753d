// Writes ../embedded from the npm package vega-datasets 3.3.1. See ../embedded/README.md for the definitions.
// Usage: node packages/data/scripts/derive-embedded.mjs PATH/TO/node_modules/vega-datasets
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import Papa from "papaparse";

const HOUR = 3_600_000;
const START = Date.UTC(2001, 0, 1);
const HOURS = (Date.UTC(2001, 6, 1) - START) / HOUR;
/** Of the 16 busiest airports, the six with the fewest hours in which nothing leaves. */
const AIRPORTS = ["ATL", "DEN", "LAS", "LAX", "PHX", "SFO"];
/** Long enough to bridge the night, when nothing leaves for hours. */
const DELAY_HOURS = 6;
const CITIES = { Seattle: "seattle", "New York": "new_york" };
const MEASURES = ["precipitation", "temp_max", "temp_min", "wind"];

const sum = (values) => values.reduce((total, value) => total + value, 0);

async function flights(folder) {
  const file = await asyncBufferFromFile(join(folder, "flights-3m.parquet"));
  const totals = new Map(AIRPORTS.map((code) => [code, { count: Array(HOURS).fill(0), delay: Array(HOURS).fill(0) }]));
  for (const flight of await parquetReadObjects({ file, compressors, columns: ["date", "delay", "origin"] })) {
    const [airport, hour] = [totals.get(flight.origin), Math.floor((flight.date - START) / HOUR)];
    if (!airport || hour >= HOURS) continue;
    airport.count[hour]++;
    airport.delay[hour] += Number(flight.delay);
  }
  const rows = Array.from({ length: HOURS }, (_, hour) => [
    new Date(START + hour * HOUR).toISOString().slice(0, 16).replace("T", " "),
    ...[...totals.values()].flatMap(({ count, delay }) => {
      const recent = (values) => sum(values.slice(Math.max(0, hour - DELAY_HOURS + 1), hour + 1));
      return [count[hour], recent(count) ? Math.round((10 * recent(delay)) / recent(count)) / 10 : ""];
    }),
  ]);
  return [["time", ...AIRPORTS.flatMap((code) => [`${code}_departures`, `${code}_delay`])], ...rows];
}

function weather(folder) {
  const { data } = Papa.parse(readFileSync(join(folder, "weather.csv"), "utf8"), {
    header: true,
    skipEmptyLines: true,
  });
  const byDay = new Map(data.map((row) => [`${row.location} ${row.date}`, row]));
  const rows = [...new Set(data.map(({ date }) => date))].map((date) => [
    date,
    ...Object.keys(CITIES).flatMap((city) => MEASURES.map((measure) => byDay.get(`${city} ${date}`)[measure])),
  ]);
  return [["date", ...Object.values(CITIES).flatMap((city) => MEASURES.map((name) => `${city}_${name}`))], ...rows];
}

if (!process.argv[2]) {
  console.error("Name the folder of the vega-datasets package.");
  process.exit(2);
}
const folder = join(process.argv[2], "data");
for (const [name, rows] of Object.entries({ flights: await flights(folder), "noaa-daily": weather(folder) })) {
  writeFileSync(new URL(`../embedded/${name}.csv`, import.meta.url), `${Papa.unparse(rows, { newline: "\n" })}\n`);
}
