import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { canonical, PROBLEMS } from "../../helpers/models.js";

/** By comparisons alone, with the last bin closed. */
function histogramOf(values, edges) {
  const last = edges.length - 1;
  const countOf = (holds) => values.filter(holds).length;
  const inBin = (k) => (x) =>
    x >= edges[k] && (x < edges[k + 1] || (k + 1 === last && x === edges[last]));
  const counts = edges.slice(1).map((_, k) => countOf(inBin(k)));
  return {
    edges,
    counts,
    below: countOf((x) => x < edges[0]),
    above: countOf((x) => x > edges[last]),
  };
}

const well = {
  ...PROBLEMS.doubleWell.model,
  observables: { side: "if(q > 0, 1, 0)", floored: "floor(3*q)" },
};
const histogram = {
  q: { low: -1, high: 1.3, bins: 7 },
  side: { low: 0, high: 1, bins: 2 },
  floored: { low: -2, high: 4, bins: 6 },
};

test.each(["simd", "typescript"])("on %s, a histogram counts the final values", async (backend) => {
  const options = { step: 0.1, until: 3, paths: 500, seed: 1, histogram, outPaths: true, backend };
  const { histograms, outPaths } = await ensemble(await compile(well), options);
  for (const [name, found] of Object.entries(histograms)) {
    expect(found).toEqual(histogramOf([...outPaths.values[name]], found.edges));
  }
  expect(histograms.floored.edges).toEqual([-2, -1, 0, 1, 2, 3, 4]);
});

test("with an average, it counts each step after that time, up to a path's stop", async () => {
  const scheme = await compile({ ...well, events: { far: { when: "q > 1.62", stop: true } } });
  const options = { step: 0.05, until: 100, seed: 1, averageFrom: 1, histogram };
  const paths = [1, 2, 3, 4, 5].map((path) => integrate(scheme, { ...options, path, every: 1 }));
  const stepsOf = ({ trajectory, events }, name) => {
    const column = trajectory.state[name] ?? trajectory.observables[name];
    return [...column.subarray(21, column.length - events.far.count)];
  };
  expect(new Set(paths.map(({ events }) => events.far.count)).size).toBe(2);
  const { histograms } = await ensemble(scheme, { ...options, paths: 5 });
  for (const [name, found] of Object.entries(histograms)) {
    expect(found).toEqual(
      histogramOf(
        paths.flatMap((path) => stepsOf(path, name)),
        found.edges,
      ),
    );
    expect(paths[0].histograms[name]).toEqual(histogramOf(stepsOf(paths[0], name), found.edges));
  }
});

test("the name of an event counts its first times", async () => {
  const scheme = await compile(
    canonical("p^2/2", { events: { there: { when: "q > 0" } }, initial: { q: -1, p: 1 } }),
  );
  const options = { step: 0.3, until: 4, starts: { q: [-0.5, -1.5, -1.6, -3.5, -9] } };
  const { histograms } = await ensemble(scheme, {
    ...options,
    histogram: { there: { low: 0, high: 2, bins: 2 } },
  });
  expect(histograms.there).toMatchObject({ counts: [1, 2], above: 1 });
});

test.each([
  [{ x: { low: 0, high: 1, bins: 2 } }, /no quantity "x"/],
  [{ q: { low: 1, high: 1, bins: 2 } }, /empty/],
  [{ q: { low: 0, high: 1, bins: 0 } }, /whole number from 1/],
  [{ q: { low: 0, high: 1, bins: 1e9 } }, /20000 bins in all/],
  [{ q: { low: 1e18, high: 1e18 + 256, bins: 100 } }, /cannot tell/],
])("the histogram %j is refused", async (bad, message) => {
  const scheme = await compile(well);
  expect(() => integrate(scheme, { step: 0.1, until: 1, histogram: bad })).toThrow(message);
});
