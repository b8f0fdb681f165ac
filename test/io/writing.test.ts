import fs, { existsSync, readdirSync, realpathSync, utimesSync, writeFileSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { StagedFile, writeDurably } from "../../generator/io/staged-file.js";
import { thisProcess } from "../../generator/io/writing/processes.js";
import { keepReceipt, receiptOf } from "../../generator/io/writing/receipts.js";
import { scratch, startNode } from "../helpers/command.js";

/** Leaves the lock on a file that a process would, which differs so from this one. */
function leaveLock(folder, name, difference, ageSeconds = 0) {
  const staged = new StagedFile(join(folder, name));
  const [own] = readdirSync(folder);
  staged.discard();
  const tagOf = ({ machine, pid, startTime }) => `-${machine}-${pid}-${startTime}-`;
  const other = tagOf({ ...thisProcess(), ...difference });
  const lock = join(folder, own.replace(tagOf(thisProcess()), other));
  const time = Date.now() / 1000 - ageSeconds;
  writeFileSync(lock, "");
  utimesSync(lock, time, time);
  return lock;
}

const ELSEWHERE = { machine: "00000000" };

test("the bytes are synced before the rename, and the folder after it", () => {
  const calls = [];
  for (const name of ["fsyncSync", "renameSync"]) {
    const original = fs[name];
    const spy = vi.spyOn(fs, name).mockImplementation((...given) => {
      calls.push(name);
      return original(...given);
    });
    onTestFinished(() => {
      spy.mockRestore();
      syncBuiltinESMExports();
    });
  }
  syncBuiltinESMExports();
  const staged = new StagedFile(join(scratch(), "a.csv"));
  staged.write("t\n");
  staged.commit();
  expect(calls).toEqual(["fsyncSync", "renameSync", "fsyncSync"]);
});

test.runIf(process.platform === "linux")("a lock ends even if its process id is used again", () => {
  const folder = scratch();
  leaveLock(folder, "a.csv", { startTime: thisProcess().startTime - 1 });
  new StagedFile(join(folder, "a.csv")).commit();
  expect(readdirSync(folder)).toEqual(["a.csv"]);
});

test.each([
  [29.8, true],
  [8 * 24 * 3600, false],
])("a lock from another machine that was silent for %s s expires; it stays: %s", (age, stays) => {
  const folder = scratch();
  const lock = leaveLock(folder, "a.csv", ELSEWHERE, age);
  new StagedFile(join(folder, "a.csv")).commit();
  expect([existsSync(join(folder, "a.csv")), existsSync(lock)]).toEqual([true, stays]);
});

test("a lock from another machine holds while it is touched", () => {
  const folder = scratch();
  const lock = leaveLock(folder, "a.csv", ELSEWHERE);
  const heartbeat = "setInterval(() => fs.utimesSync(process.argv[1], new Date(), new Date()), 20)";
  startNode(["--eval", heartbeat, lock], folder);
  expect(() => new StagedFile(join(folder, "a.csv"))).toThrow("on another machine");
});

test("a name may be as long as the disk allows", () => {
  const folder = scratch();
  const name = `${"é".repeat(125)}.csv`;
  for (const text of ["1", "2"]) writeDurably(join(folder, name), text, {});
  expect(readdirSync(folder)).toEqual([name]);
});

test("the receipts of files that are gone do not pile up", () => {
  const state = scratch();
  vi.stubEnv("XDG_STATE_HOME", state);
  onTestFinished(() => void vi.unstubAllEnvs());
  const folder = realpathSync(scratch({ kept: "" }));
  keepReceipt(join(folder, "kept"), "hash");
  for (let k = 0; k < 1000; k++) keepReceipt(join(folder, `${k}.csv`), "hash");
  const entries = readdirSync(state, { recursive: true, withFileTypes: true });
  expect(entries.filter((entry) => entry.isFile()).length).toBeLessThanOrEqual(257);
  expect(receiptOf(join(folder, "kept"))).toBe("hash");
});
