import { expect, test } from "vitest";
import { describeProcessor } from "./processor.js";

const cpuinfo = (family, model) =>
  `processor\t: 0\ncpu family\t: ${family}\nmodel\t\t: ${model}\nmodel name\t: AMD EPYC\n`;

test("two generations of a processor that share a name are told apart", () => {
  expect(describeProcessor("AMD EPYC", cpuinfo(25, 1))).toBe("AMD EPYC (family 25, model 1)");
  expect(describeProcessor("AMD EPYC", cpuinfo(26, 2))).toBe("AMD EPYC (family 26, model 2)");
});

test.each(["", "processor\t: 0\nCPU architecture: 8\n"])("the name stands alone where the system gives %j", (text) => {
  expect(describeProcessor("Apple M2", text)).toBe("Apple M2");
});
