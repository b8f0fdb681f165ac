import { availableParallelism, cpus } from "node:os";
import { commands } from "./commands.js";
import { lattices } from "./lattices.js";
import { memory } from "./memory.js";
import { optimisation } from "./optimisation.js";
import { speed } from "./speed.js";

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}\n`);
await speed();
await lattices();
await optimisation();
memory();
commands();
