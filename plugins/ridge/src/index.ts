import { definePlugin } from "@stratacast/core";
import { applyWeights, type Design } from "./design.js";

export default definePlugin({
  name: "ridge",
  protocol: 1,
  description: "One linear map from history to horizon, shared by all channels and solved in closed form",
  fidelity: "implemented",
  options: {
    type: "object",
    properties: {
      instanceNorm: {
        type: "boolean",
        default: true,
        description: "Normalise each window and channel by its own mean and deviation",
      },
      penalties: {
        type: "array",
        items: { type: "number", exclusiveMinimum: 0 },
        minItems: 1,
        default: [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10],
        description: "The values of lambda, of which validation chooses one",
      },
    },
  },
  create({ instanceNorm, penalties }, { lookback, horizon, channels }, context) {
    const design: Design = { lookback, horizon, channels, instanceNorm };
    const shape = [horizon, lookback + 1];
    let model: { readonly weights: Float32Array; readonly penalty: number } | undefined;
    const fitted = (): NonNullable<typeof model> => {
      if (!model) throw new Error("ridge has no weights yet: call fit or load first.");
      return model;
    };
    return {
      async fit(train, validation) {
        const { fitRidge } = await import("./fit.js");
        model = fitRidge(design, penalties, train, validation, context);
      },
      predict: ({ history }) => ({ point: applyWeights(design, fitted().weights, history) }),
      save: () => ({
        arrays: { weights: { data: fitted().weights.slice(), shape } },
        meta: { penalty: fitted().penalty },
      }),
      load({ arrays: { weights }, meta }) {
        if (String(weights?.shape) !== String(shape)) {
          throw new Error(`The saved state has no weights of shape [${shape.join(", ")}].`);
        }
        model = { weights: weights.data.slice(), penalty: Number(meta?.penalty) };
      },
      summary: () => ({ parameters: horizon * (lookback + 1), details: model && { penalty: model.penalty } }),
    };
  },
});
