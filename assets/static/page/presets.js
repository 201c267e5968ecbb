// A preset sets the settings, and brings the plot that it is about into view.
import { all, onClick, one, write } from "./dom.js"
import { bringIntoView } from "./enlarging.js"
import { request } from "./frames.js"
import { changeView, onViewChange } from "./link.js"
import { message } from "./messages.js"

const buttons = all("[data-preset]")
const about = one("#about-preset") ?? document.createElement("p")
let current = -1
/** @type {string | undefined} */
let presetsQuery
// The plot to bring into view once it has been drawn.
let awaited = ""

/** @param {HTMLElement} button */
function apply(button) {
  const { preset, plotName = "" } = button.dataset
  current = buttons.indexOf(button)
  message("notice", "")
  request("preset", preset)
  changeView({ zoom: null })
  awaited = plotName
}

/**
 * Call when the server has answered a change.
 * @param {string | undefined} query The settings of that answer.
 */
export function followPreset(query) {
  // What is said of a preset holds only until a setting changes.
  if (!awaited && query && query !== presetsQuery) write(about, "")
  if (!bringIntoView(awaited, "end")) return
  write(about, buttons[current].title)
  presetsQuery = query
  awaited = ""
}

/**
 * To the next or the previous preset; in a lesson, to that step.
 * @param {1 | -1} direction
 */
export function stepPresets(direction) {
  const first = direction > 0 ? 0 : buttons.length - 1
  const next = current < 0 ? first : (current + direction + buttons.length) % buttons.length
  const button = buttons[next] ?? one(`[rel=${direction > 0 ? "next" : "prev"}]`)
  button?.focus()
  button?.click()
}

export function startPresets() {
  onClick("[data-preset]", apply)
  // What is said of a preset is about its own plot.
  onViewChange(({ enlarge }) => {
    if (enlarge && enlarge !== buttons[current]?.dataset.plotName) write(about, "")
  })
}
