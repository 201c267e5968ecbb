// "Point at the source": a tap on a map is a vote, and the lecturer's maps show them all.
import { all } from "../../page/dom.js"
import { isLecturer, onView, views } from "../line.js"
import { onPage, page } from "../page.js"

/** @import {Point} from "../../plots/types.js" */

// The newest round has the first. They stand out from every colour of a map.
const COLOURS = ["#ff2d95", "#1b222c", "#00e5ff", "#ff8c00"]
const ROUNDS = ["first", "second", "third", "fourth"]

function question() {
  return views.vote?.kind === "point" ? views.vote : null
}

/** @param {import("../../plots/types.js").Sky | null | undefined} map */
function isAskedOn(map) {
  return Boolean(map) && Boolean(map?.celestial) === question()?.celestial
}

/**
 * @param {Point[]} points
 * @param {string} label
 * @param {string} colour
 */
function dots(points, label, colour) {
  return {
    theta: points.map(([theta]) => theta),
    phi: points.map(([, phi]) => phi),
    marker: "dot",
    label,
    colour,
  }
}

/** @param {any} vote */
function marksOf({ own, points = [] }) {
  if (own) return [dots([own], "you", COLOURS[0])]
  return points.map((/** @type {Point[]} */ round, /** @type {number} */ k) => {
    const label = points.length > 1 ? `${ROUNDS[k]} vote` : "the class"
    return dots(round, `${label} (${round.length})`, COLOURS[points.length - 1 - k])
  })
}

/** Until the answer is revealed, the maps' own marks and the controls that place the source are hidden. */
function showOnMaps() {
  if (!page) return
  const vote = question()
  const isHidden = Boolean(vote && !vote.right)
  const edit = (/** @type {any} */ map) =>
    isAskedOn(map)
      ? {
          ...map,
          marks: [...((!isHidden && map.marks) || []), ...marksOf(vote)],
          rings: isHidden ? [] : map.rings,
        }
      : map
  page.editMaps("vote", vote && edit)
  for (const control of all("[data-control=theta], [data-control=phi]", page.document))
    control.style.visibility = isHidden ? "hidden" : ""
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
  let drawn = ""
  onView("vote", () => {
    const { answered, ...onMaps } = question() ?? {}
    if (JSON.stringify(onMaps) !== drawn) showOnMaps()
    drawn = JSON.stringify(onMaps)
  })
  onPage(showOnMaps)
  if (!isLecturer) onPage((shown) => takeTaps(shown, cast))
}
