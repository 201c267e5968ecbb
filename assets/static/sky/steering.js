// Zooming, panning and turning the maps: by wheel, drag, pinch, button and key.
import { all, onClick } from "../page/dom.js"
import { changeView, MOST_ZOOM, onViewChange, view } from "../page/link.js"
import { cards } from "../plots/cards.js"
import { ARROWS, gripsPoint } from "../plots/moving.js"
import { setSteering } from "../plots/showing.js"
import { pointer, select, zoom, zoomIdentity } from "../vendor/d3.js"
import { aroundZero, Camera, DEGREES, WHOLE_SKY } from "./camera.js"
import { stageIn } from "./margins.js"
import { facingFocus } from "./picture.js"

/** @import {Card} from "../plots/cards.js" */
/** @import {Point, Positions} from "../plots/types.js" */
/** @import {Zoom} from "../page/link.js" */

const ZOOM_STEP = 1.6
const KEY_STEP_PIXELS = 40
// A single position is framed with about 30° of sky from top to bottom, and a region with a small margin.
const POSITION_SCALE = { flat: 7, globe: 4 }
const FILLED_SHARE = 0.88

/**
 * The camera of the view as it is now, which the card may not have drawn yet.
 * @param {Card} card
 * @param {Zoom} [zoomed]
 */
function cameraOf(card, zoomed = view.zoom ?? WHOLE_SKY) {
  return new Camera(stageIn(card.room), zoomed, view.globe, Boolean(card.sky?.celestial))
}

/** @param {number} scale */
function allowed(scale) {
  return Math.max(1, Math.min(MOST_ZOOM, scale))
}

/** @param {Zoom} zoomed */
function zoomTo(zoomed) {
  changeView({ zoom: zoomed.scale === 1 && !view.globe ? null : zoomed })
}

/**
 * The zoom that puts what is now at `pixel` in the middle.
 * @param {Camera} camera
 * @param {Point} pixel
 * @param {number} [heldAt] The height of the pointer. Meridians bend, and those under it are to follow it.
 * @returns {Zoom}
 */
function centredOn(camera, [x, y], heldAt = y) {
  const { centre, middle, radius, scale, sign } = camera
  const east = sign * (x - middle[0])
  if (!camera.isGlobe) {
    const pixelsPerDegree = Math.max(camera.parallelAt(heldAt).pixelsPerDegree, radius / 900)
    return { scale, lon: aroundZero(centre.lon + east / pixelsPerDegree), lat: camera.parallelAt(y).lat }
  }
  // Near a pole a small drag would spin the globe wildly.
  const parallel = Math.max(Math.cos(centre.lat / DEGREES), 0.7 / scale)
  const lat = centre.lat + ((middle[1] - y) / radius) * DEGREES
  const lon = centre.lon + (east / (radius * parallel)) * DEGREES
  return { scale, lon: aroundZero(lon), lat: Math.max(-90, Math.min(90, lat)) }
}

/**
 * The first step in from the whole sky goes towards what the map is about.
 * @param {Card} card
 * @param {number} steps
 */
export function zoomBy(card, steps) {
  const from = view.zoom ?? (card.sky ? facingFocus(card.sky) : WHOLE_SKY)
  zoomTo({ ...from, scale: allowed(from.scale * ZOOM_STEP ** steps) })
}

export function showWholeSky() {
  zoomTo({ ...(view.zoom ?? WHOLE_SKY), scale: 1 })
}

/** @param {Card} card */
export function toggleGlobe(card) {
  const isZoomed = view.zoom && view.zoom.scale > 1
  const whole = view.globe || !card.sky ? null : facingFocus(card.sky)
  changeView({ globe: !view.globe, zoom: isZoomed ? view.zoom : whole })
}

/**
 * The middle of the box around these positions, and the share of the area that the box takes.
 * @param {Camera} camera
 * @param {Positions} positions
 * @returns {{middle: Point, share: number}}
 */
