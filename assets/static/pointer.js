// Hovering over a plot, and moving its point by click, drag or arrow key.
import {cards, latest} from "./charts.js"
import {request, view} from "./frames.js"
import {unproject} from "./mollweide.js"
import {signOf, valueAt} from "./sky.js"

const DEGREES = 180 / Math.PI
const tip = document.getElementById("tip")

// Where an event is: [theta, phi] on a sky map, [x, y] on any other plot, or null outside.
function locate(name, event) {
  const plot = latest[name] && view(name)
  if (!plot) return null
  const box = plot.el.getBoundingClientRect(), [left, top] = [event.clientX - box.left, event.clientY - box.top]
  if (!plot.frame.bbox.contains(left, top)) return null
  const point = [plot.frame.x_scale.invert(left), plot.frame.y_scale.invert(top)]
  return latest[name].sky ? unproject(...point, signOf(latest[name])) : point
}

function describeSky(name, theta, phi) {
  const map = latest[name], [colatitude, longitude] = [theta * DEGREES, phi * DEGREES]
  const lines = [map.celestial ? `RA ${longitude.toFixed(1)}°, Dec ${(90 - colatitude).toFixed(1)}°` : `θ ${colatitude.toFixed(1)}°, φ ${longitude.toFixed(1)}°`]
  const towards = [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)]
  const [first, ...others] = Object.entries(map.delays ?? {})
  for (const [detector, baseline] of others) {
    lines.push(`${detector} − ${first[0]}: ${baseline.reduce((sum, part, k) => sum + part * towards[k], 0).toFixed(2)} ms`)
  }
  const related = Object.values(latest).filter((other) => other?.sky && map.delays && JSON.stringify(other.delays) == JSON.stringify(map.delays))
  for (const other of new Set([map, ...related])) lines.push(`${other.short}: ${valueAt(other, theta, phi) ?? "hidden"}`)
  return [...new Set(lines)].join("\n")
}

function describeChart(name, point) {
  const {below, left} = view(name).model
  return [below, left].flatMap(([axis], k) => axis ? `${axis.axis_label}: ${Number(point[k].toPrecision(3))}` : []).join("\n")
}

function hover(name, event) {
  const point = locate(name, event)
  tip.textContent = !point ? "" : latest[name].sky ? describeSky(name, ...point) : describeChart(name, point)
  tip.hidden = !tip.textContent
  const beside = (at, size, room) => at + size + 20 > room ? at - size - 14 : at + 14
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`
}

// The two settings for a point, in the units of the page.
function asSettings(data, [first, second]) {
  if (!data.sky) return [first, second].map((value) => Math.max(-4, Math.min(4, value)))
  return data.celestial ? [second * DEGREES, 90 - first * DEGREES] : [first * DEGREES, second * DEGREES]
}

function stepped(data, [first, second], right, up) {
  const within = (value, low, high) => Math.max(low, Math.min(high, value)), round = (angle) => (angle + 360) % 360
  if (!data.sky) return [within(first + right / 10, -4, 4), within(second + up / 10, -4, 4)]
  if (data.celestial) return [round(first - 2 * right), within(second + 2 * up, -90, 90)]
  return [within(first - 2 * up, 0, 180), round(second + 2 * right)]
}

export function followPointer(currentQuery) {
  for (const [name, card] of Object.entries(cards)) {
    const canvas = card.querySelector(".canvas"), names = canvas?.dataset.moves?.split(" ")
    canvas?.addEventListener("pointermove", (event) => hover(name, event))
    canvas?.addEventListener("pointerleave", () => { tip.hidden = true })
    if (!names) continue
    let held = null  // keys can repeat faster than the server answers
    const set = (values) => {
      held = {values, at: performance.now()}
      request("set", names.map((setting, k) => `${setting}=${values[k].toFixed(1)}`).join("&"))
    }
    const drag = (event) => {
      const point = event.buttons == 1 && locate(name, event)
      if (point) set(asSettings(latest[name], point))
    }
    // A finger may be about to scroll, so its tap counts only when it lifts.
    canvas.addEventListener("pointerdown", (event) => event.pointerType == "touch" || drag(event))
    canvas.addEventListener("pointerup", (event) => event.pointerType == "touch" && drag({buttons: 1, clientX: event.clientX, clientY: event.clientY}))
    canvas.addEventListener("pointermove", (event) => canvas.matches(":active") && drag(event))
    canvas.addEventListener("keydown", (event) => {
      const step = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}[event.key]
      if (!step || !latest[name]) return
      event.preventDefault()
      const now = held?.at > performance.now() - 1000 ? held.values : names.map((setting) => Number(currentQuery().get(setting)))
      set(stepped(latest[name], now, ...step))
    })
  }
}
