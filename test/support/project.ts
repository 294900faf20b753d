import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A user's folder outside the checkout, holding these files. Anything but text is written as JSON. */
export function project(files: Record<string, unknown> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "stratacast-")));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return folder;
}

export const hourOf = (row: number): string => new Date(Date.UTC(2024, 0, 1, row)).toISOString().slice(0, 19);

/** Two channels with a daily cycle and a fixed jitter. */
export function wave(row: number): number[] {
  const jitter = (salt: number) => (Math.sin(row * 12.9898 + salt) * 43758.5453) % 1;
  const phase = (2 * Math.PI * row) / 24;
  return [50 + 10 * Math.sin(phase) + jitter(0), row / 100 + Math.cos(phase) + jitter(1)].map((x) => +x.toFixed(3));
}

/** An hourly file. NaN is written as an empty cell. */
export function hourlyCsv(rows: number, valuesOf = wave, names = ["load", "price"]): string {
  const lines = Array.from({ length: rows }, (_, row) =>
    [hourOf(row), ...valuesOf(row).map((value) => (Number.isNaN(value) ? "" : value))].join(","),
  );
  return `${["time", ...names].join(",")}\n${lines.join("\n")}\n`;
}

/** The text of a plugin file that repeats the last value. `change` may alter `data` and `shape` before they return. */
export function pluginFile(name: string, change = ""): string {
  return `export default {
  name: "${name}",
  protocol: 1,
  create(options, task) {
    return {
      async predict({ history }) {
        const [n, l, c] = history.shape;
        const data = new Float32Array(n * task.horizon * c);
        const shape = [n, task.horizon, c];
        for (let i = 0; i < data.length; i++) {
          const window = Math.floor(i / (task.horizon * c));
          data[i] = history.data[(window * l + l - 1) * c + (i % c)];
        }
        ${change}
        return { point: { data, shape } };
      },
    };
  },
};
`;
}
