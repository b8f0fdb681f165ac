import { constant, type Expr } from "../../algebra/graph/expression.js";
import { rangeOf } from "../../algebra/graph/indices.js";
import { readRange } from "../expressions/families.js";
import type { NoiseSource } from "../model.js";
import type { ModelFile } from "../source/schema.js";
import type { Source } from "../source/source.js";
import { itemsOf, type Declarations } from "./declarations.js";
import { readConstantMatrix } from "./matrices.js";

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

    const loop = readRange(scope, written.for, source.at([...path, "for"]));
    const [{ name }, [first, last]] = [loop, rangeOf(loop)];
    if (last < first) return [];
    const members = () =>
      Array.from({ length: last - first + 1 }, (_, k) => {
        const member = [name, constant(first + k)] as const;
        return { ...read(member), member };
      });
    return [{ ...read([name, loop]), family: { index: loop, members } }];
  });
}
