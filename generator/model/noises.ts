import { constant, type Expr } from "../algebra/expression.js";
import { index } from "../algebra/indices.js";
import { itemsOf, readWhole, type Declarations } from "./declarations.js";
import { readConstantMatrix } from "./matrices.js";
import type { NoiseSource } from "./model.js";
import type { ModelFile } from "./schema.js";
import type { Source } from "./source.js";
import { isName } from "./tokens.js";

const MOST_NOISES = 1e6;

export function readNoises(source: Source, file: ModelFile, names: Declarations): NoiseSource[] {
  const { scope } = names;
  return itemsOf(file.noise, ["noise"]).flatMap(([written, path], item): NoiseSource[] => {
    if (typeof written !== "object")
      return [{ item, hamiltonian: scope.read(written, source.at(path)) }];
    const structure =
      written.structure &&
      readConstantMatrix(source, [...path, "structure"], written.structure, names);
    const read = (...bound: (readonly [string, Expr])[]): NoiseSource => ({
      item,
      structure,
      hamiltonian: scope.read(
        written.hamiltonian,
        source.at([...path, "hamiltonian"]),
        new Map(bound),
      ),
    });
    if (written.for === undefined) return [read()];

    const fail = source.at([...path, "for"]);
    const [, name = "", ...ends] = /^\s*(\S+?)\s*=([^:]+):([^:]+)$/.exec(written.for) ?? [];
    if (!isName(name)) fail('Expected a range, such as "k = 1:4".');
    const [first, last] = ends.map((end) => readWhole(scope, end, fail));
    if (last - first >= MOST_NOISES) fail(`A family has at most ${MOST_NOISES} noises.`);
    if (last < first) return [];

    const loop = index(name, constant(first), constant(last));
    const members = () =>
      Array.from({ length: last - first + 1 }, (_, k) => {
        const member = [name, constant(first + k)] as const;
        return { ...read(member), member };
      });
    return [{ ...read([name, loop]), family: { index: loop, members } }];
  });
}
