// The pooled experiment: its panel, and the class's points on the lecturer's two maps.
import { one, write } from "../../page/dom.js"
import { isLecturer, onView, views } from "../line.js"
import { onPage, page } from "../page.js"
import { showPoints } from "../points.js"

/** @import {Point} from "../../plots/types.js" */
/**
 * @typedef {object} Experiment As `summary` in app/classes/pool/plots.py makes it.
 * @property {number} id
 * @property {string} step
 * @property {string} link
 * @property {string} about
 * @property {number} count
 * @property {{centre: Point, radius: number}} circle
 * @property {Record<string, {points: Point[], within: number, share: number[] | null}>} statistics
 * @property {number | null} [own] A student's place among the points.
 */

// It stands out from every colour of a map.
const DOT_COLOUR = "#ff6fb5"
const OWN_SIZE = 2
let hasDots = false

const percent = (/** @type {number} */ share) => Math.round(100 * share)

/** @param {Experiment} experiment */
function showShares({ statistics, count, about }) {
  write(one("#pool-about"), about)
  write(one("#pool-count"), count === 1 ? "1 student" : `${count} students`)
  for (const [name, { share }] of Object.entries(statistics)) {
    const row = one(`[data-share=${name}]`)
    const [value, low, high] = (share ?? [0, 0, 0]).map(percent)
    row.style.cssText = `--value: ${value}%; --low: ${low}%; --high: ${high}%`
    row.classList.toggle("unknown", !share)
    write(one("b", row), share ? `${value}%` : "–")
    write(one("small", row), share ? `${low}–${high}%` : "")
  }
}

/** Whether the page under the bar has the experiment's burst. A student who has left the lecturer has not. */
export function showsExperiment() {
  if (!page?.newest.query || page.newest.usesUploads || (!isLecturer && page.window === window)) return false
  const keys = new URLSearchParams(page.newest.query)
  if (page.document.body.matches(".explore")) return views.pool?.step === ""
  return views.pool?.step === `${keys.get("lesson")}/${keys.get("step")}`
}

function showDots() {
  hasDots = showsExperiment()
  page?.document.body.classList.toggle("pooling", hasDots)
  if (!hasDots) return showPoints("pool", {})
  const { statistics, count, circle, own } = /** @type {Experiment} */ (views.pool)
  const yours = Number.isInteger(own) ? "; the large dot is you" : ""
  const dots = Object.entries(statistics).map(([name, { points, within }]) => [
    name,
    {
      points: points.map(([theta, phi]) => [theta / 1000, phi / 1000]),
      sizes: points.map((_, place) => (place === own ? OWN_SIZE : 1)),
      colour: DOT_COLOUR,
      label: count ? `students: ${within} of ${count} within 8°${yours}` : "students: none yet",
      circle,
    },
  ])
  showPoints("pool", Object.fromEntries(dots))
}

/** Its part draws plots, so a follower's phone loads it only when there is an experiment. */
async function startOwnPart() {
  const { start } = await (isLecturer ? import("./lecturer.js") : import("./student.js"))
  start()
}

export function startPool() {
  let isStarted = isLecturer
  if (isLecturer) startOwnPart()
  onPage((shown) => {
    showDots()
    shown.onFrame(() => hasDots === showsExperiment() || showDots())
  })
  onView("pool", (/** @type {Experiment | null} */ experiment) => {
    one("#pool").hidden = !experiment
    showDots()
    if (!experiment) return
    showShares(experiment)
    if (!isStarted) startOwnPart()
    isStarted = true
  })
}
