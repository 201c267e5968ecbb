// The sky position under each pixel of a map's image. d3 would take ten times as long, a pixel at a time.
import { DEGREES } from "./camera.js"

/** @import {Camera} from "./camera.js" */
/** @import {Box} from "../plots/types.js" */

// The image reaches this many of its pixels past the edge of the sky, so that a smooth outline can cut it.
const OVERLAP = 2

export class Lookup {
  /**
   * @param {Camera} camera
   * @param {number} mostPixels A larger image is drawn with larger pixels.
   */
  constructor(camera, mostPixels) {
    this.box = skyBox(camera)
    const { width, height } = this.box
    const size = Math.max(1 / devicePixelRatio, Math.sqrt((width * height) / mostPixels))
    this.columns = Math.max(Math.round(width / size), 1)
    this.rows = Math.max(Math.round(height / size), 1)
    // Row by row. theta is NaN off the sky, and phi lies within about π of the centre's.
    this.theta = new Float32Array(this.rows * this.columns).fill(Number.NaN)
    this.phi = new Float32Array(this.rows * this.columns)
    if (camera.isGlobe) this.#fillGlobe(camera, OVERLAP * size)
    else this.#fillFlat(camera, OVERLAP * size)
  }

  /** @param {number} column */
  #x(column) {
    return this.box.x + ((column + 0.5) * this.box.width) / this.columns
  }

  /** @param {number} row */
  #y(row) {
    return this.box.y + ((row + 0.5) * this.box.height) / this.rows
  }

  /**
   * Along a row of a Mollweide map the latitude stays, and the longitude grows evenly.
   * @param {Camera} camera
   * @param {number} overlap
   */
  #fillFlat(camera, overlap) {
    const [middle] = camera.middle
    const meridian = camera.centre.lon / DEGREES
    for (let row = 0; row < this.rows; row++) {
      const y = this.#y(row)
      const { lat, pixelsPerDegree } = camera.parallelAt(y)
      const widest = Math.max(...[-overlap, overlap].map((off) => camera.parallelAt(y + off).pixelsPerDegree))
      for (let column = 0; column < this.columns; column++) {
        const right = this.#x(column) - middle
        if (Math.abs(right) > 180 * widest + overlap) continue
        const turn = Math.max(-180, Math.min(180, right / pixelsPerDegree))
        this.theta[row * this.columns + column] = (90 - lat) / DEGREES
        this.phi[row * this.columns + column] = meridian + (camera.sign * turn) / DEGREES
      }
    }
  }

  /**
   * @param {Camera} camera
   * @param {number} overlap
   */
  #fillGlobe(camera, overlap) {
    const [middleX, middleY] = camera.middle
    const meridian = camera.centre.lon / DEGREES
    const sinTilt = Math.sin(camera.centre.lat / DEGREES)
    const cosTilt = Math.cos(camera.centre.lat / DEGREES)
    const farthest = (1 + overlap / camera.radius) ** 2
    for (let row = 0; row < this.rows; row++) {
      const up = (middleY - this.#y(row)) / camera.radius
      for (let column = 0; column < this.columns; column++) {
        const east = (camera.sign * (this.#x(column) - middleX)) / camera.radius
        const squared = east * east + up * up
        if (squared > farthest) continue
        const near = Math.sqrt(Math.max(1 - squared, 0))
        const north = Math.max(-1, Math.min(1, near * sinTilt + up * cosTilt))
        this.theta[row * this.columns + column] = Math.acos(north)
        this.phi[row * this.columns + column] = meridian + Math.atan2(east, near * cosTilt - up * sinTilt)
      }
    }
  }
}

/**
 * The part of the camera's area that the sky covers.
 * @param {Camera} camera
 * @returns {Box}
 */
export function skyBox({ area, isGlobe, middle, radius }) {
  const halfWidth = isGlobe ? radius : 2 * radius
  const halfHeight = Math.min(area.height / 2, radius)
  // On whole pixels, an image is copied and need not be interpolated.
  const x = Math.floor(Math.max(middle[0] - halfWidth, area.x))
  const y = Math.floor(middle[1] - halfHeight)
  const right = Math.ceil(Math.min(middle[0] + halfWidth, area.x + area.width))
  return { x, y, width: right - x, height: Math.ceil(middle[1] + halfHeight) - y }
}
