import type { Errors } from "@stratacast/core";

export class ErrorSums {
  count = 0;
  private squared = 0;
  private absolute = 0;

  add(error: number): void {
    this.count++;
    this.squared += error * error;
    this.absolute += Math.abs(error);
  }

  /** Nothing, if no error was added. */
  means(): Errors | undefined {
    return this.count > 0 ? { mse: this.squared / this.count, mae: this.absolute / this.count } : undefined;
  }
}
