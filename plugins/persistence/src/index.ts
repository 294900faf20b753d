import { definePlugin } from "@stratacast/core";
import naive from "@stratacast/plugin-naive";

// The naive forecast, under the name by which nowcasting knows it.
export default definePlugin({
  name: "persistence",
  protocol: 1,
  description: "Repeats the last frame",
  fidelity: "implemented",
  capabilities: { tracks: ["grid"] },
  create: naive.create,
});
