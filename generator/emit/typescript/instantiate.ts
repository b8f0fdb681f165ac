import type { Program } from "../../kernel/program/program.js";
import { printProgram } from "./printer.js";

/**
 * Prints a program as JavaScript, and evaluates it. That is safe for any model: the printer takes
 * only numbers and checked identifiers from the model's text.
 */
export function instantiate<F>(program: Program): F {
  const source = printProgram(program, { name: "prepare", typed: false });
  return (new Function(`"use strict"; return ${source}`) as () => F)();
}
