/** Tells whether the process that left a file is still running. */
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { hashOfText } from "./hashes.js";
import { ifPossible } from "./target.js";

export interface Owner {
  /** Process ids mean something only within one machine, or container, between two boots. */
  readonly machine: string;
  readonly pid: number;
  /** Tells the process from a later one with its id. It is 0 where the system does not say. */
  readonly startTime: number;
}

/** Fields 3 and 22 in proc(5). They follow the program's name, which may hold any character. */
function linuxStatusOf(pid: number): { isZombie: boolean; startTime: number } | undefined {
  const text = ifPossible(() => readFileSync(`/proc/${pid}/stat`, "utf8"));
  const fields = text?.slice(text.lastIndexOf(")") + 2).split(" ");
  return fields && { isZombie: fields[0] === "Z", startTime: Number(fields[19]) };
}

function describeThisProcess(): Owner {
  const boot = ifPossible(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  const container = ifPossible(() => readlinkSync("/proc/self/ns/pid"));
  return {
    machine: hashOfText([hostname(), boot, container].join()).slice(0, 8),
    pid: process.pid,
    startTime: linuxStatusOf(process.pid)?.startTime ?? 0,
  };
}

let self: Owner | undefined;

export function thisProcess(): Owner {
  return (self ??= describeThisProcess());
}

/** Undefined for a process of another machine, which cannot be asked. */
export function isRunning({ machine, pid, startTime }: Owner): boolean | undefined {
  if (machine !== thisProcess().machine) return undefined;
  const status = linuxStatusOf(pid);
  if (status) return !status.isZombie && status.startTime === startTime;
  try {
    // Signal 0 is not sent: it only tests that the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
