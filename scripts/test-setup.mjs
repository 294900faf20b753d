// Tests that start a child process or load a plugin by name run the transpiled files.
export { transpile as setup } from "./transpile.mjs";
