// One plot that fills the window, and presenter mode, which enlarges the page's main plot if no other is.
import { cards } from "../plots/cards.js"
import { all, loadLater, onClick, one } from "./dom.js"
import { changeView, onViewChange, refuse, stepInto, stepOut, view } from "./link.js"
import { message } from "./messages.js"

const FLASH = [{ outline: "3px solid var(--accent)" }, { outline: "3px solid transparent" }]
const { mainPlot = "" } = document.body.dataset
let scrolledTo = 0
/** @type {import("../later/bokeh_chart.js").BokehChart | null} */
export let bokehChart = null
/** @type {import("../plots/cards.js").Card | null} The card that has that chart, or awaits its script. */
let cardForBokeh = null

/** The name of the plot that fills the window, or "". */
export function enlarged() {
  const wanted = [view.enlarge, view.present ? mainPlot : ""]
  return wanted.find((name) => cards.get(name)?.element.hidden === false) ?? ""
}

/** The names of the plots that have something to show, in the order of their buttons. */
export function available() {
  return all("#switcher [data-enlarge]:not([hidden])").map((button) => button.dataset.enlarge)
}

/** @param {string} name */
export function enlarge(name) {
  if (view.enlarge || view.present) changeView({ enlarge: name })
  else stepInto({ enlarge: name })
}

/**
 * Tells whether the plot has anything to show. It takes the place of one that is enlarged.
 * @param {string} name
 * @param {ScrollLogicalPosition} block
 */
export function bringIntoView(name, block) {
  const card = cards.get(name)?.element
  if (!card || card.hidden) return false
  if (view.enlarge || view.present) changeView({ enlarge: name })
  else {
    card.scrollIntoView({ block })
    card.animate(FLASH, 1500)
  }
  return true
}

/** Back to the overview; from there, out of presenter mode. */
export function shrink() {
  if (view.enlarge && !(view.present && mainPlot)) {
    if (view.present) changeView({ enlarge: "" })
    else stepOut({ enlarge: "" })
  } else if (view.present) stepOut({ enlarge: "", present: false })
}

export function togglePresenting() {
  if (view.present) changeView({ present: false })
  else if (view.enlarge) changeView({ present: true })
  else stepInto({ present: true })
}

/** The plots' buttons take as many rows as they need, and the enlarged plot ends above them. */
function makeRoomForSwitcher() {
  document.body.style.setProperty("--switcher", `${one("#switcher").offsetHeight}px`)
}

/** Bokeh takes over an enlarged chart that has a place for it. */
async function followWithBokeh() {
  const card = cards.get(enlarged())
  const wanted = card?.data && one(".bokeh", card.element) ? card : null
  if (wanted === cardForBokeh) return bokehChart?.followLook()
  bokehChart?.close()
  bokehChart = null
  cardForBokeh = wanted
  if (!wanted) return
  try {
    const { BokehChart } = await loadLater("later/bokeh_chart.js")
    if (wanted === cardForBokeh) bokehChart ??= new BokehChart(wanted)
  } catch {
    message("notice", "This chart cannot be zoomed, since a script did not load. Enlarge it again to retry.")
  }
}

/** Puts the page in step with the view, and with which plots have something to show. */
export function arrange() {
  const name = enlarged()
  const wasEnlarged = document.body.classList.contains("enlarging")
  if (name && !wasEnlarged) scrolledTo = scrollY
  document.documentElement.classList.toggle("presenting", view.present)
  document.body.classList.toggle("enlarging", Boolean(name))
  for (const card of cards.values()) {
    const isEnlarged = card.name === name
    card.element.classList.toggle("enlarged", isEnlarged)
    const button = one(`#switcher [data-enlarge="${card.name}"]`)
    if (button.hidden !== card.element.hidden) button.hidden = card.element.hidden
    if (button.ariaPressed !== String(isEnlarged)) button.ariaPressed = isEnlarged
    if (isEnlarged) button.scrollIntoView({ block: "nearest", inline: "nearest" })
  }
  makeRoomForSwitcher()
  if (wasEnlarged && !name) scrollTo(0, scrolledTo)
  followWithBokeh()
}

/** The next page or step opens in presenter mode too. */
function carryPresenting() {
  one("#present").ariaPressed = view.present
  for (const anchor of all("header nav a, .steps a, .crumb a, .course a")) {
    const address = new URL(anchor.href)
    if (view.present) address.searchParams.set("present", "1")
    else address.searchParams.delete("present")
    anchor.href = address
  }
}

export function startEnlarging() {
  if (view.enlarge && !cards.has(view.enlarge)) {
    refuse("enlarge", view.enlarge, `this page has only ${[...cards.keys()].join(", ") || "text"}`)
    changeView({ enlarge: "" })
  }
  onClick("[data-enlarge]", (button) => enlarge(button.dataset.enlarge))
  onClick("[data-shrink]", shrink)
  onClick("#present", togglePresenting)
  onViewChange((changes) => {
    if ("enlarge" in changes || "present" in changes) arrange()
    if ("present" in changes) carryPresenting()
    if ("theme" in changes) bokehChart?.followLook()
  })
  addEventListener("resize", makeRoomForSwitcher)
  document.fonts.addEventListener("loadingdone", makeRoomForSwitcher)
  arrange()
  carryPresenting()
}
