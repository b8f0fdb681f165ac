import { integrate, OptionError } from "darboux/runtime";
import { expect, test } from "vitest";
import { gridOf } from "../../../runtime/plan/grid.js";
import { recordedNoise } from "../../../runtime/noise/recorded.js";
import { canonical, solver } from "../../helpers/models.js";

test("the first letter of a word is integrated innermost", () => {
  // W1 rises by 3 in the first unit of time, and W2 by 5 in the second.
  const path = {
    t: [0, 1, 2],
    w: [
      [0, 3, 3],
      [0, 0, 5],
    ],
  };
  const words = [
    [1, 2],
    [2, 1],
    [1, 0],
    [0, 1],
    [1, 1, 2],
  ];
  const scheme = { model: { noises: 2 }, integrals: words.map((word) => ({ word, count: 1 })) };
  expect([...recordedNoise(scheme, path, gridOf(0, 2, 2))(0)]).toEqual([15, 0, 4.5, 1.5, 22.5]);
});

test.each([
  [{ step: 0.4, until: 0.8 }, "no row at t = 0.4"],
  [{ step: 0.5, until: 1.5 }, "It covers 0 to 1"],
  [{ step: 0.5, until: 1, noise: { t: [0, 1], w: [[0, 1]] } }, "has 2 noises"],
  [
    {
      step: 1,
      until: 1,
      noise: {
        t: [0, 1],
        w: [
          [0, 1],
          [0, NaN],
        ],
      },
    },
    "finite",
  ],
])("a noise path that does not fit is refused: %j", async (options, message) => {
  const scheme = await solver(canonical("0", { noise: ["p", "-q"] }), "heun");
  const run = () =>
    integrate(scheme, {
      noise: {
        t: [0, 0.5, 1],
        w: [
          [0, 1, 2],
          [0, 1, 2],
        ],
      },
      ...options,
    });
  expect(run).toThrow(OptionError);
  expect(run).toThrow(message);
});
