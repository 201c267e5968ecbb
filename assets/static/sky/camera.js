// How the sky lies on the screen: a Mollweide map or a globe, zoomed to a centre.
import { holds } from "../plots/chart.js"
import { geoDistance, geoMollweide, geoOrthographic, geoPath } from "../vendor/d3.js"

/** @import {Point, Positions} from "../plots/types.js" */
/** @import {Zoom} from "../page/link.js" */
/** @typedef {{width: number, height: number, margin: number}} Stage */

export const DEGREES = 180 / Math.PI
/** @type {Zoom} */
export const WHOLE_SKY = { scale: 1, lon: 0, lat: 0 }
// From this zoom on, a tenth of a degree is more than a pixel or two.
const FINE_SCALE = 8
// Pixels by which a drawn line may miss its curve.
const PRECISION = 0.15

/**
 * Degrees of longitude and latitude, as d3 takes them.
 * @param {Point} position [theta, phi]
 * @returns {Point}
 */
export function lonLat([theta, phi]) {
  return [phi * DEGREES, 90 - theta * DEGREES]
}

/**
 * From −180 to 180.
 * @param {number} lon
 */
export function aroundZero(lon) {
  return lon - 360 * Math.round(lon / 360)
}

/** @type {(value: number, limit: number) => number} */
const limited = (value, limit) => Math.max(-limit, Math.min(limit, value))

export class Camera {
  /** @type {Map<string, any>} */
  #kept = new Map()

  /**
   * @param {Stage} stage
   * @param {Zoom} zoom
   * @param {boolean} isGlobe
   * @param {boolean} isCelestial Then longitude grows to the left, as it does on the sky seen from within.
   */
  constructor({ width, height, margin }, zoom, isGlobe, isCelestial) {
    // The whole sky has empty corners in which its latitudes can stand, and needs no margin.
    const left = zoom.scale > 1 ? margin : 0
    const area = { x: left, y: 0, width: width - left, height }
    this.area = area
    this.scale = zoom.scale
    this.isGlobe = isGlobe
    this.sign = isCelestial ? -1 : 1
    /** @type {Point} */
    this.middle = [width / 2, height / 2]
    // Pixels from the equator to a pole.
    this.radius = (zoom.scale * Math.min(height, isGlobe ? width : width / 2)) / 2
    this.projection = (isGlobe ? this.#globe(zoom) : this.#flat(zoom)).reflectX(isCelestial)
    this.projection.clipExtent([
      [area.x - 2, area.y - 2],
      [area.x + area.width + 2, area.y + area.height + 2],
    ])
    const [lon, lat] = this.projection.invert?.(this.middle) ?? [0, 0]
    // Where it does look, which on a flat map may fall short of the zoom that was asked for.
    this.centre = isGlobe ? { lon: aroundZero(zoom.lon), lat: zoom.lat } : { lon, lat }
  }

  /** @param {Zoom} zoom */
  #globe({ lon, lat }) {
    return geoOrthographic().rotate([-lon, -lat]).scale(this.radius).translate(this.middle)
  }

  /**
   * The map turns to its centre's meridian, so that no region is cut in two. It turns less the less it is
   * zoomed, so the whole sky always looks the same, and it never slides past a pole.
   * @param {Zoom} zoom
   */
  #flat({ scale, lon, lat }) {
    const meridian = limited(aroundZero(lon), 180 * (scale - 1))
    const projection = geoMollweide()
      .rotate([-meridian, 0])
      .scale(this.radius / Math.SQRT2)
      .translate([0, 0])
    const [, down] = projection([meridian, lat]) ?? [0, 0]
    const [x, y] = this.middle
    return projection.translate([x, y - limited(down, Math.max(this.radius - this.area.height / 2, 0))])
  }

  /** Whether a drag has anywhere to take it. */
  get canPan() {
    return this.isGlobe || this.scale > 1
  }

  /** The decimals of a degree that a pixel can tell. */
  get digits() {
    return this.scale < FINE_SCALE ? 1 : 2
  }

  /**
   * What `make` gives, made only once for this camera.
   * @template Made
   * @param {string} key
   * @param {() => Made} make
   * @returns {Made}
   */
  keep(key, make) {
    if (!this.#kept.has(key)) this.#kept.set(key, make())
    return this.#kept.get(key)
  }

  /**
   * @param {any} geometry GeoJSON
   * @param {boolean} [isDense] Its points are so close that straight lines may join them.
   */
  path(geometry, isDense = false) {
    this.projection.precision(isDense ? 0 : PRECISION)
    return geoPath(this.projection).digits(1)(geometry) ?? ""
  }

  /**
   * @param {Point} position [theta, phi]
   * @returns {Point | null} Pixels; null on the far side of a globe.
   */
  place(position) {
    const point = lonLat(position)
    const isBehind = this.isGlobe && geoDistance(point, [this.centre.lon, this.centre.lat]) > Math.PI / 2
    return isBehind ? null : this.projection(point)
  }

  /**
   * The pixels of those that are not on the far side.
   * @param {Positions} positions
   */
  placeAll({ theta, phi }) {
    return theta.map((angle, k) => this.place([angle, phi[k]])).filter((place) => place !== null)
  }

  /**
   * @param {Point} pixel
   * @returns {Point | null} [theta, phi]; null off the sky.
   */
  locate(pixel) {
    const [x, y] = this.projection.translate()
    const across = (pixel[0] - x) / (this.isGlobe ? this.radius : 2 * this.radius)
    if (!holds(this.area, pixel) || Math.hypot(across, (pixel[1] - y) / this.radius) >= 1) return null
    const [lon, lat] = this.projection.invert?.(pixel) ?? [0, 0]
    return [(90 - lat) / DEGREES, ((lon + 360) % 360) / DEGREES]
  }

  /**
   * On a flat map, the latitude at this height of the screen, and the pixels that a degree of longitude
   * takes there. Beyond a pole it is the pole's.
   * @param {number} y
   */
  parallelAt(y) {
    const [x, equator] = this.projection.translate()
    const down = limited(y - equator, 0.99999 * this.radius)
    const [, lat] = this.projection.invert?.([x, equator + down]) ?? [0, 0]
    return { lat, pixelsPerDegree: Math.sqrt(this.radius ** 2 - down ** 2) / 90 }
  }
}

// Maps of one size share a camera, and with it their table of pixels and their grid.
const MOST_KEPT = 8
/** @type {Map<string, Camera>} */
const cameras = new Map()

/** @param {ConstructorParameters<typeof Camera>} parts */
export function cameraFor(...parts) {
  const key = JSON.stringify(parts)
  const camera = cameras.get(key) ?? new Camera(...parts)
  cameras.delete(key)
  cameras.set(key, camera)
  if (cameras.size > MOST_KEPT) cameras.delete([...cameras.keys()][0])
  return camera
}
