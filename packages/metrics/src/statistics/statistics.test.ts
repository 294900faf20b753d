import { describe, expect, it } from "vitest";
import { noise, times } from "../../test/plain.js";
import { compareToLeader } from "./gaps.js";
import { compareAcrossTasks } from "./standings.js";
import { studentQuantile } from "./student.js";

it.each([
  [1, 12.706204736],
  [2, 4.30265273],
  [4.5, 2.658912347],
  [29, 2.045229642],
  [1000, 1.962339081],
])("gives SciPy's t quantile at %d degrees of freedom", (freedom, expected) => {
  expect(studentQuantile(freedom)).toBeCloseTo(expected, 5);
});

describe("the gap to the leader", () => {
  const run = (errors, values = errors.map(() => 1)) => ({ windows: 1, values, squaredError: errors });
  const behind = (runs, values = undefined) =>
    compareToLeader([
      { name: "other", runs: runs.map((errors) => run(errors, values)) },
      {
        name: "leader",
        runs: [
          run(
            runs[0].map(() => 0),
            values,
          ),
        ],
      },
    ])[1];

  it("is the paired t interval, widened for the targets that neighbouring blocks share", () => {
    // The mean is 3 and the sample variance 4.8. At 5 degrees of freedom, t is 2.570582.
    const { gap, interval, verdict } = behind([[1, 5, 1, 5, 1, 5]]);
    expect([gap, verdict]).toEqual([3, "behind"]);
    expect(interval.high - 3).toBeCloseTo(2.570582 * Math.sqrt((4.8 / 6) * 1.5), 5);
  });

  it("is withheld under five blocks, and where a stratum lies mostly in one", () => {
    expect(behind([[1, 2, 1, 2]])).toMatchObject({ interval: null, verdict: "too few blocks" });
    expect(behind([[100, 2, 1, 2, 1, 2]], [100, 1, 1, 1, 1, 1]).interval).toBeNull();
  });

  it("merges blocks whose errors stay correlated", () => {
    expect(behind([noise(1, 40).map((value) => 5 + value)]).blocks).toBe(40);
    expect(behind([times(40, (block) => 5 + Math.sin(block / 4))]).blocks).toBeLessThanOrEqual(10);
  });

  it("calls a gap that hangs on the seed a tie", () => {
    const steady = (error) => times(10, () => error);
    expect(behind([steady(2)]).verdict).toBe("behind");
    expect(behind([steady(1), steady(3)]).verdict).toBe("tied");
  });

  it("refuses models that were scored on different blocks", () => {
    const models = [run([1, 2]), run([1, 2], [1, 2])].map((one, name) => ({ name: `${name}`, runs: [one] }));
    expect(() => compareToLeader(models)).toThrow("same blocks");
  });
});

describe("standings over tasks", () => {
  const errors = { seasonal: [1, 2, 0.5, 4], a: [0.8, 2, 0.001, 5], b: [0.8, 1.5, 0.4, 900], c: [1.2, 1, 0.45, 3] };
  const compare = (byModel) =>
    compareAcrossTasks(
      Object.entries(byModel).flatMap(([model, own]) =>
        own.map((error, task) => ({ model, task: `t${task}`, error, referenceError: errors.seasonal[task] })),
      ),
    ).standings;

  it("agree with fev 0.10.0 on a case with ties and both clips", () => {
    const close = (value) => expect.closeTo(value, 10);
    expect(
      compare(errors).map(({ model, winRate, skill, meanRank }) => [model, winRate.value, skill.value, meanRank.value]),
    ).toEqual([
      ["a", close(0.583333333333), close(0.683772233983), 2.25],
      ["c", close(0.583333333333), close(0.202255615458), 2.25],
      ["seasonal", close(0.291666666667), 0, 3.125],
      ["b", close(0.541666666667), close(-1.632148025905), 2.375],
    ]);
  });

  it("leave a model with a failed or missing task incomplete, and the others as they were", () => {
    const standings = compare({ ...errors, failed: [0.1, null, 0.1, 0.1], partial: [0.1] });
    expect(standings.slice(0, 4)).toEqual(compare(errors));
    expect(standings.slice(4)).toMatchObject([
      { model: "failed", missing: ["t1"], skill: null, winRate: null },
      { model: "partial", tasks: 1, meanRank: null },
    ]);
  });
});
