// "Point at the source": a tap on a map is a vote, and the lecturer's maps show them all.
import { ask, isLecturer, onView, views } from "../line.js"
import { onPage, page } from "../page.js"
import { showPoints } from "../points.js"
import { stepOnPage } from "./asking.js"

/** @import {Point} from "../../plots/types.js" */

// The newest round has the first. They stand out from every colour of a map.
const COLOURS = ["#ff2d95", "#ffffff", "#00e5ff", "#ff8c00"]
const ROUNDS = ["first", "second", "third", "fourth"]
// The labels of the marks that say where the source is, the surest first.
const TRUTHS = ["source", "true source", "published"]

function question() {
  return views.vote?.kind === "point" ? views.vote : null
}

/** @param {import("../../plots/types.js").Sky | null | undefined} map */
function isAskedOn(map) {
  return Boolean(map) && Boolean(map?.celestial) === question()?.celestial
}

/**
 * The lecturer has the points of each round, and a student only their own.
 * @param {number} round Counted from 0.
 * @returns {import("../../plots/types.js").Overlay | null}
 */
function dotsOf(round) {
  const { own, points = [] } = question() ?? {}
  if (own && !round) return { points: [own], label: "you", colour: COLOURS[0] }
  if (!points[round]) return null
  const who = points.length > 1 ? `${ROUNDS[round]} vote` : "the class"
  const label = `${who} (${points[round].length})`
  return { points: points[round], label, colour: COLOURS[points.length - 1 - round] }
}

let drawn = ""

/** Until the answer is revealed, what tells where the source is stays hidden. */
function showOnMaps() {
  if (!page) return
  const maps = [...page.cards.values()].filter((card) => card.kind === "sky")
  const names = maps.filter((card) => isAskedOn(card.sky)).map((card) => card.name)
  const isHidden = Boolean(question() && !question().right)
  const rounds = ROUNDS.map((_, round) => dotsOf(round))
  const state = JSON.stringify([question()?.id, names, isHidden, rounds])
  if (state === drawn) return
  drawn = state
  page.document.body.classList.toggle("pointing", isHidden)
  page.document.body.classList.toggle("with-positions", names.length > 0)
  for (const card of maps.filter((map) => map.hidesMarks !== isHidden)) {
    card.hidesMarks = isHidden
    card.draw()
  }
  for (const [round, dots] of rounds.entries())
    showPoints(`vote ${round}`, dots ? Object.fromEntries(names.map((name) => [name, dots])) : {})
}

let reported = ""

/** The server judges the positions by the source on the page that the class is following. */
function reportSource() {
  const { id, round, step } = question() ?? {}
  const maps = [...(page?.cards.values() ?? [])].map((card) => card.sky).filter(isAskedOn)
  if (!maps.length || step !== stepOnPage() || document.hidden || views.lead?.isPaused) return
  const marks = maps.flatMap((map) => map?.marks ?? [])
  const [mark] = TRUTHS.flatMap((label) => marks.filter((one) => one.label === label))
  const source = mark && [mark.theta[0], (mark.phi[0] + 2 * Math.PI) % (2 * Math.PI)]
  const truth = { id, round, source, page: document.body.classList[0], query: page?.newest.query }
  if (JSON.stringify(truth) === reported) return
  reported = JSON.stringify(truth)
  ask("vote.locate", truth)
}

/**
 * @param {import("../page.js").Handle} shown
 * @param {(position: Point) => void} cast
 */
function takeTaps(shown, cast) {
  const onMap = (/** @type {any} */ event) => {
    const card = shown.cards.get(event.target.closest(".canvas")?.closest("[data-plot]").dataset.plot)
    if (!card || !isAskedOn(card.sky) || question().right) return
    if (event.type === "keydown" && event.key !== "Enter") return
    // Or the tap would move the page's own point, and so leave the lecturer.
    event.stopPropagation()
    if (event.type === "pointerdown" || question().isShown) return
    const pixel = event.type === "click" ? card.pixelOf(event) : card.camera?.middle
    const position = pixel && card.picture?.locate(pixel)
    if (position) cast(position)
  }
  for (const type of ["pointerdown", "click", "keydown"])
    shown.document.addEventListener(type, onMap, { capture: true })
}

/** @param {(position: Point) => void} cast */
export function startPointing(cast) {
  onView("vote", showOnMaps)
  onPage((shown) => {
    drawn = ""
    showOnMaps()
    shown.onFrame(showOnMaps)
  })
  if (!isLecturer) return onPage((shown) => takeTaps(shown, cast))
  onView("vote", reportSource)
  onView("lead", reportSource)
  onPage((shown) => shown.onFrame(reportSource))
}
