// The gated building blocks of Sections 4.1 and 4.2. Layers start as in Keras, which the authors used.
import { init, type Layer, layerNorm, linear, type Pass, tf, type Weights } from "@stratacast/nn";

export function dense(weights: Weights, inputs: number, outputs: number, hasBias: boolean = true): Layer {
  return linear(weights, inputs, outputs, { kernel: init.glorot(inputs, outputs), bias: hasBias && init.constant(0) });
}

export type Gate = (x: tf.Tensor, skip: tf.Tensor, pass: Pass) => tf.Tensor;

/** LayerNorm(skip + GLU(x)), with the GLU of equation 5. */
export function gate(weights: Weights, inputs: number, outputs: number, dropout: number): Gate {
  const [opening, value] = ["opening", "value"].map((name) => dense(weights.scope(name), inputs, outputs));
  const norm = layerNorm(weights.scope("norm"), outputs, 1e-3);
  return (x, skip, pass) => {
    const dropped = pass.dropout(x, dropout);
    return norm(tf.add(skip, tf.mul(tf.sigmoid(opening(dropped)), value(dropped))));
  };
}

export interface BlockSettings {
  readonly width: number;
  readonly dropout: number;
  readonly hasContext?: boolean;
}

/** `context` is [entities, d], and is shared by every step of `x` [steps, entities, ...]. */
export type GatedResidual = (x: tf.Tensor, pass: Pass, context?: tf.Tensor) => tf.Tensor;

/** The gated residual network, equations 2 to 4. Given `sizes`, its skip connection is a linear map between them. */
export function gatedResidual(
  weights: Weights,
  { width, dropout, hasContext }: BlockSettings,
  sizes?: { readonly inputs: number; readonly outputs: number },
): GatedResidual {
  const { inputs = width, outputs = width } = sizes ?? {};
  const first = dense(weights.scope("first"), inputs, width);
  const fromContext = hasContext ? dense(weights.scope("context"), width, width, false) : undefined;
  const second = dense(weights.scope("second"), width, width);
  const skip = sizes && dense(weights.scope("skip"), inputs, outputs);
  const gated = gate(weights.scope("gate"), width, outputs, dropout);
  return (x, pass, context) => {
    const hidden = fromContext && context ? tf.add(first(x), fromContext(context)) : first(x);
    return gated(second(tf.elu(hidden)), skip?.(x) ?? x, pass);
  };
}

/** From one [..., d] per variable: their mix [..., d], and the `importances` [..., variables] that made it. */
export type Selection = (
  embedded: readonly tf.Tensor[],
  pass: Pass,
  context?: tf.Tensor,
) => { readonly selected: tf.Tensor; readonly importances: tf.Tensor };

/** The variable selection network, equations 6 to 8. */
export function variableSelection(weights: Weights, variables: number, settings: BlockSettings): Selection {
  const selector = gatedResidual(weights.scope("selector"), settings, {
    inputs: variables * settings.width,
    outputs: variables,
  });
  const transforms = Array.from({ length: variables }, (_, j) =>
    gatedResidual(weights.scope(j), { ...settings, hasContext: false }),
  );
  return (embedded, pass, context) => {
    const last = embedded[0].rank - 1;
    const importances = tf.softmax(selector(tf.concat([...embedded], last), pass, context));
    const shares = tf.split(importances, variables, last);
    return {
      selected: tf.addN(transforms.map((transform, j) => tf.mul(transform(embedded[j], pass), shares[j]))),
      importances,
    };
  };
}
