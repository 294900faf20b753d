// Dynamic TMoE (Zhu et al., ICML 2026), with the sizes and constants of the authors' code.
import { adamW, channelHead, decayPerEpoch, head, type Network, type NetworkSetup, swapAxes, tf } from "@stratacast/nn";
import { encoder } from "./encoder.js";
import { driftMonitor } from "./monitor.js";
import type { Options } from "./options.js";

export function dynamicTmoe(setup: NetworkSetup<Options>): Network {
  const { options, task, weights } = setup;
  const { epochs, patience, batchSize, learningRate } = options;
  const body = encoder(weights, options, task);
  const inputs = body.patches * options.width;
  const forecast = options.headPerChannel
    ? channelHead(weights.scope("head"), task.channels, inputs, task.horizon)
    : head(weights.scope("head"), inputs, task.horizon);
  const windowsFirst = (x: tf.Tensor): tf.Tensor => tf.transpose(x, [1, 2, 0, 3]);

  return {
    prepare: (batch) => ({ starts: body.startsOf(batch) }),
    forward({ history, prepared }, pass) {
      const { layers, restore } = body.encode(history, prepared.starts, pass);
      const gates = layers.map((layer) => windowsFirst(layer.gates));
      pass.note("gates", tf.stack(gates, 1)); // [B, layers, C, N, experts]
      const features = tf.reshape(windowsFirst(layers[layers.length - 1].output), [-1, task.channels, inputs]);
      return { point: swapAxes(restore(forecast.apply(pass.cut("features", features)))) };
    },
    heads: [forecast],
    cutPoints: ["features"],
    training: { epochs, patience, batchSize, learningRate, optimizer: adamW(), schedule: decayPerEpoch(0.8, 4) },
    ...driftMonitor(setup, body),
  };
}
