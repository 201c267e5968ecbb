// The colours and type that pictures share with the page.
import { one } from "../page/dom.js"

// Sizes of lines and marks are given for type of this size, and grow with it.
export const USUAL_TYPE = 12
const THEMED = ["ink", "muted", "faint", "grid", "card"]
export const FONT = getComputedStyle(document.body).fontFamily
const ruler = contextOf(document.createElement("canvas"))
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
export function unpacked(hex) {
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

/** Pixels to draw into. They are kept from one drawing to the next, since making them takes longer. */
export class Bitmap {
  canvas = document.createElement("canvas")
  #content = new ImageData(1, 1)

  /**
   * The image whose pixels `fill` writes, row by row from the top. They start out clear.
   * @param {number} width
   * @param {number} height
   * @param {(pixels: Uint32Array) => void} fill
   */
  drawn(width, height, fill) {
    if (this.#content.width !== width || this.#content.height !== height) {
      this.#content = new ImageData(width, height)
      Object.assign(this.canvas, { width, height })
    }
    fill(new Uint32Array(this.#content.data.buffer).fill(0))
    contextOf(this.canvas).putImageData(this.#content, 0, 0)
    return this.canvas
  }
}

/**
 * One that draws in main memory, where the maps are made. Many lecture rooms' computers have no fast GPU.
 * @param {HTMLCanvasElement} canvas
 */
export function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }))
}
