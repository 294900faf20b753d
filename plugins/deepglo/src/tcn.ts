// The temporal convolution network of section 4, which predicts each next value of a series.
import { convolve, init, type Layer, linear, type Pass, tf, type Weights } from "@stratacast/nn";

export interface TcnSettings {
  /** The series itself, then its covariates. */
  readonly inputs: number;
  readonly width: number;
  readonly layers: number;
  readonly kernelSize: number;
  /** The blocks of the authors' code, in place of one convolution per layer. */
  readonly residual: boolean;
  /** The noise of LeveledInit. Without it, the weights start as PyTorch's do. */
  readonly leveled?: number;
  readonly dropout: number;
}

/** Applies a kernel [taps, inputs, outputs] causally. `index` numbers the network's convolutions. */
export type Causal = (x: tf.Tensor, kernel: tf.Tensor, dilation: number, index: number) => tf.Tensor;

/** [..., inputs] -> [..., 1]. The same network runs over whole sequences and single steps, as `causal` does. */
export type Tcn = (x: tf.Tensor, pass: Pass, causal?: Causal) => tf.Tensor;

type Block = (x: tf.Tensor, pass: Pass, causal: Causal) => tf.Tensor;

/** Over [series, time, inputs], with zeros before the first step. */
const fromZeros: Causal = (x, kernel, dilation) => convolve(x, kernel, { dilation, padding: "causal" });

/** How many steps one prediction reads. */
export function fieldOf({
  layers,
  kernelSize,
  residual,
}: Pick<TcnSettings, "layers" | "kernelSize" | "residual">): number {
  return 1 + (residual ? 2 : 1) * (kernelSize - 1) * (2 ** layers - 1);
}

interface Place {
  readonly layer: number;
  readonly from: number;
  readonly to: number;
  readonly activation: Layer;
}

function plainBlock(
  weights: Weights,
  { kernelSize, leveled, dropout }: TcnSettings,
  { layer, from, to, activation }: Place,
): Block {
  // LeveledInit: a mean over the taps of the series in the first layer, and over the taps of all channels after it.
  const share = (index: number): number => (layer > 0 ? 1 / from : Number(Math.floor(index / to) % from === 0));
  const usual = init.fanIn(kernelSize * from);
  const start: init.Initializer =
    leveled === undefined ? usual : (random, index) => share(index) / kernelSize + leveled * random.normal();
  const kernel = weights.add("kernel", [kernelSize, from, to], start);
  const bias = weights.add("bias", [to], leveled === undefined ? usual : init.constant(0));
  return (x, pass, causal) =>
    activation(tf.add(causal(layer > 0 ? pass.dropout(x, dropout) : x, kernel.value, 2 ** layer, layer), bias.value));
}

function residualBlock(
  weights: Weights,
  { kernelSize, dropout }: TcnSettings,
  { layer, from, to, activation }: Place,
): Block {
  const [first, second] = [from, to].map((inputs, i): Block => {
    const [scope, start] = [weights.scope(i), init.fanIn(kernelSize * inputs)];
    const direction = scope.add("direction", [kernelSize, inputs, to], start);
    const lengthOf = (output: number): number => Math.hypot(...direction.data.filter((_, at) => at % to === output));
    const length = scope.add("length", [to], (_, output) => lengthOf(output));
    const bias = scope.add("bias", [to], start);
    return (x, pass, causal) => {
      const kernel = tf.mul(
        direction.value,
        tf.mul(length.value, tf.rsqrt(tf.sum(tf.square(direction.value), [0, 1]))),
      );
      const result = activation(tf.add(causal(x, kernel, 2 ** layer, 2 * layer + i), bias.value));
      return pass.dropout(result, dropout);
    };
  });
  const skip = from === to ? undefined : linear(weights.scope("skip"), from, to, { kernel: init.normal(0.1) });
  return (x, pass, causal) => activation(tf.add(second(first(x, pass, causal), pass, causal), skip?.(x) ?? x));
}

/** `rectify` follows every layer but the last. */
export function tcn(weights: Weights, settings: TcnSettings, rectify: Layer = tf.relu): Tcn {
  const { inputs, width, layers } = settings;
  const blocks = Array.from({ length: layers }, (_, layer) => {
    const isLast = layer === layers - 1;
    const place = {
      layer,
      from: layer === 0 ? inputs : width,
      to: isLast ? 1 : width,
      activation: isLast ? (x: tf.Tensor) => x : rectify,
    };
    return (settings.residual ? residualBlock : plainBlock)(weights.scope(layer), settings, place);
  });
  return (x, pass, causal = fromZeros) => blocks.reduce((h, block) => block(h, pass, causal), x);
}
