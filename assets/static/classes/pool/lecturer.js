// The lecturer's part of the pooled experiment: she starts it, her settings move it, and it makes Fig. 6.
import { onClick, one, write } from "../../page/dom.js"
import { newest, traffic } from "../../page/frames.js"
import { chartPicture } from "../../plots/chart.js"
import { ask, onView, sayTrouble, views } from "../line.js"
import { easel, frameOf, oneAtATime } from "./easel.js"
import { showsExperiment } from "./panel.js"

const CURVE_REST_MS = 400
const UPLOADS = "Uploaded files are yours alone, so a class cannot pool them."
const ELSEWHERE = "The points stay as they are until you are back where the experiment began."
const REFUSAL_MS = 8000

// The experiment and the query that this tab sent last.
let sent = ""

function begin() {
  if (newest.usesUploads) sayTrouble(UPLOADS, REFUSAL_MS)
  else ask("pool.start", { query: newest.query })
}

/** Only a change is sent, or two of her tabs would take the experiment from each other without end. */
const move = oneAtATime(async () => {
  const request = { id: views.pool?.id, query: newest.query }
  if (!showsExperiment() || document.hidden || JSON.stringify(request) === sent) return
  sent = JSON.stringify(request)
  await ask("pool.move", request)
})

function followPage() {
  const isHere = showsExperiment()
  one("#pool-start")?.toggleAttribute("disabled", isHere || !newest.query)
  write(one("#pool-hindrance"), isHere ? "" : newest.usesUploads ? UPLOADS : ELSEWHERE)
  move()
}

function takeOver() {
  sent = ""
  move()
}

function startCurve() {
  const part = one("#pool-curve")
  const draw = easel(one(".easel", part), chartPicture)
  let shown = ""
  const keyOf = (/** @type {any} */ it) => `${it?.id} ${it?.link} ${it?.count}`
  const fade = () => part.classList.toggle("behind", shown !== keyOf(views.pool))
  const fetchCurve = oneAtATime(async () => {
    if (!part.open || !views.pool?.count || shown === keyOf(views.pool)) return
    const { id } = views.pool
    const curve = await ask("pool.curve", id)
    shown = keyOf({ id, ...curve })
    if (curve) draw(frameOf(curve.frame).curve)
    fade()
  }, CURVE_REST_MS)
  part.addEventListener("toggle", fetchCurve)
  onView("pool", (experiment) => {
    part.hidden = !experiment?.count
    fade()
    fetchCurve()
  })
}

export function start() {
  onClick("#pool-start", begin)
  onClick("#pool-end", () => ask("pool.end", views.pool?.id))
  traffic.addEventListener("frame", followPage)
  onView("pool", followPage)
  addEventListener("focus", takeOver)
  document.addEventListener("visibilitychange", takeOver)
  startCurve()
}
