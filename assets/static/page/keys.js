// The keys that work anywhere on a page. The template lists them for the visitor.
import { cards } from "../plots/cards.js"
import { frameFocus, showWholeSky, toggleGlobe, zoomBy } from "../sky/steering.js"
import { all, one } from "./dom.js"
import { available, enlarge, enlarged, shrink, togglePresenting } from "./enlarging.js"
import { view } from "./link.js"
import { stepPresets } from "./presets.js"

/** The plot that is enlarged, under the pointer or in focus; else the page's main one. */
function plotAtHand() {
  const pointedAt = one("[data-plot]:hover") ?? one("[data-plot]:focus-within")
  return enlarged() || pointedAt?.dataset.plot || document.body.dataset.mainPlot || available()[0]
}

/** @param {1 | -1} direction */
function stepPlots(direction) {
  const names = available()
  const next = names.indexOf(enlarged()) + direction
  if (enlarged()) enlarge(names[(next + names.length) % names.length])
}

/** @param {(card: import("../plots/cards.js").Card) => void} steer */
function onMap(steer) {
  const card = cards.get(plotAtHand())
  if (card?.sky) steer(card)
}

function toggleEnlarged() {
  if (enlarged()) shrink()
  else if (plotAtHand()) enlarge(plotAtHand())
}

/** @type {Record<string, () => void>} */
const KEYS = {
  Escape: shrink,
  e: toggleEnlarged,
  p: togglePresenting,
  "]": () => stepPlots(1),
  "[": () => stepPlots(-1),
  g: () => onMap(toggleGlobe),
  f: () => onMap(frameFocus),
  "+": () => onMap((card) => zoomBy(card, 1)),
  "=": () => onMap((card) => zoomBy(card, 1)),
  "-": () => onMap((card) => zoomBy(card, -1)),
  0: showWholeSky,
}

// A presenter's remote control sends one pair or the other.
/** @type {Record<string, () => void>} */
const PRESENTING_KEYS = {
  PageDown: () => stepPresets(1),
  PageUp: () => stepPresets(-1),
  ArrowRight: () => stepPresets(1),
  ArrowLeft: () => stepPresets(-1),
}

/** @param {KeyboardEvent} event */
function isMeantForAnother(event) {
  const target = /** @type {Element} */ (event.composedPath()[0])
  const isTyping = target.matches("input:not([type=checkbox]), textarea, select") && event.key !== "Escape"
  const isSliding = target.matches("[role=slider]") && event.key.startsWith("Arrow")
  const isShortcut = event.metaKey || event.ctrlKey !== event.altKey // both together are AltGr
  return isTyping || isSliding || isShortcut || all("dialog[open], :popover-open").length > 0
}

/**
 * @param {KeyboardEvent} event
 * @param {(() => void) | undefined} act
 */
function answer(event, act) {
  if (!act || event.defaultPrevented || isMeantForAnother(event)) return
  event.preventDefault()
  event.stopPropagation()
  act()
}

export function startKeys() {
  document.addEventListener("keydown", (event) => {
    answer(event, KEYS[event.key] ?? (view.present ? PRESENTING_KEYS[event.key] : undefined))
  })
  // A slider that was just used keeps the focus, and would take these for large steps of its own.
  const beforeSliders = (/** @type {KeyboardEvent} */ event) => {
    if (view.present && event.key.startsWith("Page")) answer(event, PRESENTING_KEYS[event.key])
  }
  document.addEventListener("keydown", beforeSliders, { capture: true })
}
