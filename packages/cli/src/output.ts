const writeStdout = process.stdout.write.bind(process.stdout);

// A reader that has seen enough, such as `head`, closes the pipe. That is no reason to lose a run.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

/** Sends all that is not written through `print` to standard error, so that a plugin cannot spoil the results. */
export function reserveStdout(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

/** Writes a result to standard output, ending it with a line break if it has none. */
export function print(text: string): void {
  writeStdout(text.endsWith("\n") ? text : `${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Writes a line to standard error. */
export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function warn(text: string): void {
  note(`warning: ${text}`);
}

/** Resolves once all output has left the process. */
export async function finishOutput(): Promise<void> {
  await new Promise((resolve) => writeStdout("", resolve));
  await new Promise((resolve) => process.stderr.write("", resolve));
}
