import { tf } from "@stratacast/engine";

/** Complex numbers as a pair of real tensors, since TensorFlow.js's own complex type has no gradients. */
export class Complex {
  constructor(
    readonly real: tf.Tensor,
    readonly imaginary: tf.Tensor,
  ) {}

  /** From [2, ...]: the real parts, then the imaginary ones. This is how a complex weight is stored. */
  static fromPair(pair: tf.Tensor): Complex {
    const [real, imaginary] = tf.unstack(pair);
    return new Complex(real, imaginary);
  }

  /** Applies a real linear map, such as a reshape or a sum, to both parts. */
  map(linear: (part: tf.Tensor) => tf.Tensor): Complex {
    return new Complex(linear(this.real), linear(this.imaginary));
  }

  scaled(factor: tf.Tensor | number): Complex {
    return this.map((part) => tf.mul(part, factor));
  }

  shifted(term: tf.Tensor | number): Complex {
    return new Complex(tf.add(this.real, term), this.imaginary);
  }

  conjugate(): Complex {
    return new Complex(this.real, tf.neg(this.imaginary));
  }

  minus(other: Complex): Complex {
    return new Complex(tf.sub(this.real, other.real), tf.sub(this.imaginary, other.imaginary));
  }

  times(other: Complex): Complex {
    return new Complex(
      tf.sub(tf.mul(this.real, other.real), tf.mul(this.imaginary, other.imaginary)),
      tf.add(tf.mul(this.real, other.imaginary), tf.mul(this.imaginary, other.real)),
    );
  }

  reciprocal(): Complex {
    return this.conjugate().scaled(tf.reciprocal(tf.add(tf.square(this.real), tf.square(this.imaginary))));
  }

  exp(): Complex {
    return new Complex(tf.cos(this.imaginary), tf.sin(this.imaginary)).scaled(tf.exp(this.real));
  }

  /** exp(z) - 1, without the cancellation that a small step size would bring in float32. */
  expm1(): Complex {
    const versine = tf.mul(tf.square(tf.sin(tf.mul(this.imaginary, 0.5))), 2);
    return new Complex(tf.sub(tf.mul(tf.expm1(this.real), tf.cos(this.imaginary)), versine), this.exp().imaginary);
  }
}
