import { expect, test } from "vitest";
import { naturalStep } from "../../../../generator/analysis/measure/paths/natural-step.js";
import { canonical } from "../../../helpers/models.js";
import { studyOf } from "../../../helpers/study.js";

test("the natural step follows the model's units", () => {
  const stepFor = (omega) =>
    naturalStep(...studyOf(canonical(`${omega}*(p^2/2 - cos(q))`))) * omega;
  expect([2 ** -30, 2 ** 40].map(stepFor)).toEqual([stepFor(1), stepFor(1)]);
});
