// What stands around a map and never on it: the angles of its grid, and its colour bar.
import { Bitmap, textWidth } from "../plots/style.js"
import { exponentTicks, roundTicks, spacedOut, withMinus } from "../plots/ticks.js"
import { aroundZero, DEGREES } from "./camera.js"
import { skyBox } from "./lookup.js"
import { gridSteps } from "./overlays.js"
import { paletteOf } from "./raster.js"

/** @import {Camera, Stage} from "./camera.js" */
/** @import {Item, Point, Room, Sky, TextItem} from "../plots/types.js" */

// All in units of the type's size. A narrower map has no room for its angles.
const LEAST_WIDTH_FOR_ANGLES = 28
const LINE = 1.35
const BAR_HEIGHT = 0.6
const WIDEST_BAR = 24

/** @param {Room} room */
function hasAngles({ width, type }) {
  return width >= LEAST_WIDTH_FOR_ANGLES * type
}

/**
 * The box that is left for the sky, and how much of its left the latitudes take when the map is zoomed.
 * @param {Room} room
 * @returns {Stage}
 */
export function stageIn(room) {
  const { width, height, type } = room
  const below = (hasAngles(room) ? LINE : 0) + BAR_HEIGHT + LINE + 0.4
  const margin = hasAngles(room) ? Math.ceil(textWidth("Dec −88°", type) + type / 2) : 0
  return { width, height: Math.max(Math.floor(height - below * type), 1), margin }
}

/**
 * The pixels along a line at which an angle passes a multiple of `step`, with that multiple.
 * @param {Point[]} pixels
 * @param {(pixel: Point) => number | undefined} angleAt
 * @param {number} step
 * @returns {[Point, number][]}
 */
function crossings(pixels, angleAt, step) {
  const angles = pixels.map(angleAt)
  return pixels.flatMap((pixel, k) => {
    const [before, after] = [angles[k - 1], angles[k]]
    if (before === undefined || after === undefined) return []
    const ahead = before + aroundZero(after - before)
    const passed = step * Math.floor(Math.max(before, ahead) / step)
    return passed > Math.min(before, ahead) ? [[pixel, passed]] : []
  })
}

/**
 * Meridians are named where they leave the foot of the map, or else under where they cross its middle.
 * @param {Sky} map
 * @param {Camera} camera
 * @param {Room} room
 * @returns {TextItem[]}
 */
function meridianLabels(map, camera, room) {
  const box = skyBox(camera)
  const foot = box.y + box.height - 1
  const isFilled = Boolean(camera.locate([box.x + 1, foot]))
  const y = foot + 0.7 * LINE * room.type
  if (camera.isGlobe && !isFilled) {
    const { lon, lat } = camera.centre
    const text = `centre: ${longitudeText(map, Math.round(lon), true)}, ${latitudeText(map, Math.round(lat), true)}`
    return [{ text, x: camera.middle[0], y, colour: "muted", align: "center" }]
  }
  /** @type {Point[]} */
  const row = Array.from({ length: box.width }, (_, k) => [box.x + k, isFilled ? foot : camera.middle[1]])
  const longitudeAt = (/** @type {Point} */ pixel) => camera.locate(pixel)?.map((angle) => angle * DEGREES)[1]
  const found = crossings(row, longitudeAt, gridSteps(camera)[0])
  const where = isFilled ? "" : ` (${camera.canPan ? "mid-height" : "equator"} scale)`
  const named = Math.floor(found.length / 2)
  /** @type {TextItem[]} */
  const texts = found.map(([[x], lon], k) => {
    const text = longitudeText(map, lon, k === named) + (k === named ? where : "")
    return { text, x, y, colour: "muted", align: "center" }
  })
  return spacedOut(texts, room.type, room.width, named)
}

/**
 * Parallels are named to the left of where they meet the edge, if there is room.
 * @param {Sky} map
 * @param {Camera} camera
 * @param {Room} room
 * @returns {TextItem[]}
 */
