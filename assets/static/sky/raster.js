// The coloured image of a map: its HEALPix pixels, and the finer patch where the server has sent one.
import { imageOf, PALETTES } from "../plots/style.js"
import { nsideOf, pixelAt } from "./healpix.js"
import { Lookup } from "./lookup.js"
import { columnAt, HIDDEN_LEVEL, levelStep, rowAt, topLevel } from "./values.js"

/** @import {Camera} from "./camera.js" */
/** @import {ImageItem, Patch, Quantised, Sky} from "../plots/types.js" */

const HIDDEN_COLOUR = 0x40909090
const PIXELS = { fine: 300_000, rough: 70_000, survey: 10_000 }
// The share by which a patch reaches past the screen on each side.
const PATCH_MARGIN = 0.04

/**
 * @param {Camera} camera
 * @param {keyof typeof PIXELS} quality
 */
function lookupOf(camera, quality) {
  return camera.keep(`lookup ${quality}`, () => new Lookup(camera, PIXELS[quality]))
}

/** @param {Sky} map */
export function paletteOf(map) {
  return PALETTES[map.palette ?? "viridis"]
}

/**
 * Each value's place in the palette; NaN where it is hidden.
 * @param {Quantised} source
 * @param {Sky} map
 */
function shadesOf(source, { limits: [low, high] }) {
  const { levels } = source
  const top = topLevel(source)
  const perValue = 256 / (high - low)
  const perLevel = levelStep(source) * perValue
  const atLevelOne = (source.range[0] - low) * perValue
  const shades = new Float32Array(levels.length)
  for (let k = 0; k < levels.length; k++) {
    const shade =
      levels[k] === top ? 255 : Math.max(0, Math.min(255, atLevelOne + (levels[k] - 1) * perLevel))
    shades[k] = levels[k] === HIDDEN_LEVEL ? Number.NaN : shade
  }
  return shades
}

/**
 * The HEALPix pixel under each pixel of the image, or −1.
 * @param {Lookup} lookup
 * @param {number} nside
 */
function healpixTable({ theta, phi }, nside) {
  const table = new Int32Array(theta.length)
  for (let k = 0; k < table.length; k++)
    table[k] = Number.isNaN(theta[k]) ? -1 : pixelAt(nside, theta[k], phi[k])
  return table
}

/**
 * @param {Uint32Array} pixels
 * @param {Sky} map
 * @param {Int32Array} table
 */
function paintWhole(pixels, map, table) {
  const palette = paletteOf(map)
  const shades = shadesOf(map, map)
  const colours = new Uint32Array(shades.length)
  for (let k = 0; k < shades.length; k++) {
    colours[k] = Number.isNaN(shades[k]) ? HIDDEN_COLOUR : palette[shades[k] | 0]
  }
  for (let k = 0; k < table.length; k++) if (table[k] >= 0) pixels[k] = colours[table[k]]
}

/**
 * Interpolates between the patch's points. Tells whether it covered all of the sky in the image.
 * @param {Uint32Array} pixels
 * @param {Sky} map
 * @param {Patch} patch
 * @param {Lookup} lookup
 */
function paintPatch(pixels, map, patch, { theta, phi }) {
  const palette = paletteOf(map)
  const shades = shadesOf(patch, map)
  const [rows, columns] = patch.shape
  let isWhole = true
  for (let k = 0; k < pixels.length; k++) {
    if (Number.isNaN(theta[k])) continue
    const row = rowAt(patch, theta[k])
    const column = columnAt(patch, phi[k])
    if (row < -0.5 || row > rows - 0.5 || column > columns - 0.5) {
      isWhole = false
      continue
    }
    const above = Math.min(row | 0, rows - 2)
    const left = Math.min(column | 0, columns - 2)
    const at = above * columns + left
    const upper = shades[at] + (column - left) * (shades[at + 1] - shades[at])
    const lower = shades[at + columns] + (column - left) * (shades[at + columns + 1] - shades[at + columns])
    const shade = upper + (row - above) * (lower - upper)
    pixels[k] = Number.isNaN(shade) ? HIDDEN_COLOUR : palette[Math.max(0, Math.min(255, shade | 0))]
  }
  return isWhole
}

/**
 * The image, and whether all of it came from the patch.
 * @param {Sky} map
 * @param {Camera} camera
 * @param {boolean} isRough
 * @returns {ImageItem & {isSharp: boolean}}
 */
export function rasterOf(map, camera, isRough) {
  const quality = isRough ? "rough" : "fine"
  const lookup = lookupOf(camera, quality)
  const nside = nsideOf(map.levels)
  const patch = camera.canPan ? map.patch : undefined
  let isSharp = false
  const image = imageOf(lookup.columns, lookup.rows, (pixels) => {
    isSharp = Boolean(patch && paintPatch(pixels, map, patch, lookup))
    if (isSharp) return
    const table = camera.keep(`healpix ${quality} ${nside}`, () => healpixTable(lookup, nside))
    paintWhole(pixels, map, table)
    if (patch) paintPatch(pixels, map, patch, lookup)
  })
  const outline = camera.keep("outline", () => camera.path({ type: "Sphere" }))
  return { image, box: lookup.box, outline, isSharp }
}

/**
 * The least and the greatest of the values at which theta is on the sky, with a margin.
 * @param {Lookup[]} lookups
 * @param {"theta" | "phi"} angle
 */
function extentOf(lookups, angle) {
  let low = Infinity
  let high = -Infinity
  for (const lookup of lookups) {
    lookup[angle].forEach((value, k) => {
      if (Number.isNaN(lookup.theta[k])) return
      low = Math.min(low, value)
      high = Math.max(high, value)
    })
  }
  const margin = PATCH_MARGIN * (high - low)
  return [low - margin, high + margin]
}

/**
 * The box in theta and phi that holds all that these cameras see; null if they see the whole sky.
 * @param {Camera[]} cameras
 */
export function patchToAskFor(cameras) {
  if (!cameras.some((camera) => camera.canPan)) return null
  const lookups = cameras.map((camera) => lookupOf(camera, "survey"))
  const [thetaLow, thetaHigh] = extentOf(lookups, "theta")
  const [phiLow, phiHigh] = extentOf(lookups, "phi")
  const isAllRound = phiHigh - phiLow >= 2 * Math.PI
  const phis = isAllRound ? [0, 2 * Math.PI] : [phiLow, phiHigh]
  return [Math.max(thetaLow, 0), Math.min(thetaHigh, Math.PI), ...phis]
}
