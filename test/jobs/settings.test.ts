import { expect, test } from "vitest";
import { readSettings } from "../../generator/jobs/settings.js";

const MODEL = {
  parameters: [{ name: "a", value: 1 }],
  data: [{ name: "mass", shape: [2] }],
  state: [
    { name: "x", shape: [] },
    { name: "q", shape: [2] },
    { name: "W", shape: [2, 3] },
  ],
};
const read = (...set) => readSettings(MODEL, { set });

test.each([
  ["q=0.1,0.2", { q: [0.1, 0.2] }],
  ["q = [1/2, -1]", { q: [0.5, -1] }],
  ["q=max(1,2),3", { q: [2, 3] }],
  ["q=max(1,2)", { q: 2 }],
  ["W=1,2,3,4,5,6", { W: [1, 2, 3, 4, 5, 6] }],
  ["W=[[1,2,3], [4,5,6]]", { W: [1, 2, 3, 4, 5, 6] }],
  ["W[1,2]=3", { "W[1,2]": 3 }],
])("--set %s", (setting, initial) => {
  expect(read(setting, "a=2")).toEqual({ parameters: { a: 2 }, initial, data: {} });
});

test.each([
  ["q=0,1,0,2", "Expected 2 values, not 4"],
  ["q=[1 -2]", "Expected 2 values, not 1"],
  ["q=1,", "empty"],
  ["W=[[1,2],[3,4],[5,6]]", "Expected 2 rows, not 3"],
  ["W=[[1,2],[3,4,5,6]]", "Expected 3 values, not 2"],
  ["a=0,5", "Write a decimal with a point"],
  ["x=1,2", '"x" takes one value'],
  ["a=1,x=2", "a --set of its own"],
  ["mass=1,2", "--data mass=file.csv"],
])("--set %s is refused", (setting, message) => {
  expect(() => read(setting)).toThrow(message);
});
