/** Worker threads, in Node and in a browser. */
import type * as NodeThreads from "node:worker_threads";

export interface Port<Sent, Received> {
  post(message: Sent): void;
  listen(onMessage: (message: Received) => void): void;
}

/** A new listener replaces the one before. */
export interface Thread<Sent, Received> extends Port<Sent, Received> {
  onError(listener: (error: Error) => void): void;
  /** Whether the process waits for this thread before it exits. */
  hold(isHeld: boolean): void;
  stop(): void;
}

const isNode = typeof process === "object" && typeof process.versions?.node === "string";

/** The name is computed, so that a bundler for the browser does not look for the module. */
function nodeModule<T>(name: string): Promise<T> {
  const specifier = `node:${name}`;
  return import(/* @vite-ignore */ /* webpackIgnore: true */ specifier) as Promise<T>;
}

export async function coreCount(): Promise<number> {
  if (!isNode) return navigator.hardwareConcurrency || 1;
  return (await nodeModule<typeof import("node:os")>("os")).availableParallelism();
}

/** Lets timers, signals and input be handled. */
export function pause(): Promise<void> {
  return new Promise((resume) => (isNode ? setImmediate(resume) : setTimeout(resume)));
}

async function startNodeThread<Sent, Received>(): Promise<Thread<Sent, Received>> {
  const { Worker } = await nodeModule<typeof NodeThreads>("worker_threads");
  // In a checkout this file runs as TypeScript, and a new thread has no loader for that.
  const here = import.meta.url;
  const loader = `
    const here = ${JSON.stringify(here)};
    const api = require("node:module").createRequire(here).resolve("tsx/esm/api");
    import(require("node:url").pathToFileURL(api.replace(/cjs$/, "mjs")))
      .then((tsx) => tsx.tsImport("./worker.ts", here));`;
  // Flags such as --input-type, which are right for the main thread, would stop a worker.
  const worker = here.endsWith(".ts")
    ? new Worker(loader, { eval: true, execArgv: [] })
    : new Worker(new URL("./worker.js", here), { execArgv: [] });
  let onMessage: ((message: Received) => void) | undefined;
  let onError: ((error: Error) => void) | undefined;
  worker.on("message", (message: Received) => onMessage?.(message));
  worker.on("error", (error) => onError?.(error));
  worker.on("exit", (code) => onError?.(new Error(`it exited with code ${code}`)));
  return {
    post: (message) => worker.postMessage(message),
    listen: (listener) => (onMessage = listener),
    onError: (listener) => (onError = listener),
    hold: (isHeld) => (isHeld ? worker.ref() : worker.unref()),
    stop: () => void worker.terminate(),
  };
}

export async function startThread<Sent, Received>(): Promise<Thread<Sent, Received>> {
  if (isNode) return startNodeThread();
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  return {
    ...webPort(worker),
    onError: (listener) =>
      (worker.onerror = (event) => listener(new Error(event.message || "its script did not load"))),
    hold: () => undefined,
    stop: () => worker.terminate(),
  };
}

function webPort<Sent, Received>(target: Worker): Port<Sent, Received> {
  return {
    post: (message) => target.postMessage(message),
    listen: (onMessage) => (target.onmessage = ({ data }) => onMessage(data as Received)),
  };
}

/** A worker's line to the thread that started it. */
export async function parentPort<Sent, Received>(): Promise<Port<Sent, Received>> {
  if (!isNode) return webPort(self as unknown as Worker);
  const { parentPort: port } = await nodeModule<typeof NodeThreads>("worker_threads");
  return {
    post: (message) => port?.postMessage(message),
    listen: (onMessage) => port?.on("message", onMessage),
  };
}
