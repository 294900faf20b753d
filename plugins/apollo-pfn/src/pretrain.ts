// Runs the pretraining command on this process's arguments.
import { InputError } from "@stratacast/core";
import { pretrainCommand } from "./pretraining/command.js";

try {
  await pretrainCommand(process.argv.slice(2), console.log);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
