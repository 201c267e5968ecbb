// The coloured image of a map: its HEALPix pixels, and the finer patch where the server has sent one.
import { PALETTES, unpacked } from "../plots/style.js"
import { nsideOf, pixelAt } from "./healpix.js"
import { Lookup } from "./lookup.js"
import { columnAt, HIDDEN_LEVEL, levelStep, rowAt, topLevel } from "./values.js"

/** @import {Camera} from "./camera.js" */
/** @import {Bitmap} from "../plots/style.js" */
/** @import {ImageItem, Patch, Quantised, Sky} from "../plots/types.js" */

const HIDDEN_COLOUR = 0x40909090
// The most pixels of an image. A patch is smooth, and looks the same with fewer.
const PIXELS = { fine: 700_000, smooth: 140_000, rough: 50_000, survey: 10_000 }
// Below this zoom, a moving map looks as good without its patch.
const LEAST_SCALE_FOR_ROUGH_PATCH = 2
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
  const { classes } = map
  if (!classes) return PALETTES[map.palette ?? "viridis"]
  const colours = unpacked(classes.map(({ colour }) => colour.slice(1)).join(""))
  return Uint32Array.from({ length: 256 }, (_, shade) => colours[Math.floor((shade * classes.length) / 256)])
}

/**
 * The place in the palette of each level; NaN for the hidden one.
 * @param {Quantised} source
 * @param {Sky} map
 */
function shadesOf(source, { limits: [low, high] }) {
  const perValue = 256 / (high - low)
  const perLevel = levelStep(source) * perValue
  const atLevelZero = (source.range[0] - low) * perValue - perLevel
  const shades = new Float32Array(topLevel(source) + 1)
  for (let level = 0; level < shades.length; level++) {
    const shade = atLevelZero + level * perLevel
    shades[level] = Math.max(0, Math.min(shade, 255))
  }
  shades[HIDDEN_LEVEL] = Number.NaN
  shades[topLevel(source)] = 255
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
 * Paints the pixels that are still clear.
 * @param {Uint32Array} pixels
 * @param {Sky} map
 * @param {Int32Array} table
 */
function paintWhole(pixels, map, table) {
  const { levels } = map
  const palette = paletteOf(map)
  const shades = shadesOf(map, map)
  const colours = new Int32Array(shades.length)
  for (let level = 0; level < shades.length; level++) colours[level] = palette[shades[level] | 0]
  colours[HIDDEN_LEVEL] = HIDDEN_COLOUR
  for (let k = 0; k < table.length; k++) {
    if (table[k] >= 0 && pixels[k] === 0) pixels[k] = colours[levels[table[k]]]
  }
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
  const ofLevel = shadesOf(patch, map)
  const shades = new Float32Array(patch.levels.length)
  for (let k = 0; k < shades.length; k++) shades[k] = ofLevel[patch.levels[k]]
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
 * @param {Bitmap} bitmap
 * @returns {ImageItem & {isSharp: boolean}}
 */
export function rasterOf(map, camera, isRough, bitmap) {
  const wantsPatch = isRough ? camera.scale >= LEAST_SCALE_FOR_ROUGH_PATCH : camera.canPan
  const patch = wantsPatch ? map.patch : undefined
  const atRest = patch ? "smooth" : "fine"
  const quality = isRough ? "rough" : atRest
  const lookup = lookupOf(camera, quality)
  const nside = nsideOf(map.levels)
  let isSharp = false
  const image = bitmap.drawn(lookup.columns, lookup.rows, (pixels) => {
    isSharp = Boolean(patch && paintPatch(pixels, map, patch, lookup))
    if (isSharp) return
    const table = camera.keep(`healpix ${quality} ${nside}`, () => healpixTable(lookup, nside))
    paintWhole(pixels, map, table)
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
