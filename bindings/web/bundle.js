// Bundles the page into dist/. The module and its glue are in generated/ by then.

import { copyFile, mkdir, readdir, readFile } from "node:fs/promises";
import { createHash } from "node:crypto";
import path from "node:path";
import { build } from "esbuild";

const here = import.meta.dirname;
const folder = path.join(here, "dist");

/**
 * The PDDL files in a folder of the project, each with the name of its domain.
 * @param {string} source
 */
async function pddlFiles(source) {
  const directory = path.join(here, "../..", source);
  const files = (await readdir(directory)).filter((file) => file.endsWith(".pddl")).map(async (file) => {
    const text = await readFile(path.join(directory, file), "utf8");
    const domain = /\(\s*:?domain\s+([^\s()]+)/.exec(text.toLowerCase().replace(/;.*/g, ""))?.[1];
    if (!domain) throw new Error(`${source}/${file} names no domain`);
    return { name: path.basename(file, ".pddl"), text, domain };
  });
  return (await Promise.all(files)).sort((one, other) => one.name.localeCompare(other.name, "en"));
}

const problems = await pddlFiles("problems");
const examples = (await pddlFiles("domains")).map(({ name, text, domain }) => {
  return { name, text, problems: problems.filter((problem) => problem.domain === domain) };
});

const options = { absWorkingDir: here, bundle: true, minify: true, target: "es2022" };
const worker = await build({ ...options, entryPoints: ["page/worker.ts"], write: false });
const module = path.join(here, "generated/mplan_web_bg.wasm");
// A browser must not pair a new page with the module that it has cached.
const version = createHash("sha256").update(await readFile(module)).digest("hex").slice(0, 12);
const constants = { workerSource: worker.outputFiles[0]?.text, moduleFile: `mplan.wasm?${version}`, examples };

await mkdir(folder, { recursive: true });
await copyFile(module, path.join(folder, "mplan.wasm"));
for (const file of ["index.html", "style.css"]) await copyFile(path.join(here, "page", file), path.join(folder, file));
await build({ ...options, entryPoints: ["page/main.ts"], outdir: folder, define: { BUILD: JSON.stringify(constants) } });
