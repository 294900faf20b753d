import { definePlugin } from "stratacast/core";
import { createModel } from "./model.js";
import { options } from "./options.js";

export default definePlugin({
  name: "my-model",
  protocol: 1,
  description: "Simple exponential smoothing",
  options,
  create: createModel,
});
