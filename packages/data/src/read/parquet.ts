import { fork } from "node:child_process";
import { InputError } from "@stratacast/core";
import { cellOf, type Grid } from "./grid.js";
import type { Decoded, RowGroup } from "./parquet-decoder.js";

const DECODER = new URL("../../dist/read/parquet-decoder.js", import.meta.url);
const PATIENCE_MILLISECONDS = 10_000;
/** Far slower than any machine decodes. */
const CELLS_PER_MILLISECOND = 100;

const damaged = (cause: string): InputError =>
  new InputError(`The Parquet file is damaged, cut short or encrypted (${cause}). Save it again.`);

function gridOfGroups(groups: readonly RowGroup[], names: readonly string[], utc: boolean): Grid {
  return {
    unit: "row",
    names,
    utc,
    *rows() {
      let line = 0;
      for (const columns of groups) {
        for (let row = 0; row < (columns[0]?.length ?? 0); row++) {
          yield { cells: columns.map((column) => cellOf(column[row])), line: ++line };
        }
      }
    },
  };
}

/**
 * Reads the top-level columns of a Parquet file. One wrong byte in a page can send the decoder into an endless loop or
 * exhaust its memory, so it runs in a process of its own, which is stopped if it falls silent.
 */
export function readParquet(bytes: Buffer, patience = PATIENCE_MILLISECONDS): Promise<Grid> {
  const child = fork(DECODER, {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  let timer: NodeJS.Timeout | undefined;
  return new Promise<Grid>((resolve, reject) => {
    const groups: RowGroup[] = [];
    let schema = { names: [] as string[], utc: false, cells: bytes.length / CELLS_PER_MILLISECOND };
    const watch = (): void => {
      clearTimeout(timer);
      timer = setTimeout(
        () => reject(damaged("decoding does not end")),
        patience + schema.cells / CELLS_PER_MILLISECOND,
      );
    };
    child.on("error", reject).on("close", () => reject(damaged("the decoder failed, or ran out of memory")));
    child.on("message", (message: Decoded) => {
      if (message.kind === "schema") schema = message;
      else if (message.kind === "group") groups.push(message.columns);
      else if (message.kind === "done") resolve(gridOfGroups(groups, schema.names, schema.utc));
      else reject(message.kind === "refused" ? new InputError(message.message) : damaged(message.message));
      watch();
    });
    child.send(bytes);
    watch();
  }).finally(() => {
    clearTimeout(timer);
    child.removeAllListeners("message").kill("SIGKILL");
  });
}
