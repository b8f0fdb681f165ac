/** `schemes`: the solvers to export. Their methods and options are checked when they are derived. */
import { z } from "zod";
import { isMap } from "../../support/spelling.js";
import type { SchemeRequest } from "../core.js";
import type { Keys, Section } from "../section.js";
import { missingValueMessage } from "../source/commas.js";

const scheme = z.union(
  [z.string(), z.looseObject({ method: z.string() })],
  "Expected a method id, or a map such as { method: generating-function, order: 2 }",
);

export const SCHEME_KEYS = {
  schemes: {
    schema: z.record(z.string(), scheme, "Expected a map, such as { mid: midpoint }"),
    description: "The solvers to export: a name, and a method or { method, …options }.",
    innerKeys: ["method"],
    isMapOfNames: true,
  },
} satisfies Keys;

/** A scheme's name becomes the name of an export, so it must be an identifier of JavaScript. */
const VALID_NAME = /^[\p{ID_Start}$_][\p{ID_Continue}$]{0,79}$/u;

export const schemeSection: Section<typeof SCHEME_KEYS> = {
  checkSlips({ file: { schemes = {} }, source }) {
    // `schemes: { method: gauss, stages: 3 }` has the shape of two schemes.
    if (typeof schemes.method === "string" && Object.keys(schemes).length > 1) {
      source.atKey(["schemes", "method"])(
        `A scheme needs a name: schemes: { mine: { method: ${schemes.method}, … } }.`,
      );
    }
    for (const [name, options] of Object.entries(schemes)) {
      if (!isMap(options)) continue;
      for (const [key, value] of Object.entries(options)) {
        if (value === null) source.atKey(["schemes", name, key])(missingValueMessage(key));
      }
    }
  },

  read({ file, source }) {
    const schemes = Object.entries(file.schemes ?? {}).map(([name, written]): SchemeRequest => {
      const path = ["schemes", name];
      if (!VALID_NAME.test(name)) {
        source.atKey(path)(
          `"${name}" cannot be exported. Name a scheme with letters, digits and _.`,
        );
      }
      const { method, ...options } = typeof written === "string" ? { method: written } : written;
      return { name, method, options, at: source.under(path) };
    });
    return { schemes };
  },
};
