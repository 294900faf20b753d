// The paper puts every backbone inside reversible instance normalisation.
import { instanceNorm, type Network, revIn, swapAxes, tf, type WrapperSetup } from "@stratacast/nn";
import type { Options } from "./options.js";

/** The backbone's `forward`, working in each window's own units. One that does so itself is left as good as unchanged. */
export function normalizedForward(setup: WrapperSetup<Options>): Network["forward"] {
  const { options, task, weights, backbone, context } = setup;
  if (options.normalization === "none") return backbone.forward;
  if (backbone.prepare) {
    context.warn(
      "hn-mvts leaves out its normalisation, because the backbone reads the raw history outside its network too. " +
        "Set hn-mvts.normalization=none to say so.",
    );
    return backbone.forward;
  }
  const normalize = options.normalization === "revin" ? revIn(weights.scope("hn-mvts"), task.channels) : instanceNorm;

  return (inputs, pass) => {
    const { normalized, restore } = normalize(swapAxes(inputs.history)); // [B, C, L]
    // `restore` is affine in each window and channel, so two values give it away: [B, 1, C] each.
    const level = swapAxes(restore(tf.zeros([1, 1, 1])));
    const unit = tf.sub(swapAxes(restore(tf.ones([1, 1, 1]))), level);
    const target = inputs.target && tf.div(tf.sub(inputs.target, level), unit);
    const outputs = backbone.forward({ ...inputs, history: swapAxes(normalized), ...(target && { target }) }, pass);
    const { point, quantiles, reconstruction } = outputs;
    return {
      ...outputs,
      point: swapAxes(restore(swapAxes(point))),
      quantiles: quantiles && tf.add(tf.mul(quantiles, tf.expandDims(unit, 3)), tf.expandDims(level, 3)),
      reconstruction: reconstruction && swapAxes(restore(swapAxes(reconstruction))),
    };
  };
}
