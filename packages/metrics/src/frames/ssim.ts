// Structural similarity (Wang et al. 2004) of frames on the scale 0 to 1, under a Gaussian window of 11 by 11.
const SIZE = 11;
const SIGMA = 1.5;
const [C1, C2] = [0.01 ** 2, 0.03 ** 2];

const bell = Float64Array.from({ length: SIZE }, (_, tap) =>
  Math.exp(-((tap - (SIZE - 1) / 2) ** 2) / (2 * SIGMA ** 2)),
);
const bellSum = bell.reduce((sum, weight) => sum + weight);
const WINDOW = bell.map((weight) => weight / bellSum);

/** The mean over every place of the window that lies within a frame and holds no absent value. */
export class Similarity {
  private sum = 0;
  private places = 0;
  /** For each row and place along it, the weighted sums of x, y, x² + y² and xy. */
  private readonly alongRows: Float64Array;
  private readonly across: number;

  constructor(
    private readonly height: number,
    private readonly width: number,
  ) {
    this.across = Math.max(0, width - SIZE + 1);
    this.alongRows = new Float64Array(4 * height * this.across);
  }

  add(truth: Float32Array, forecast: Float32Array): void {
    const { height, width, across, alongRows } = this;
    alongRows.fill(0);
    for (let place = 0; place < height * across; place++) {
      const first = Math.floor(place / across) * width + (place % across);
      for (let tap = 0; tap < SIZE; tap++) {
        const x = truth[first + tap];
        const y = forecast[first + tap];
        alongRows[4 * place] += WINDOW[tap] * x;
        alongRows[4 * place + 1] += WINDOW[tap] * y;
        alongRows[4 * place + 2] += WINDOW[tap] * (x * x + y * y);
        alongRows[4 * place + 3] += WINDOW[tap] * x * y;
      }
    }
    for (let place = 0; place < (height - SIZE + 1) * across; place++) {
      let x = 0;
      let y = 0;
      let squares = 0;
      let product = 0;
      for (let tap = 0; tap < SIZE; tap++) {
        const at = 4 * (place + tap * across);
        x += WINDOW[tap] * alongRows[at];
        y += WINDOW[tap] * alongRows[at + 1];
        squares += WINDOW[tap] * alongRows[at + 2];
        product += WINDOW[tap] * alongRows[at + 3];
      }
      if (Number.isNaN(x)) continue;
      const levels = x * x + y * y;
      this.sum += ((2 * x * y + C1) * (2 * (product - x * y) + C2)) / ((levels + C1) * (squares - levels + C2));
      this.places++;
    }
  }

  mean(): number | null {
    return this.places > 0 ? this.sum / this.places : null;
  }
}
