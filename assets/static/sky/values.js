// What a map's levels stand for; app/plots/sky.py makes them.
import { nsideOf, pixelAt } from "./healpix.js"

/** @import {Patch, Quantised, Sky} from "../plots/types.js" */

export const HIDDEN_LEVEL = 0
const TURN = 2 * Math.PI

/**
 * The level of an infinite value.
 * @param {Quantised} map
 */
export function topLevel({ levels }) {
  return 2 ** (8 * levels.BYTES_PER_ELEMENT) - 1
}

/**
 * The value of one level more.
 * @param {Quantised} map
 */
export function levelStep(map) {
  const [low, high] = map.range
  return (high - low) / (topLevel(map) - 2)
}

/**
 * The fractional row of a patch at this theta.
 * @param {Patch} patch
 * @param {number} theta
 */
export function rowAt({ box, shape }, theta) {
  return ((theta - box[0]) / (box[1] - box[0])) * (shape[0] - 1)
}

/**
 * The fractional column at this phi, whichever turn it is given in.
 * @param {Patch} patch
 * @param {number} phi
 */
export function columnAt({ box, shape }, phi) {
  const turns = (phi - box[2]) / TURN
  return (((turns - Math.floor(turns)) * TURN) / (box[3] - box[2])) * (shape[1] - 1)
}

/**
 * From the patch where that reaches, and else from the whole map.
 * @param {Sky} map
 * @param {number} theta
 * @param {number} phi
 * @returns {[source: Quantised, level: number]}
 */
function levelAt(map, theta, phi) {
  const { patch } = map
  if (patch) {
    const [rows, columns] = patch.shape
    const row = Math.round(rowAt(patch, theta))
    const column = Math.round(columnAt(patch, phi))
    if (row >= 0 && row < rows && column < columns) return [patch, patch.levels[row * columns + column]]
  }
  return [map, map.levels[pixelAt(nsideOf(map.levels), theta, phi)]]
}

/**
 * The value at a position as text, to the precision that was sent.
 * @param {Sky} map
 * @param {number} theta
 * @param {number} phi
 */
export function valueAt(map, theta, phi) {
  const [source, level] = levelAt(map, theta, phi)
  if (level === HIDDEN_LEVEL) return "hidden"
  if (level === topLevel(source)) return "∞"
  const value = source.range[0] + (level - 1) * levelStep(source)
  if (map.classes) return map.classes[Math.floor(value)].name
  if (map.log) return `${map.floored && level === 1 ? "< " : ""}${Number((10 ** value).toPrecision(3))}`
  const digits = Math.round(-Math.log10(levelStep(source)))
  return value.toFixed(Math.max(0, Math.min(4, digits)))
}
