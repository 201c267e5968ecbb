// Rebuilds assets/static/vendor from the packages in package.json. Run it with `npm run vendor`.
import { readFileSync, writeFileSync } from "node:fs"
import { build } from "esbuild"
import { mesh } from "topojson-client"

const FOLDER = "assets/static/vendor"

/** The parts of d3 that d3.d.ts names, as one module. Returns the packages that went into it. */
async function bundleD3() {
  const contents = readFileSync(`${FOLDER}/d3.d.ts`, "utf8")
  const { metafile } = await build({
    stdin: { contents, loader: "ts", resolveDir: "." },
    outfile: `${FOLDER}/d3.js`,
    banner: { js: "// Parts of d3, built by tools/vendor.js. The licences are in LICENSE.txt." },
    bundle: true,
    format: "esm",
    metafile: true,
    minify: true,
  })
  const { inputs } = metafile.outputs[`${FOLDER}/d3.js`]
  return new Set(Object.keys(inputs).flatMap((path) => path.match(/^node_modules\/([^/]+)/)?.[1] ?? []))
}

function writeCoastlines() {
  const atlas = JSON.parse(readFileSync("node_modules/world-atlas/land-110m.json", "utf8"))
  const toTenths = (_, value) => (typeof value === "number" ? Math.round(value * 10) / 10 : value)
  writeFileSync(`${FOLDER}/coastlines.json`, JSON.stringify(mesh(atlas, atlas.objects.land), toTenths))
}

function writeLicences(packages) {
  const texts = [...packages].sort().map((name) => {
    const { version } = JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8"))
    return `${name} ${version}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`
  })
  const credit = "coastlines.json is made with Natural Earth (1:110m land), which is in the public domain.\n"
  writeFileSync(`${FOLDER}/LICENSE.txt`, [credit, ...texts].join(`\n${"-".repeat(80)}\n`))
}

writeCoastlines()
writeLicences([...(await bundleD3()), "world-atlas"])
