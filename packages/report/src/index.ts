export { MARKDOWN_FILE, REPORT_FILE, renderFiles } from "./files.js";
export { renderTerminal } from "./terminal.js";
