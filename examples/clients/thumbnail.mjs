// node thumbnail.mjs http://127.0.0.1:8080 mask.png thumbnail.png

import { readFile, writeFile } from "node:fs/promises";

const [service, source, target] = process.argv.slice(2);
const reply = await fetch(`${service}/v1/thumbnail?width=64`, { method: "POST", body: await readFile(source) });
if (!reply.ok) throw new Error((await reply.json()).detail);
await writeFile(target, Buffer.from(await reply.arrayBuffer()));
console.log("topology preserved:", reply.headers.get("Topology-Preserved"));
