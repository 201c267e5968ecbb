// A student's part of the pooled experiment: one tap to take part, and then two maps of their own.
import { all, onClick, one, write } from "../../page/dom.js"
import { Bitmap } from "../../plots/style.js"
import { skyPicture } from "../../sky/picture.js"
import { ask, onView, views } from "../line.js"
import { easel, frameOf, oneAtATime } from "./easel.js"

/** @import {Sky} from "../../plots/types.js" */

// A map costs the server more than a point, so the points go first.
const MAPS_REST_MS = 700

const hasTakenPart = () => Number.isInteger(views.pool?.own)
const keyOf = (/** @type {any} */ it) => `${it?.id} ${it?.link}`

/** @param {HTMLElement} figure */
function showerOf(figure) {
  const bitmap = new Bitmap()
  const draw = easel(one(".easel", figure), (/** @type {Sky} */ map, room) => {
    const circle = { points: [], colour: "#ffffff", circle: views.pool?.circle }
    return skyPicture(map, room, false, bitmap, [circle])
  })
  return (/** @type {Record<string, Sky>} */ maps) => {
    const map = maps[figure.dataset.ownMap ?? ""]
    draw(map)
    write(one("figcaption", figure), map.caption ?? "")
  }
}

export function start() {
  const part = one("#pool-maps")
  const showers = all("[data-own-map]").map(showerOf)
  let shown = ""
  const fade = () => part.classList.toggle("behind", shown !== keyOf(views.pool))
  const show = async () => {
    if (!hasTakenPart() || !part.open || shown === keyOf(views.pool)) return
    const { id } = views.pool
    const answer = await ask("pool.maps", id)
    if (!answer) return
    shown = keyOf({ id, ...answer })
    const maps = frameOf(answer.frame)
    for (const showMap of showers) showMap(maps)
    fade()
  }
  const showSoon = oneAtATime(show, MAPS_REST_MS)
  part.addEventListener("toggle", showSoon)
  onClick("#pool-take-part", () => ask("pool.take_part", views.pool?.id))
  one("#pool-take-part").disabled = false
  onView("pool", () => {
    one("#pool-invitation").hidden = hasTakenPart()
    part.hidden = !hasTakenPart()
    fade()
    showSoon()
  })
}
