// The Delay task of Gu et al. (ICLR 2023, Figure 7b) at one tenth scale: repeat band-limited noise 100 steps late.
// One S4 layer with frozen A, B and dt is trained by gradient descent, and compared with the least error it can have.
import { createRandom } from "@stratacast/core";
import { constantMatrix, narrow, type Pass, tf, trainingStep, Weights, warmUpCosine } from "@stratacast/nn";
import { type Basis, hippoSystem } from "@stratacast/nn/state-space";
import { s4Layer } from "@stratacast/plugin-hippo/layer";
import { Matrix, solve } from "ml-matrix";
import { markdownTable } from "../speed/measure.js";

const [LENGTH, LAG, STATES] = [400, 100, 100];
/** The noise has this many harmonics of the length, so its spectrum is flat up to 0.25 cycles a step. */
const HARMONICS = 100;
const DEVIATION = 0.5;
const STEP_SIZES = [0.005, 0.01, 0.02, 0.04, 0.08];
const [BATCH, TRAINING_STEPS, SCORING_STEPS, LEARNING_RATE] = [16, 1500, 100, 0.3];

const angle = (harmonic: number, t: number): number => (2 * Math.PI * (harmonic + 1) * t) / LENGTH;

async function trainedError(basis: Basis, dt: number): Promise<number> {
  const random = createRandom(0);
  const weights = new Weights(random.fork("weights"));
  const settings = { basis, width: 1, states: STATES, steps: LENGTH, minStep: dt, maxStep: dt, stateRateScale: 0 };
  const layer = s4Layer(weights, settings);
  const loss = (_: unknown, pass: Pass): tf.Tensor => {
    const waves = constantMatrix(2 * HARMONICS, LENGTH, (row, t) =>
      (row % 2 ? Math.sin : Math.cos)(angle(row >> 1, t)),
    );
    const amplitudes = tf.mul(pass.noise([BATCH, 2 * HARMONICS], "normal"), DEVIATION / Math.sqrt(HARMONICS));
    const noise = tf.expandDims(tf.matMul(amplitudes, waves), 2);
    const late = tf.concat([tf.zeros([BATCH, LAG, 1]), narrow(noise, 1, 0, LENGTH - LAG)], 1);
    return tf.mean(tf.square(tf.sub(layer(noise), late)));
  };
  const training = trainingStep(weights, loss, {}, random.fork("noise"));
  const schedule = warmUpCosine(0.05);
  for (let step = 0; step < TRAINING_STEPS; step++) {
    await training.run({}, schedule(LEARNING_RATE, { epoch: 0, epochs: 1, step, steps: TRAINING_STEPS }));
  }
  let total = 0;
  for (let step = 0; step < SCORING_STEPS; step++) total += await training.run({}, 0);
  await training.dispose();
  return Math.sqrt(total / SCORING_STEPS);
}

/** M such that a filter whose taps are wrong by e has the mean squared error e^T M e, from a start at rest. */
function errorForm(): Matrix {
  const covariance = Array.from({ length: LENGTH }, (_, lag) => {
    const cosines = Array.from({ length: HARMONICS }, (_, harmonic) => Math.cos(angle(harmonic, lag)));
    return (DEVIATION ** 2 * cosines.reduce((sum, value) => sum + value)) / HARMONICS;
  });
  return new Matrix(
    covariance.map((_, l) => covariance.map((_, m) => covariance[Math.abs(l - m)] * (1 - Math.max(l, m) / LENGTH))),
  );
}

/** By least squares for C and D, on the dense recurrence in float64: it shares only A and B with the layer. */
function leastError(basis: Basis, dt: number, form: Matrix): number {
  const { transition, input } = hippoSystem(basis, STATES);
  const half = new Matrix(transition).mul(dt / 2);
  const left = Matrix.eye(STATES).sub(half);
  const advance = solve(left, Matrix.eye(STATES).add(half));
  let state = solve(left, Matrix.columnVector(input).mul(dt));
  const responses = new Matrix(LENGTH, STATES + 1);
  for (let lag = 0; lag < LENGTH; lag++) {
    responses.setRow(lag, [...state.to1DArray(), Number(lag === 0)]);
    state = advance.mmul(state);
  }
  const wanted = Matrix.zeros(LENGTH, 1).set(LAG, 0, 1);
  const weighted = responses.transpose().mmul(form);
  // FouT has a state that no input reaches, hence the tiny ridge.
  const readout = solve(weighted.mmul(responses).add(Matrix.eye(STATES + 1).mul(1e-13)), weighted.mmul(wanted));
  const wrong = responses.mmul(readout).sub(wanted);
  return Math.sqrt(wrong.dot(form.mmul(wrong)));
}

const form = errorForm();
const rows: string[][] = [];
for (const basis of ["fout", "legt", "legs"] as const) {
  const cells: string[] = [basis];
  for (const dt of STEP_SIZES) {
    cells.push(`${(await trainedError(basis, dt)).toFixed(3)} (${leastError(basis, dt, form).toFixed(3)})`);
  }
  rows.push(cells);
}
console.log("RMSE after training, and in brackets the least possible. Predicting zero gives 0.433.\n");
console.log(markdownTable(["basis", ...STEP_SIZES.map((dt) => `dt ${dt}`)], rows));
