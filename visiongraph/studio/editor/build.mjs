// Writes the bundle, and the licence of every package that is in it.
import { readFileSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const { metafile } = buildSync({
  entryPoints: ["entry.js"],
  outfile: "../assets/codemirror.js",
  bundle: true,
  minify: true,
  format: "esm",
  metafile: true,
  banner: { js: "// CodeMirror, by Marijn Haverbeke and others. See codemirror-licences.txt." },
});
const folders = Object.keys(metafile.inputs).map((path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/));
const licences = [...new Set(folders.filter(Boolean).map(([folder]) => folder))].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`));
  return `${name} ${version}\n\n${readFileSync(`${folder}/LICENSE`, "utf8").trim()}\n`;
});
writeFileSync("../assets/codemirror-licences.txt", licences.join(`\n${"-".repeat(80)}\n\n`));
