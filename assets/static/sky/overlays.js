// What is drawn over a map: its grid, coasts, rings, outlines, sites and marks.
import { edged, markPath } from "../plots/marks.js"
import { geoCircle, geoGraticule } from "../vendor/d3.js"
import { DEGREES, lonLat } from "./camera.js"

/** @import {Camera} from "./camera.js" */
/** @import {Outline, Overlay, PathItem, Point, Sky, Style} from "../plots/types.js" */

const GRID_STEPS = [30, 15, 10, 5, 2, 1, 0.5]
// Pixels, for type of the usual size.
const MARK_RADIUS = 10
const LARGEST_ENCLOSED = 26
const DOT_RADIUS = 3.5
const OVERLAY_RADIUS = 4.5
const ARM_LENGTH = 9
/** @type {Style} */
export const RING_STYLE = { colour: "#ffffff", dash: [2, 3], label: "equal delay", onMap: true }
/** @type {object | null} */
let coastlines = null

export async function loadCoastlines() {
  coastlines ??= await (await fetch(new URL("../vendor/coastlines.json", import.meta.url))).json()
}

/**
 * The degrees between meridians, and between parallels.
 * @param {Camera} camera
 * @returns {Point}
 */
export function gridSteps({ centre, scale, isGlobe }) {
  const between = (/** @type {number} */ most) => GRID_STEPS.find((degrees) => degrees <= most) ?? 0.5
  if (scale < 1.5) return [isGlobe ? 30 : 60, 30]
  // Meridians close in towards the poles, and their labels need more room than those of parallels.
  const crowding = (isGlobe ? 1 : 1.5) / Math.max(Math.cos(centre.lat / DEGREES), 0.01)
  return [between((50 * crowding) / scale), between(50 / scale)]
}

/** @param {Camera} camera */
function gridPath(camera) {
  const steps = gridSteps(camera)
  // Only what can be in view is drawn, or a fine grid would have a thousand lines.
  const reach = 240 / camera.scale
  const { lon, lat } = camera.centre
  const south = Math.max(lat - reach, -90)
  const north = Math.min(lat + reach, 90)
  const across = Math.min((2 * reach) / Math.max(Math.cos(Math.max(-south, north) / DEGREES), 1e-6), 180)
  /** @type {[Point, Point]} */
  const extent = [
    [lon - across, south + 1e-6],
    [lon + across, north - 1e-6],
  ]
  const grid = geoGraticule().extent(extent).stepMajor([360, 360]).stepMinor(steps)
  return camera.path(grid.precision(Math.min(steps[1] / 4, 2.5))())
}

/**
 * @param {Sky} map
 * @param {Camera} camera
 * @param {number} unit
 * @returns {PathItem[]}
 */
export function groundItems(map, camera, unit) {
  const grid = camera.keep("grid", () => gridPath(camera))
  const items = [{ path: grid, stroke: "#ffffff", width: 0.7 * unit, opacity: 0.28 }]
  if ((camera.isGlobe || map.coasts) && !map.celestial && coastlines) {
    const path = camera.keep("coasts", () => camera.path(coastlines, true))
    items.push({ path, stroke: "#ffffff", width: 0.8 * unit, opacity: 0.8 })
  }
  return items
}

/**
 * @param {{centre: Point, radius: number}} circle
 * @param {Camera} camera
 */
function circlePath({ centre, radius }, camera) {
  const { coordinates } = geoCircle()
    .center(lonLat(centre))
    .radius(radius * DEGREES)
    .precision(1)()
  return camera.path({ type: "MultiLineString", coordinates }, true)
}

/**
 * @param {NonNullable<Sky["rings"]>} rings
 * @param {Camera} camera
 * @param {number} unit
 * @returns {PathItem[]}
 */
export function ringItems(rings, camera, unit) {
  return rings.flatMap((ring) => {
    const path = circlePath(ring, camera)
    const style = { ...RING_STYLE, ...ring }
    const dash = style.dash?.map((length) => length * unit)
    return [
      { path, stroke: "#000000", width: 1.6 * unit, opacity: 0.45 },
      { path, stroke: style.colour, width: 1.6 * unit, dash },
    ]
  })
}

