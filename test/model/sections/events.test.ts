import { compile } from "darboux";
import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { modelFrom } from "../../../generator/model/read.js";
import { Source } from "../../../generator/model/source/source.js";
import { canonical } from "../../helpers/models.js";

const HEAD = `parameters: { w: 1 }
coordinates: [q]
momenta: [p]
`;
const PENDULUM = `${HEAD}hamiltonian: p^2/2 - cos(q)
initial: { q: 1, p: 0 }
`;
const CHAIN = `coordinates: q[1:300]
momenta: p[1:300]
hamiltonian: dot(p, p)
initial: { q: 1, p: 0 }
`;
const CIRCLE = `coordinates: [x, y]
momenta: [u, v]
hamiltonian: u^2 + v^2
constraints: [x^2 + y^2 - 1]
initial: { x: 1, y: 0, u: 0, v: 1 }
`;

test.each([
  [`${PENDULUM}events: { a: { when: q } }`, 6, /A condition is needed/],
  [`${PENDULUM}events: { a: { when: q == 0 } }`, 6, /Write a crossing/],
  [`${PENDULUM}events: { a: { when: w > 0 } }`, 6, /never changes/],
  [`${PENDULUM}events: { a: { stop: true } }`, 6, /"when" is missing/],
  [`${PENDULUM}events: { a: { when: q > 0, stops: true } }`, 6, /Did you mean "stop"/],
  [`${PENDULUM}events: { a: { when: q > 0, set: { w: 2 } } }`, 6, /"w" is not a variable/],
  [`${PENDULUM}events: { a: { when: q > 0, set: { p: "normal(0, 1)" } } }`, 6, /random start/],
  [`${PENDULUM}events: { energy: { when: q > 0 } }`, 6, /already have/],
  [`${CHAIN}events: { a: { when: q > 0 } }`, 5, /array of conditions/],
  [`${CHAIN}events: { "a[i]": { when: "q[i] > 0" } }`, 5, /256 events at most/],
  [`${CIRCLE}events: { a: { when: x < 0, set: { x: 2 } } }`, 6, /breaks the constraint/],
  [`${PENDULUM}invariants: { a: integral(q) }`, 6, /Only observables and events/],
  [`${PENDULUM}observables: { a: "diff(integral(w*q), w)" }`, 6, /cannot be differentiated/],
  [
    `${HEAD}definitions: { q0: initial(q) }\nhamiltonian: p^2 + q0*q\ninitial: { q: 1, p: 0 }`,
    5,
    /Only observables/,
  ],
  [
    `${HEAD}definitions: { k: "normal(0, 1)" }\nhamiltonian: p^2 + k*q\ninitial: { q: 1, p: 0 }`,
    5,
    /Only "initial"/,
  ],
  [
    `${HEAD}definitions: { "f(s)": "normal(0, s)" }\nhamiltonian: p^2\ninitial: { q: f(1), p: 0 }`,
    4,
    /no function/,
  ],
])("%s is refused", (text, line, message) => {
  expect(() => modelFrom(Source.fromText(text, "m.yaml"))).toThrow(
    new RegExp(`^m.yaml:${line}:.*${message.source}`, "s"),
  );
});

test("a model's own names win over the functions of a path", async () => {
  const model = canonical("p^2/2 + normal*q", {
    parameters: { normal: 2, initial: 3 },
    definitions: { "integral(x)": "2*x" },
    observables: { own: "integral(initial)" },
  });
  expect(integrate(await compile(model), { step: 1, until: 1 }).observables.own).toBe(6);
});
