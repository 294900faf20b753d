import { createRandom } from "@stratacast/core";
import { median, sum } from "simple-statistics";
import { expect, it } from "vitest";
import { expression } from "./listops-data.js";

it("labels each expression with what a stack machine makes of its tokens", () => {
  const operations = [(v) => Math.max(...v), (v) => Math.min(...v), (v) => Math.floor(median(v)), (v) => sum(v) % 10];
  const random = createRandom(0);
  for (let drawn = 0; drawn < 200; drawn++) {
    const { tokens, value } = expression(random);
    const stack = [];
    for (const token of tokens) {
      if (token === 14) {
        const [operation, ...values] = stack.splice(stack.findLastIndex((entry) => entry >= 10));
        stack.push(operations[operation - 10](values));
      } else stack.push(token);
    }
    expect(stack).toEqual([value]);
    expect(tokens.length).toBeLessThanOrEqual(64);
  }
});