/**
 * @param {Outline[]} outlines
 * @param {Camera} camera
 * @param {number} unit
 * @returns {PathItem[]}
 */
export function outlineItems(outlines, camera, unit) {
  // Around a region of a few pixels, a line of full width would be all that shows.
  const width = unit * Math.min(0.6 + camera.radius / 600, 1.5)
  return outlines.map(({ lon, lat, colour, dash }) => {
    const coordinates = Array.from(lon, (radians, k) => [radians * DEGREES, lat[k] * DEGREES])
    const path = camera.path({ type: "LineString", coordinates }, true)
    return { path, stroke: colour, width, dash: dash?.map((length) => length * unit) }
  })
}

/**
 * Each site as its two arms, which point as they do on the ground.
 * @param {NonNullable<Sky["sites"]>} sites
 * @param {Camera} camera
 * @param {number} unit
 * @returns {PathItem[]}
 */
export function siteItems(sites, camera, unit) {
  const length = ARM_LENGTH * unit * Math.min(Math.max(camera.radius / 130, 0.8), 1.8)
  return sites.flatMap(({ zenith, arms, colour }, index) => {
    const corner = camera.place(zenith)
    const [one, other] = arms.map((arm) => camera.place(arm))
    if (!corner || !one || !other) return []
    // A second detector at the same place is drawn shorter, so that both show.
    const isTwin = sites.slice(0, index).some((site) => String(site.zenith) === String(zenith))
    const reach = isTwin ? 0.55 * length : length
    const [x, y] = corner
    /** @param {Point} towards */
    const end = ([toX, toY]) => {
      const scale = reach / Math.hypot(toX - x, toY - y)
      return `${x + scale * (toX - x)} ${y + scale * (toY - y)}`
    }
    return edged({ path: `M${end(one)}L${x} ${y}L${end(other)}`, stroke: colour, width: 1.7 * unit })
  })
}

/**
 * @param {Overlay} overlay
 * @param {Camera} camera
 * @param {number} unit
 * @returns {PathItem[]}
 */
export function overlayItems({ points, sizes, colour, circle }, camera, unit) {
  // Each dot is an item of its own, so that a heap of them still shows their edges.
  const dots = points.flatMap((point, k) => {
    const place = camera.place(point)
    if (!place) return []
    const path = markPath("dot", [place], (sizes?.[k] ?? 1) * OVERLAY_RADIUS * unit)
    return { path, fill: colour, stroke: "#000000", width: unit }
  })
  if (!circle) return dots
  return [...dots, ...edged({ path: circlePath(circle, camera), stroke: colour, width: 1.5 * unit })]
}

/**
 * A mark would cover a region of about its own size, and so grows to stand around it.
 * @param {Point} place
 * @param {Point[]} region
 * @param {number} unit
 */
function radiusAt([x, y], region, unit) {
  const farthest = Math.max(0, ...region.map(([toX, toY]) => Math.hypot(toX - x, toY - y))) / unit
  return unit * (farthest < LARGEST_ENCLOSED ? Math.max(MARK_RADIUS, farthest + 4) : MARK_RADIUS)
}

/**
 * @param {Sky} map
 * @param {Camera} camera
 * @param {number} unit
 * @returns {PathItem[]}
 */
export function markItems({ marks = [], focus }, camera, unit) {
  const region = focus && focus.theta.length > 1 ? camera.placeAll(focus) : []
  return marks.flatMap((mark) => {
    const { marker, colour } = mark
    const places = camera.placeAll(mark)
    if (marker === "dot") {
      const path = markPath(marker, places, DOT_RADIUS * unit)
      return { path, fill: colour, stroke: "#ffffff", width: unit / 2 }
    }
    const paths = places.map((place) => markPath(marker, [place], radiusAt(place, region, unit)))
    return edged({ path: paths.join(""), stroke: colour, width: 1.7 * unit })
  })
}