function parallelLabels(map, camera, room) {
  const box = skyBox(camera)
  if (camera.isGlobe && !camera.locate([box.x + 1, box.y + 1])) return []
  const along = camera.isGlobe ? box.x + 1 : camera.middle[0]
  /** @type {Point[]} */
  const column = Array.from({ length: box.height }, (_, k) => [along, box.y + k])
  const latitudeAt = (/** @type {Point} */ pixel) =>
    camera.locate(pixel)?.map((angle) => 90 - angle * DEGREES)[0]
  /** @param {number} y */
  const edgeAt = (y) => {
    if (camera.isGlobe) return box.x
    const near = [-0.6, 0.6].map((lines) => camera.parallelAt(y + lines * room.type).pixelsPerDegree)
    return Math.max(box.x, camera.middle[0] - 180 * Math.max(...near))
  }
  return crossings(column, latitudeAt, gridSteps(camera)[1]).flatMap(([[, y], lat], k) => {
    const x = edgeAt(y) - room.type / 3
    const texts = [latitudeText(map, lat, k === 0), latitudeText(map, lat, false)]
    const text = texts.find((words) => textWidth(words, room.type) <= x)
    return text && y > room.type / 2 ? [{ text, x, y, colour: "muted", align: "right" }] : []
  })
}

/** @type {(map: Sky, lon: number, isNamed: boolean) => string} */
function longitudeText(map, lon, isNamed) {
  const name = map.celestial ? "RA " : "φ "
  return `${isNamed ? name : ""}${(lon + 360) % 360}°`
}

/** @type {(map: Sky, lat: number, isNamed: boolean) => string} */
function latitudeText(map, lat, isNamed) {
  const name = map.celestial ? "Dec " : "θ "
  return `${isNamed ? name : ""}${withMinus(map.celestial ? lat : 90 - lat)}°`
}

/**
 * With its title beside it, where that fits.
 * @param {Sky} map
 * @param {Camera} camera
 * @param {Room} room
 * @returns {Item[]}
 */
function colourBar(map, camera, room) {
  const { type } = room
  const sky = skyBox(camera)
  const titleWidth = hasAngles(room) ? textWidth(map.label, type) + type : 0
  const width = Math.min(room.width - titleWidth - 2 * type, WIDEST_BAR * type)
  const x = (room.width - width + titleWidth) / 2
  const y = sky.y + sky.height + ((hasAngles(room) ? LINE : 0) + 0.4) * type
  const height = BAR_HEIGHT * type

  const [low, high] = map.limits
  const ticks = (map.log ? exponentTicks : roundTicks)(low, high, Math.floor(width / (5 * type)))
  /** @type {TextItem[]} */
  const texts = ticks.map(([value, text]) => {
    const along = x + (width * (value - low)) / (high - low)
    return { text, x: along, y: y + height + 0.55 * LINE * type, colour: "muted", align: "center" }
  })
  const strip = () => new Bitmap().drawn(256, 1, (pixels) => pixels.set(paletteOf(map)))
  const image = camera.keep(`bar ${map.palette}`, strip)
  /** @type {Item[]} */
  const items = [{ image, box: { x, y, width, height } }, ...spacedOut(texts, type, room.width)]
  if (titleWidth)
    items.push({ text: map.label, x: x - type, y: y + height / 2, colour: "muted", align: "right" })
  return items
}

/**
 * @param {Sky} map
 * @param {Camera} camera
 * @param {Room} room
 * @returns {Item[]}
 */
export function marginItems(map, camera, room) {
  const angles = () => [...meridianLabels(map, camera, room), ...parallelLabels(map, camera, room)]
  return [
    ...(hasAngles(room) ? camera.keep(`angles ${room.type}`, angles) : []),
    ...(map.classes ? [] : colourBar(map, camera, room)),
  ]
}