function boxAround(camera, positions) {
  const places = camera.placeAll(positions)
  if (places.length < positions.theta.length) return { middle: camera.middle, share: Infinity }
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => {
    const values = places.map((place) => place[axis])
    return [Math.min(...values), Math.max(...values)]
  })
  const clearWidth = 2 * (camera.middle[0] - camera.area.x)
  const share = Math.max((right - left) / clearWidth, (bottom - top) / camera.area.height)
  return { middle: [(left + right) / 2, (top + bottom) / 2], share }
}

/**
 * Frames the best position, or the 90% region.
 * @param {Card} card
 */
export function frameFocus(card) {
  const focus = card.sky?.focus
  if (!card.sky || !focus) return
  let framed = { ...facingFocus(card.sky), scale: view.globe ? POSITION_SCALE.globe : POSITION_SCALE.flat }
  // Each turn changes the region's shape a little, so the fit is made a few times.
  for (let round = 0; round < 3 && focus.theta.length > 1; round++) {
    const camera = cameraOf(card, framed)
    const { middle, share } = boxAround(camera, focus)
    framed = { ...centredOn(camera, middle), scale: allowed((framed.scale * FILLED_SHARE) / share) }
  }
  zoomTo(framed)
}

/**
 * Whether an event is meant for the view, and not for the page's scrolling or the plot's point.
 * @param {Card} card
 * @param {any} event
 */
function steers(card, event) {
  const canPan = Boolean(card.camera?.canPan)
  if (event.type === "wheel") return canPan || event.ctrlKey || card.element.matches(".enlarged")
  if (event.touches?.length > 1) return true
  return canPan && !event.button && !gripsPoint(card, event.touches?.[0] ?? event)
}

/**
 * d3 reads the gestures as a transform of the plane, and each change of that moves the camera alike.
 * @param {Card} card
 * @param {HTMLElement} surface
 */
function followGestures(card, surface) {
  let before = zoomIdentity
  const gestures = zoom()
    .filter((event) => steers(card, event))
    .clickDistance(4)
    .on("end", () => setSteering(null))
    .on("zoom", ({ transform, sourceEvent }) => {
      const camera = cameraOf(card)
      const scale = allowed((camera.scale * transform.k) / before.k)
      const isAtLimit = scale === camera.scale && transform.k !== before.k
      const [, heldAt] = pointer(sourceEvent.touches?.[0] ?? sourceEvent, surface)
      const moved = centredOn(camera, before.apply(transform.invert(camera.middle)), heldAt)
      before = transform
      setSteering(card)
      if (!isAtLimit) zoomTo({ ...moved, scale })
    })
  select(/** @type {Element} */ (surface))
    .call(gestures)
    .on("dblclick.zoom", null)

  surface.addEventListener("keydown", (event) => {
    const camera = cameraOf(card)
    if (!ARROWS[event.key] || event.defaultPrevented || !camera.canPan) return
    event.preventDefault()
    const [right, up] = ARROWS[event.key]
    const [x, y] = camera.middle
    zoomTo(centredOn(camera, [x + right * KEY_STEP_PIXELS, y - up * KEY_STEP_PIXELS]))
  })
}

/** @type {Record<string, (card: Card) => void>} */
const BUTTONS = {
  globe: toggleGlobe,
  frame: frameFocus,
  in: (card) => zoomBy(card, 1),
  out: (card) => zoomBy(card, -1),
  whole: showWholeSky,
}

function showState() {
  const isZoomed = (view.zoom?.scale ?? 1) > 1
  document.body.classList.toggle("pannable", isZoomed || view.globe)
  for (const button of all("[data-steer=globe]")) button.ariaPressed = view.globe
  for (const button of all("[data-steer=out], [data-steer=whole]")) button.disabled = !isZoomed
}

export function startSteering() {
  for (const card of cards.values())
    if (card.kind === "sky" && card.surface) followGestures(card, card.surface)
  onClick("[data-steer]", (button) => {
    const card = cards.get(button.closest("[data-plot]").dataset.plot)
    if (card?.sky) BUTTONS[button.dataset.steer](card)
  })
  onViewChange(showState)
  showState()
}
