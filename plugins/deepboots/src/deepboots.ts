// DeepBooTS (Liang et al., AAAI 2026): Algorithm 1, with the second norm and the calendar tokens of the authors' code.
import {
  gelu,
  halving,
  instanceNorm,
  type Layer,
  layerNorm,
  linear,
  multiHeadAttention,
  type Network,
  type NetworkSetup,
  narrow,
  type Pass,
  swapAxes,
  tf,
  type Weights,
} from "@stratacast/nn";
import type { Options } from "./options.js";

/** sigmoid(gate(x)) * value(x), equations 18 and 19. */
function gatedLinear(weights: Weights, inputs: number, outputs: number, gated: boolean): Layer {
  const value = linear(weights.scope("value"), inputs, outputs);
  if (!gated) return value;
  const gate = linear(weights.scope("gate"), inputs, outputs);
  return (x) => tf.mul(tf.sigmoid(gate(x)), value(x));
}

interface BlockResult {
  /** [B, C, outputs] */
  readonly forecast: tf.Tensor;
  /** The next block's input, [B, T, E]. The last block's is never asked for, so its weights stay as they start. */
  remainder(): tf.Tensor;
}

function block(
  weights: Weights,
  options: Options,
  channels: number,
  outputs: number,
): (tokens: tf.Tensor, pass: Pass) => BlockResult {
  const { width, hiddenWidth, dropout, gates } = options;
  const attend = options.attention ? multiHeadAttention(weights.scope("attention"), options) : undefined;
  // The authors' code changes the activation together with the attention.
  const activate: Layer = attend ? gelu : tf.relu;
  const firstNorm = layerNorm(weights.scope("firstNorm"), width);
  const expand = linear(weights.scope("expand"), width, hiddenWidth);
  const contract = linear(weights.scope("contract"), hiddenWidth, width);
  const inputStream = gatedLinear(weights.scope("inputStream"), width, width, gates);
  const secondNorm = layerNorm(weights.scope("secondNorm"), width);
  const outputStream = gatedLinear(weights.scope("outputStream"), attend ? 2 * width : width, outputs, gates);

  return (tokens, pass) => {
    const attended = attend?.(tokens, pass);
    const unexplained = firstNorm(attended ? tf.sub(tokens, pass.dropout(attended, dropout)) : tokens);
    const fedForward = pass.dropout(contract(pass.dropout(activate(expand(unexplained)), dropout)), dropout);
    const explained = attended ? tf.concat([attended, fedForward], 2) : fedForward;
    return {
      // The calendar tokens' own forecasts would be thrown away.
      forecast: outputStream(narrow(explained, 1, 0, channels)),
      remainder: () => secondNorm(inputStream(tf.sub(unexplained, fedForward))),
    };
  };
}

export function deepboots({ options, task, weights }: NetworkSetup<Options>): Network {
  const { lookback, horizon, channels } = task;
  const { epochs, patience, batchSize, learningRate, blockOutputs = horizon } = options;
  const embed = linear(weights.scope("embed"), lookback, options.width);
  const blocks = Array.from({ length: options.blocks }, (_, index) =>
    block(weights.scope(`block${index}`), options, channels, blockOutputs),
  );
  const align: Layer = blockOutputs === horizon ? (x) => x : linear(weights.scope("align"), blockOutputs, horizon);

  return {
    forward({ history, calendar }, pass) {
      const { normalized, restore } = instanceNorm(swapAxes(history)); // [B, C, L]
      // Without attention no token reads another, so calendar tokens could not reach the forecast.
      const rows = calendar && options.attention ? tf.concat([normalized, swapAxes(calendar)], 1) : normalized;
      let tokens = pass.cut("embedding", embed(rows)); // [B, T, E]
      const forecasts = blocks.map((apply, index) => {
        const { forecast, remainder } = apply(tokens, pass);
        if (index < blocks.length - 1) tokens = remainder();
        return forecast;
      });
      // Each block subtracts the total so far, so their signs alternate and the last is positive.
      const total = forecasts.reduce((earlier, forecast) => tf.sub(forecast, earlier)); // [B, C, outputs]
      const signed = forecasts.map((forecast, index) => tf.mul(forecast, (-1) ** (blocks.length - 1 - index)));
      pass.note("blockForecasts", tf.stack(signed, 1));
      return { point: swapAxes(restore(align(total))) };
    },
    cutPoints: ["embedding"],
    training: { epochs, patience, batchSize, learningRate, schedule: halving },
  };
}
