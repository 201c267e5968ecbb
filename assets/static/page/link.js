// The page's address: the settings, which the server writes, and the view, which the browser does.
import { message } from "./messages.js"

/**
 * @typedef {object} Zoom How far the maps are zoomed, and the degrees of longitude and latitude at their centre.
 * @property {number} scale
 * @property {number} lon
 * @property {number} lat
 */
/**
 * @typedef {object} View
 * @property {string} enlarge The name of the enlarged plot, or "".
 * @property {boolean} present
 * @property {boolean} globe
 * @property {Zoom | null} zoom
 * @property {string} theme Only if the link or the visitor chose one.
 */

export const MOST_ZOOM = 64
const VIEW_KEYS = ["enlarge", "present", "view", "zoom", "theme"]
// Browsers refuse more than a few changes of address a second.
const ADDRESS_DELAY_MS = 120
// A follower's mirror has none.
const HAS_ADDRESS = location.protocol !== "about:"

/** @type {View} */
export const view = viewOf(new URLSearchParams(location.search))
let settings = withoutView(location.search)
/** How many times the server has written the settings, which it does with each result. */
export let results = 0
let addressTimer = 0
/** @type {((changes: Partial<View>) => void)[]} */
const listeners = []

/** @param {string} query */
export function withoutView(query) {
  const pairs = query.replace(/^\?/, "").split("&")
  return pairs.filter((pair) => !VIEW_KEYS.includes(pair.split("=")[0])).join("&")
}

/**
 * @param {URLSearchParams} keys
 * @returns {View}
 */
export function viewOf(keys) {
  const projection = keys.get("view") || "flat"
  if (!["flat", "globe"].includes(projection)) refuse("view", projection, "it must be flat or globe")
  return {
    enlarge: keys.get("enlarge") ?? "",
    present: ["1", "true", "yes", "on"].includes(keys.get("present")?.toLowerCase() ?? ""),
    globe: projection === "globe",
    zoom: zoomOf(keys.get("zoom") ?? ""),
    theme: keys.get("theme")?.match(/^(light|dark)$/)?.[0] ?? "",
  }
}

/** @param {string} text */
function zoomOf(text) {
  if (!text) return null
  const [scale, lon, lat] = text.split(",").map(Number)
  if (scale >= 1 && scale <= MOST_ZOOM && Math.abs(lon) <= 360 && Math.abs(lat) <= 90)
    return { scale, lon, lat }
  refuse("zoom", text, `it must be a scale from 1 to ${MOST_ZOOM}, a longitude and a latitude`)
  return null
}

/**
 * Says that the link holds a view that cannot be shown.
 * @param {string} key
 * @param {string} text
 * @param {string} reason
 */
export function refuse(key, text, reason) {
  message("view", `The link's ${key} cannot be "${text.slice(0, 40)}": ${reason}.`)
}

export function currentSettings() {
  return new URLSearchParams(settings)
}

/** The view as a query. */
export function viewQuery({ enlarge, present, globe, zoom, theme } = view) {
  const zoomText =
    zoom && [zoom.scale, (zoom.lon + 360) % 360, zoom.lat].map((part) => Number(part.toFixed(2)))
  const parts = [
    enlarge && `enlarge=${encodeURIComponent(enlarge)}`,
    present && "present=1",
    globe && "view=globe",
    zoomText && `zoom=${zoomText}`,
    theme && `theme=${theme}`,
  ]
  return parts.filter(Boolean).join("&")
}

export function link() {
  const parts = [settings, viewQuery()].filter(Boolean)
  return `${location.origin}${location.pathname}${parts.length ? "?" : ""}${parts.join("&")}`
}

export function writeAddress() {
  clearTimeout(addressTimer)
  if (HAS_ADDRESS) history.replaceState(history.state, "", link())
}

function writeAddressSoon() {
  clearTimeout(addressTimer)
  addressTimer = setTimeout(writeAddress, ADDRESS_DELAY_MS)
}

/** @param {string} query */
export function setSettings(query) {
  settings = query
  results++
  writeAddressSoon()
}

/** @param {Partial<View>} changes */
export function changeView(changes) {
  Object.assign(view, changes)
  writeAddressSoon()
  for (const listener of listeners) listener(changes)
}

/**
 * As `changeView`, in a step that the browser's Back button undoes.
 * @param {Partial<View>} changes
 */
export function stepInto(changes) {
  writeAddress()
  changeView(changes)
  if (HAS_ADDRESS) history.pushState({ isStep: true }, "", link())
}

/**
 * Undoes `stepInto`. A view that came with the link has no step to undo, and takes these changes.
 * @param {Partial<View>} changes
 */
export function stepOut(changes) {
  if (history.state?.isStep) history.back()
  else changeView(changes)
}

/** @param {(changes: Partial<View>) => void} listener */
export function onViewChange(listener) {
  listeners.push(listener)
}

// Back and Forward change what is enlarged, and keep the settings and the zoom as they are now.
addEventListener("popstate", () => {
  const { enlarge, present } = viewOf(new URLSearchParams(location.search))
  changeView({ enlarge, present })
})
