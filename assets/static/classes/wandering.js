// A follower who touches a control leaves for the real page, where that touch is made again.
import { model } from "../page/bokeh.js"
import { request, traffic } from "../page/frames.js"

/** @typedef {{name: string, property: string, value: any}} Touch A change to the Bokeh model of that name. */

const KEY = "pmlr-touch"

/**
 * @param {string} address
 * @param {Touch} [touch]
 */
export function wanderTo(address, touch) {
  try {
    if (touch) sessionStorage.setItem(KEY, JSON.stringify(touch))
  } catch {
    // With storage turned off, the page opens as the lecturer has it.
  }
  location.assign(address)
}

/** @returns {Touch | null} */
function takeTouch() {
  try {
    const touch = JSON.parse(sessionStorage.getItem(KEY) ?? "null")
    sessionStorage.removeItem(KEY)
    return touch
  } catch {
    return null
  }
}

export function repeatTouch() {
  const touch = takeTouch()
  if (!touch) return
  // Not before the first result, which some actions need.
  const repeat = (/** @type {any} */ { detail }) => {
    if (!("error" in detail)) return
    traffic.removeEventListener("frame", repeat)
    const { name, property, value } = touch
    if (name === "bridge") request(JSON.parse(value).action, JSON.parse(value).value)
    else if (model(name)) model(name)[property] = value
  }
  traffic.addEventListener("frame", repeat)
}
