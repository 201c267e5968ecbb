// The browser's end of the bridge to the server; app/frames.py describes a frame.
import { arrived, onChange } from "./bokeh.js"

/** @typedef {Record<string, any>} Frame */
/** @type {Record<string, any>} */
const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, float32: Float32Array }
const HEADER_BYTES = 4
/** @type {any} */
let bridge = null
let requests = 0
// The number of the last frame. The server keeps what came after it, in case the connection drops.
let seen = 0
/** @type {Frame} The newest of each part of the frames so far. */
export const newest = {}
/** Has a "frame" event once the page has shown one, and a "request" event for each that it makes. */
export const traffic = new EventTarget()

/**
 * @param {ArrayBuffer} buffer
 * @param {number} [start] Where a frame that lies within another begins.
 * @returns {Frame}
 */
export function unpack(buffer, start = 0) {
  const textBytes = new DataView(buffer).getUint32(start, true)
  const text = new TextDecoder().decode(new Uint8Array(buffer, start + HEADER_BYTES, textBytes))
  return JSON.parse(text, (_, value) => {
    if (!value?.$) return value
    const [kind, offset, length] = value.$
    const place = start + HEADER_BYTES + textBytes + offset
    return kind === "frame" ? unpack(buffer, place) : new ARRAYS[kind](buffer, place, length)
  })
}

/**
 * Asks the page's action of this name on the server.
 * @param {string} action
 */
export function request(action, value = "") {
  // The count makes a repeated request differ, or Bokeh would not send it.
  if (bridge) bridge.request = JSON.stringify({ action, value, seen, count: ++requests })
  traffic.dispatchEvent(new CustomEvent("request", { detail: { action, value } }))
}

/** @param {(frame: Frame) => void} onFrame */
export async function listen(onFrame) {
  bridge = await arrived("bridge")
  const receive = () => {
    const frame = unpack(bridge.frame)
    seen = frame.number ?? seen
    onFrame(frame)
    const { download, sound, plots, ...small } = frame
    Object.assign(newest, small)
    traffic.dispatchEvent(new CustomEvent("frame", { detail: frame }))
    if (frame.download) request("seen") // so that the server lets go of the file
  }
  onChange(bridge, "frame", receive)
  receive()
  request("ready")
}
