// Students' positions as dots on the lecturer's maps. New dots fall onto the map, and moved ones glide.
import { all } from "../page/dom.js"

/** @import {Overlay, Point} from "../plots/types.js" */
/** @typedef {Record<string, Overlay>} Dots By the name of the map. */

const TRAVEL_MS = 350
// A dot that falls starts at this many times its size.
const FALLS_FROM = 4
const WANTS_NO_MOTION = matchMedia("(prefers-reduced-motion: reduce)")
/** @type {Map<string, {from: Dots, to: Dots, began: number}>} */
const travels = new Map()
let nextPaint = 0

/**
 * Replaces all the dots of one activity. A dot is known by its place in its list.
 * @param {string} owner
 * @param {Dots} dots
 */
export function showPoints(owner, dots) {
  const began = performance.now()
  travels.set(owner, { from: dotsAt(owner, began), to: dots, began })
  drawPointsSoon()
}

/** Call it too when a follower's mirror has loaded another page. */
export function drawPointsSoon() {
  cancelAnimationFrame(nextPaint)
  nextPaint = requestAnimationFrame(drawPoints)
}

function drawPoints() {
  const now = performance.now()
  const changed = new Set()
  for (const owner of travels.keys()) {
    const dots = dotsAt(owner, now)
    for (const card of cardsOfPage()) {
      if (card.overlays.delete(owner) || dots[card.name]) changed.add(card)
      if (dots[card.name]) card.overlays.set(owner, dots[card.name])
    }
  }
  for (const card of changed) card.draw()
  if ([...travels.values()].some(({ began }) => now < began + TRAVEL_MS)) drawPointsSoon()
}

/** @returns {import("../plots/cards.js").Card[]} Those of this page, or of a follower's mirror. */
function cardsOfPage() {
  const windows = [window, ...all("#mirror iframe").map((frame) => frame.contentWindow)]
  return windows.flatMap((each) => [...(each?.pmlr?.cards.values() ?? [])])
}

/**
 * @param {string} owner
 * @param {number} time
 * @returns {Dots}
 */
function dotsAt(owner, time) {
  const travel = travels.get(owner)
  if (!travel) return {}
  const share = WANTS_NO_MOTION.matches ? 1 : (time - travel.began) / TRAVEL_MS
  if (share >= 1) return travel.to
  const left = (1 - share) ** 2
  const onTheWay = Object.entries(travel.to).map(([name, to]) => {
    const { points: starts = [], sizes: startSizes = [] } = travel.from[name] ?? {}
    const points = to.points.map((point, k) => (starts[k] ? between(point, starts[k], left) : point))
    const sizes = to.points.map((_, k) => {
      const size = to.sizes?.[k] ?? 1
      return size + left * ((starts[k] ? (startSizes[k] ?? 1) : FALLS_FROM) - size)
    })
    return [name, { ...to, points, sizes }]
  })
  return Object.fromEntries(onTheWay)
}

/**
 * So far from one position towards the other, the short way round in phi.
 * @param {Point} one
 * @param {Point} other
 * @param {number} share
 * @returns {Point}
 */
function between([theta, phi], [otherTheta, otherPhi], share) {
  const turn = Math.atan2(Math.sin(otherPhi - phi), Math.cos(otherPhi - phi))
  return [theta + share * (otherTheta - theta), phi + share * turn]
}
