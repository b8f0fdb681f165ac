import { ensemble } from "darboux/runtime";
import { euler } from "../../generated/synchrotron/index.js";

const began = performance.now();
const stats = await ensemble(euler, { step: 0.01, until: 10, seed: 1, paths: 100_000 });
const seconds = (performance.now() - began) / 1000;

const { paths, failed, t, diagnostics } = stats;
console.log(`${paths} paths to t = ${t} in ${seconds.toFixed(1)} s; ${failed} failed.`);
console.log(`Back end: ${diagnostics.backend}. Threads: ${diagnostics.threads}.`);
for (const name of ["q", "p", "energy"] as const) {
  const [mean, error] = [stats.mean[name], stats.standardError[name]].map((x) => x.toFixed(4));
  console.log(
    `${name.padEnd(6)}  mean ${mean.padStart(7)} ± ${error}  variance ${stats.variance[name].toFixed(4)}`,
  );
}
