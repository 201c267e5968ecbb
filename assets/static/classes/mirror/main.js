// Runs in a follower's mirror, before the page's own script, and takes the place of its connection.
import { standIns } from "../../page/bokeh.js"
import { changeView, view, viewOf, viewQuery } from "../../page/link.js"
import { handle } from "../handle.js"
import { StandIn, showWidgets } from "./widgets.js"

/** @type {import("../follower.js").Mirror} */
const mirror = /** @type {any} */ (frameElement).mirror
let lecturersView = ""
let isHeld = false

const bridge = new StandIn("bridge", ({ name, property, value }) => {
  if (JSON.parse(value).action === "ready") takeFrames()
  else mirror.leave({ name, property, value })
})

function takeFrames() {
  mirror.onFrames = takeFrames
  while (mirror.frames.length && !isHeld) bridge.show({ frame: mirror.frames.shift() })
}

/** @param {string} query */
function followView(query) {
  if (query === lecturersView) return
  lecturersView = query
  const { enlarge, globe, zoom } = viewOf(new URLSearchParams(query))
  changeView({ globe, zoom, ...(enlarge === view.enlarge ? {} : { enlarge }) })
}

/** @param {MouseEvent} event */
function onLink(event) {
  const link = /** @type {Element} */ (event.target).closest("a[href]:not(.term)")
  if (!link) return
  event.preventDefault()
  event.stopPropagation()
  const address = link.getAttribute("href") ?? ""
  if (address.startsWith("#")) document.getElementById(address.slice(1))?.focus()
  else mirror.leave(undefined, address)
}

/**
 * A slider under a finger must not be moved by the lecturer's next change.
 * @param {any} event
 */
function holdWhileSliding({ type, target }) {
  const wasHeld = isHeld
  isHeld = type === "pointerdown" && target.matches("input[type=range]")
  if (wasHeld && !isHeld) setTimeout(takeFrames)
}

bridge.show({ frame: mirror.frames.shift(), request: "" })
standIns.set("bridge", bridge)
handle.onFrame(({ widgets, place }) => {
  if (widgets) showWidgets(widgets, (touch) => mirror.leave(touch))
  if (place) followView(place.view)
})
document.addEventListener("click", onLink, { capture: true })
for (const type of ["pointerdown", "pointerup", "pointercancel"])
  document.addEventListener(type, holdWhileSliding)
window.sayOfConnection("")
mirror.ownView = viewQuery
mirror.attach(handle)
