import { expect, test } from "vitest";
import { withoutDeadLocals } from "../../../generator/kernel/passes/dead-code.js";
import { written } from "../../../generator/kernel/program/block.js";
import { apply, read } from "../../../generator/kernel/program/values.js";
import { allInstructions } from "../../../generator/kernel/program/walk.js";

const writesIn = (body) =>
  allInstructions(body).flatMap(({ op, local }) => (local ? [`${op} ${local.name}`] : []));

test("a mutable local that is only written is dropped, with what only it reads", () => {
  const body = written((block) => {
    const source = block.mutable("source", 1);
    const unread = block.mutable("unread", 0);
    const count = block.mutable("count", 3);
    const again = block.mutable("again", true);
    block.doWhile(again, (loop) => {
      loop.set(again, apply("<", 0, read(count)));
      loop.set(unread, loop.define(read(source), "copy"));
      loop.set(count, 0);
    });
  });
  expect(writesIn(withoutDeadLocals(body))).toEqual([
    "let count",
    "let again",
    "set again",
    "set count",
  ]);
});

test("a mutable local that only later code reads stays", () => {
  const live = new Set();
  const body = written((block) => {
    const total = block.mutable("total", 0);
    block.set(total, 1);
    live.add(total);
  });
  expect(writesIn(withoutDeadLocals(body, live))).toEqual(["let total", "set total"]);
});
