// Keeps the cards drawn, and tells the server which of them are seen and where the maps are zoomed to.
import { standIns } from "../page/bokeh.js"
import { one } from "../page/dom.js"
import { request } from "../page/frames.js"
import { onViewChange, view } from "../page/link.js"
import { loadCoastlines } from "../sky/overlays.js"
import { patchToAskFor } from "../sky/raster.js"
import { cards } from "./cards.js"

const REST_MS = 80
// Where the settings lie over the foot of the page, as narrow.css has it.
const HAS_SHEET = matchMedia("(max-width: 640px), (max-width: 960px) and (orientation: portrait)")
const sight = { reported: "", number: 0, answered: 0 }
/** @type {string[]} */
let waiting = []
let isAnyRough = false
let hasResult = false
/** @type {import("./cards.js").Card | null} */
let steered = null
let turn = 0
let areMapsRough = false
let restTimer = 0
let nextPaint = 0

/** Whether every plot shows its newest data, as finely as it will. */
export function isSettled() {
  return !waiting.length && !isAnyRough && !restTimer && !nextPaint && sight.answered === sight.number
}

/**
 * @param {{plots: Record<string, any>, waiting: string[], rough: string[], sight: number, query?: string}} frame
 * @param {() => void} arrange Lays the page out for the cards that now show, before they are drawn.
 */
export function showPlots(frame, arrange) {
  const changed = [...cards.values()].filter((card) => card.name in frame.plots)
  const appearOrGo = changed.filter((card) => card.element.hidden !== !frame.plots[card.name])
  for (const card of changed) card.receive(frame.plots[card.name])
  if (appearOrGo.length) arrange()
  for (const card of appearOrGo) card.measure()
  if (appearOrGo.some((card) => card.sky?.coasts)) loadCoastlines().then(drawMapsSoon)
  for (const card of changed) card.draw(Boolean(steered))

  waiting = frame.waiting
  isAnyRough = frame.rough.length > 0
  sight.answered = frame.sight
  for (const card of cards.values()) card.setWaiting(waiting.includes(card.name))
  const empty = one(".empty")
  if (empty) empty.hidden = [...cards.values()].some((card) => card.data)
  if (hasResult && frame.query && HAS_SHEET.matches) bringDrivenPlotIntoView(changed)
  if (appearOrGo.length || !hasResult) restSoon()
  hasResult = true
}

/**
 * On a phone few plots are in view at once, and a setting may drive none of them.
 * @param {import("./cards.js").Card[]} changed
 */
function bringDrivenPlotIntoView(changed) {
  const inMain = (/** @type {import("./cards.js").Card} */ card) => card.data && card.element.closest("main")
  if (changed.some((card) => inMain(card) && card.isOnScreen)) return
  const driven = [...cards.values()].filter((card) => waiting.includes(card.name) && inMain(card))
  const main = driven.find((card) => card.name === document.body.dataset.mainPlot)
  ;(main ?? driven[0])?.element.scrollIntoView({ block: "start" })
}

/**
 * While a hand steers the maps they are drawn roughly, and the server is asked for nothing.
 * @param {import("./cards.js").Card | null} card The one under the hand.
 */
export function setSteering(card) {
  steered = card
  restSoon()
}

/** The map under the hand is drawn in every frame, and the others take turns. */
function mapsDue() {
  const maps = [...cards.values()].filter((card) => card.sky && card.isOnScreen)
  if (!steered) return maps
  const others = maps.filter((card) => card !== steered)
  return others.length ? [steered, others[turn++ % others.length]] : [steered]
}

function drawMapsSoon() {
  nextPaint ||= requestAnimationFrame(() => {
    nextPaint = 0
    areMapsRough = true
    for (const card of mapsDue()) card.draw(Boolean(steered))
    restSoon()
  })
}

function restSoon() {
  clearTimeout(restTimer)
  restTimer = setTimeout(rest, REST_MS)
}

function rest() {
  restTimer = 0
  if (steered) {
    // A hand that holds still must not leave the other maps a turn behind.
    for (const card of cards.values()) if (card.sky && card.isOnScreen) card.draw(true)
    return
  }
  if (areMapsRough) for (const card of cards.values()) if (card.sky) card.draw()
  areMapsRough = false
  // A follower's mirror is drawn for the lecturer's sight.
  if (hasResult && !standIns.size) reportSight()
}

function reportSight() {
  const shown = [...cards.values()].filter((card) => card.data || waiting.includes(card.name))
  const unseen = shown.filter((card) => !card.isOnScreen).map((card) => card.name)
  const cameras = shown.flatMap((card) => (card.room.width && card.camera) || [])
  const report = { unseen, patch: patchToAskFor(cameras) }
  if (JSON.stringify(report) === sight.reported) return
  sight.reported = JSON.stringify(report)
  request("see", JSON.stringify({ ...report, number: ++sight.number }))
}

/** @param {Element} part */
function cardOf(part) {
  return cards.get(/** @type {any} */ (part.closest("[data-plot]")).dataset.plot)
}

/** @param {import("./cards.js").Card | undefined} card */
function fitToRoom(card) {
  card?.measure()
  card?.draw()
}

function showProjection() {
  if (view.globe) loadCoastlines().then(drawMapsSoon)
  drawMapsSoon()
}

export function startShowing() {
  const sizes = new ResizeObserver((entries) => {
    for (const { target } of entries) fitToRoom(cardOf(target))
    restSoon()
  })
  for (const card of cards.values()) if (card.surface) sizes.observe(card.surface)

  /** @param {IntersectionObserverEntry[]} entries */
  const onCrossing = (entries) => {
    for (const { target, isIntersecting } of entries)
      Object.assign(cardOf(target) ?? {}, { isOnScreen: isIntersecting })
    restSoon()
  }
  const visibility = new IntersectionObserver(onCrossing, { threshold: 0 })
  for (const card of cards.values()) visibility.observe(card.surface ?? one(".table", card.element))

  onViewChange((changes) => {
    if ("theme" in changes || "present" in changes) for (const card of cards.values()) fitToRoom(card)
    if ("globe" in changes || "zoom" in changes) showProjection()
    restSoon()
  })
  showProjection()
}
