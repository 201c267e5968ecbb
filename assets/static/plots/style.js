// The colours and type that pictures share with the page.
import { one } from "../page/dom.js"

// Sizes of lines and marks are given for type of this size, and grow with it.
export const USUAL_TYPE = 12
const THEMED = ["ink", "muted", "faint", "grid", "card"]
export const FONT = getComputedStyle(document.body).fontFamily
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"))
/** @type {Map<string, string>} */
const themed = new Map()

/**
 * 256 colours each, packed as a canvas holds them.
 * @type {Record<string, Uint32Array>}
 */
export const PALETTES = Object.fromEntries(
  Object.entries(JSON.parse(one("#palettes").textContent)).map(([name, hex]) => [name, unpacked(hex)]),
)

/** @param {string} hex Six digits a colour. */
function unpacked(hex) {
  const opaque = hex.replace(/.{6}/g, "$&ff")
  const bytes = Uint8Array.from(opaque.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16))
  return new Uint32Array(bytes.buffer)
}

/** @param {string} name A CSS colour, or the name of one of the theme's. */
export function colour(name) {
  if (!THEMED.includes(name)) return name
  const key = `${document.documentElement.dataset.theme} ${name}`
  const value = themed.get(key) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`)
  themed.set(key, value)
  return value
}

/**
 * @param {string} text
 * @param {number} type
 */
export function textWidth(text, type) {
  ruler.font = `${type}px ${FONT}`
  return ruler.measureText(text).width
}

/**
 * An image whose pixels `fill` writes, row by row from the top.
 * @param {number} width
 * @param {number} height
 * @param {(pixels: Uint32Array) => void} fill
 */
export function imageOf(width, height, fill) {
  const content = new ImageData(width, height)
  fill(new Uint32Array(content.data.buffer))
  const image = Object.assign(document.createElement("canvas"), { width, height })
  image.getContext("2d")?.putImageData(content, 0, 0)
  return image
}
