import { expect, test } from "vitest";
import { atEvery, OPERATIONS_IN_A_SLICE } from "../../../runtime/run/driver.js";
import { Path } from "../../../runtime/run/path.js";
import { canonical, solver } from "../../helpers/models.js";

const scheme = await solver(canonical("p^2/2 - cos(q)"), "verlet");
const pathOf = (steps) => new Path(scheme, { step: 0.5, until: steps / 2 });

/** An observer at every `stride`-th step, which lists the steps that it saw. */
function listing(path, stride, stopAt) {
  const seen = [];
  function look() {
    seen.push(path.steps);
    return path.steps !== stopAt;
  }
  return { seen, nextLook: atEvery(stride, path.plan.grid), look };
}

/** The steps at which the run pauses, if a slice is so many steps long. */
function pausesOf(path, observers, slice) {
  const slices = path.follow(observers, OPERATIONS_IN_A_SLICE / slice - scheme.cost);
  return Array.from(slices, () => path.steps);
}

test("each observer sees the start, its own steps and the end, once each", () => {
  const path = pathOf(11);
  const observers = [listing(path, 3), listing(path, 4)];
  expect(pausesOf(path, observers, 4)).toEqual([4, 8, 11]);
  expect(observers.map(({ seen }) => seen)).toEqual([
    [0, 3, 6, 9, 11],
    [0, 4, 8, 11],
  ]);
});

test("a run that one observer stops still shows that step to the others", () => {
  const path = pathOf(11);
  const observers = [listing(path, 1, 6), listing(path, 3)];
  expect(pausesOf(path, observers, 100)).toEqual([6]);
  expect(observers[1].seen).toEqual([0, 3, 6]);
});

test("a path that is taken up again is not shown twice where it was", () => {
  const path = pathOf(8);
  path.engine.advanceTo(4);
  const observer = listing(path, 2);
  pausesOf(path, [observer], 100);
  pausesOf(path, [observer], 100);
  expect(observer.seen).toEqual([6, 8]);
});
