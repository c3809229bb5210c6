// Serves dist/ to this computer alone: node serve.js PORT. The esbuild command would quit without a terminal.

import path from "node:path";
import process from "node:process";
import { context } from "esbuild";

const [host, servedir] = ["127.0.0.1", path.join(import.meta.dirname, "dist")];
try {
  const { port } = await (await context({})).serve({ host, servedir, port: Number(process.argv[2]) });
  console.log(`Open http://${host}:${port}/ in a browser. Ctrl-C stops the server.`);
} catch (error) {
  console.error(`${String(error)}\nChoose another port with --port.`);
  process.exit(1);
}
