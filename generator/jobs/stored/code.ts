/**
 * Identifies the code that ran. The same run may get other code from another release, and the same
 * code may round otherwise on another machine: JavaScript does not fix the last bit of `Math`'s
 * functions, and `Math.pow` differs between versions of Node.
 */
import type { Backend } from "../../../runtime/engines/back-ends.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { shortHash } from "./identity.js";

export interface CodeIdentity {
  /** A hash of the emitted code. */
  readonly emitted: string;
  /** A hash of some values of the functions of `Math` that the code calls. */
  readonly math: string;
  /** The version of Node. It is only for messages. */
  readonly node: string;
}

type MathFunction = (x: number, y: number) => number;

/** The normals and their tables call these. */
const FUNCTIONS_OF_THE_NOISE = ["exp", "log"];

/** Two libraries that round well differ at about one argument in a hundred. */
const PROBES = 2048;

/** The arguments lie in [−1, 1] and [−16, 16] in turn, and take only exactly rounded arithmetic. */
function valuesOf(f: MathFunction): Float64Array {
  return new Float64Array(PROBES).map((_, k) => {
    const x = (k % 2 === 0 ? 1 : 16) * (2 * ((k * Math.SQRT2) % 1) - 1);
    const y = 8 * ((k * Math.PI) % 1) - 4;
    // The bits of a NaN differ between processors.
    return f(x, y) || 0;
  });
}

function mathFingerprint(source: string): string {
  const called = Array.from(source.matchAll(/\bMath\.(\w+)\(/g), ([, name]) => name);
  const names = [...new Set([...called, ...FUNCTIONS_OF_THE_NOISE])].sort();
  const functions = Math as unknown as Record<string, MathFunction>;
  return shortHash(...names.map((name) => valuesOf(functions[name])));
}

/** Both vector kernels are printed from one program, which calls no more of `Math` than the TypeScript. */
export function codeIdentityOf(scheme: Scheme, backend: Backend): CodeIdentity {
  const { prepareInitial, prepareProjection, prepareObserver, prepareEvents } = scheme.model;
  const source = [
    scheme.prepare,
    prepareInitial,
    prepareProjection,
    prepareObserver,
    prepareEvents,
    ...(scheme.prepareTangents ? [scheme.prepareTangents] : []),
  ].join("\n");
  const kernel = backend === "typescript" ? "" : (scheme.native?.c ?? "");
  return {
    emitted: shortHash(source, kernel),
    math: mathFingerprint(source),
    node: process.versions.node,
  };
}

/** Each different code, once. Files of release 0.1.0 name none, and so differ from none. */
export function distinctCodes(codes: readonly CodeIdentity[]): CodeIdentity[] {
  const byHashes = new Map(codes.map((code) => [`${code.emitted} ${code.math}`, code]));
  return [...byHashes.values()];
}

export const RESUMED_PARTS = "The run that saved the checkpoint and the one that resumed it";

/** A warning if the `parts` of a result, which these codes made, were not all computed alike. */
export function mixedCodeWarnings(codes: readonly CodeIdentity[], parts: string): string[] {
  const [first, ...others] = distinctCodes(codes);
  if (others.length === 0) return [];
  const remedy = "For a result that can be repeated, run all of it with one installation.";
  if (others.some(({ emitted }) => emitted !== first.emitted)) {
    return [
      `${parts} ran different code for this scheme, as different versions of darboux or Node may derive. ` +
        `The result mixes their rounding, and perhaps their errors of discretisation. ${remedy}`,
    ];
  }
  const versions = [...new Set([first, ...others].map(({ node }) => node))].join(" and ");
  return [
    `${parts} ran on machines whose Math functions round differently (Node ${versions}). ` +
      `The result mixes their rounding. ${remedy}`,
  ];
}
