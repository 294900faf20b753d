// Adam's update as one vectorised pass in WebAssembly. Inside the compiled graph it would be ten passes over the
// model, and ONNX Runtime's binding would allocate and copy the weights and both moments on every step.
import assemble from "watr/compile";

/** Numbers per call: the weights and gradients copied in then stay in the first-level cache. */
const CHUNK = 2048;
const LANES = 4;
const BYTES = Float32Array.BYTES_PER_ELEMENT;
const PAGE_BYTES = 65_536;

const all = (name: string): string => `(f32x4.splat (local.get $${name}))`;
const at = (name: string): string => `(i32.add (local.get $${name}) (local.get $i))`;
/** Once a gradient is zero, as behind a dead unit, a moment would sink to a subnormal number and stay: slow for ever. */
const flushed = (name: string): string =>
  `(v128.and (local.get $${name}) (f32x4.ge (f32x4.abs (local.get $${name})) (f32x4.splat (f32.const 1e-30))))`;

// Memory holds a chunk of weights, a chunk of gradients, then the moments of every weight.
const SOURCE = `(module
  (import "host" "memory" (memory 0))
  (func (export "update") (param $first i32) (param $second i32) (param $bytes i32)
      (param $beta1 f32) (param $beta2 f32) (param $epsilon f32) (param $stepSize f32) (param $l2 f32) (param $kept f32)
    (local $i i32) (local $w v128) (local $g v128) (local $m v128) (local $v v128)
    (loop $next
      (local.set $w (v128.load (local.get $i)))
      (local.set $g (f32x4.add (v128.load offset=${CHUNK * BYTES} (local.get $i)) (f32x4.mul (local.get $w) ${all("l2")})))
      (local.set $m (f32x4.add (f32x4.mul (v128.load ${at("first")}) ${all("beta1")}) (local.get $g)))
      (local.set $v (f32x4.add (f32x4.mul (v128.load ${at("second")}) ${all("beta2")}) (f32x4.mul (local.get $g) (local.get $g))))
      (v128.store ${at("first")} ${flushed("m")})
      (v128.store ${at("second")} ${flushed("v")})
      (v128.store (local.get $i) (f32x4.sub
        (f32x4.mul (local.get $w) ${all("kept")})
        (f32x4.div (f32x4.mul (local.get $m) ${all("stepSize")}) (f32x4.add (f32x4.sqrt (local.get $v)) ${all("epsilon")}))))
      (local.set $i (i32.add (local.get $i) (i32.const ${LANES * BYTES})))
      (br_if $next (i32.lt_u (local.get $i) (local.get $bytes))))))`;

/** g += l2 w; m = beta1 m + g; v = beta2 v + g^2; w = kept w - stepSize m / (sqrt(v) + epsilon). */
export type AdamCoefficients = Readonly<Record<"beta1" | "beta2" | "epsilon" | "stepSize" | "l2" | "kept", number>>;

/** The two moments of one array of weights. */
export interface Moments {
  update(values: Float32Array, gradient: Float32Array, coefficients: AdamCoefficients): void;
  clear(): void;
}

let compiled: WebAssembly.Module | undefined;

/** Zeroed moments for arrays of these sizes. */
export function allocateMoments(sizes: readonly number[]): Moments[] {
  const padded = sizes.map((size) => Math.ceil(size / LANES) * LANES);
  const total = padded.reduce((sum, size) => sum + 2 * size, 2 * CHUNK);
  const memory = new WebAssembly.Memory({ initial: Math.ceil((total * BYTES) / PAGE_BYTES) });
  compiled ??= new WebAssembly.Module(assemble(SOURCE) as BufferSource);
  const update = new WebAssembly.Instance(compiled, { host: { memory } }).exports.update as (
    ...numbers: number[]
  ) => void;
  const heap = new Float32Array(memory.buffer);

  let free = 2 * CHUNK;
  return padded.map((size) => {
    const [first, second] = [free, free + size];
    free += 2 * size;
    return {
      update(values, gradient, { beta1, beta2, epsilon, stepSize, l2, kept }) {
        for (let start = 0; start < values.length; start += CHUNK) {
          const length = Math.min(CHUNK, values.length - start);
          heap.set(values.subarray(start, start + length), 0);
          heap.set(gradient.subarray(start, start + length), CHUNK);
          update(
            (first + start) * BYTES,
            (second + start) * BYTES,
            length * BYTES,
            beta1,
            beta2,
            epsilon,
            stepSize,
            l2,
            kept,
          );
          values.set(heap.subarray(0, length), start);
        }
      },
      clear: () => void heap.fill(0, first, second + size),
    };
  });
}
