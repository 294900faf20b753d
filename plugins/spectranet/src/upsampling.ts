// A transposed convolution of stride 4 and padding 1, followed by a centre crop. The crops of three such layers discard
// all but a few positions, so a layer can be asked for a span of its output, and says which inputs that span reads.
import { init, narrow, project, tf, type Weights } from "@stratacast/nn";

const STRIDE = 4;
const PADDING = 1;

/** Consecutive positions in time. */
export interface Span {
  readonly start: number;
  readonly length: number;
}

export interface Upsampling {
  /** The length of its whole output. */
  readonly length: number;
  /** The input positions on which these output positions depend. */
  reads(wanted: Span): Span;
  /** [B, reads(wanted), inputs] -> [B, wanted, outputs] */
  apply(x: tf.Tensor, wanted: Span): tf.Tensor;
}

export interface UpsamplingSize {
  readonly inputLength: number;
  readonly inputs: number;
  readonly outputs: number;
  /** A multiple of the stride. */
  readonly kernelSize: number;
}

/**
 * Input i reaches the positions 4 i + k - 1, so each block of four outputs is one product with `kernelSize / 4`
 * neighbouring inputs. The `kernel` is stored for that product: tap k is at [floor(k / 4), input, k % 4, output].
 */
export function upsampling(weights: Weights, { inputLength, inputs, outputs, kernelSize }: UpsamplingSize): Upsampling {
  const lags = kernelSize / STRIDE;
  // PyTorch counts the fan-in of a transposed convolution on its output side.
  const kernel = weights.add("kernel", [lags, inputs, STRIDE, outputs], init.fanIn(outputs * kernelSize));
  const blocksOf = ({ start, length }: Span): [first: number, end: number] => [
    Math.floor((start + PADDING) / STRIDE),
    Math.ceil((start + length + PADDING) / STRIDE),
  ];
  const reads = (wanted: Span): Span => {
    const [first, end] = blocksOf(wanted);
    const start = Math.max(0, first - lags + 1);
    return { start, length: Math.min(inputLength, end) - start };
  };
  return {
    length: STRIDE * (inputLength - 1) + kernelSize - 2 * PADDING,
    reads,
    apply(x, wanted) {
      const [first, end] = blocksOf(wanted);
      const { start, length } = reads(wanted);
      const zeros: [number, number] = [start - (first - lags + 1), end - start - length];
      const padded = tf.pad(x, [[0, 0], zeros, [0, 0]]);
      const neighbours = Array.from({ length: lags }, (_, lag) => narrow(padded, 1, lags - 1 - lag, end - first));
      const blocks = project(tf.concat(neighbours, 2), tf.reshape(kernel.value, [lags * inputs, STRIDE * outputs]));
      const positions = tf.reshape(blocks, [x.shape[0], -1, outputs]);
      return narrow(positions, 1, wanted.start + PADDING - STRIDE * first, wanted.length);
    },
  };
}
