// Starts the lessons: moving pictures, "Show me", the meanings of terms, and progress.
import { onClick } from "../page/dom.js"
import { request } from "../page/frames.js"
import { showFrames } from "../page/start.js"
import { cards } from "../plots/cards.js"
import { detectionSketch } from "./detection.js"
import { checkFormulas } from "./formulas.js"
import { planeSketch } from "./plane.js"
import { startProgress } from "./progress.js"
import { ringSketch } from "./ring.js"
import { Stage, WANTS_STILLNESS } from "./stage.js"
import { showAnswer, showExplanation, showNumbers } from "./text.js"
import { loadCoasts, wavefrontSketch } from "./wavefront.js"

const SKETCHERS = {
  ring: ringSketch,
  wavefront: wavefrontSketch,
  plane: planeSketch,
  detection: detectionSketch,
}

/** @type {Stage[]} */
export const stages = []
for (const card of cards.values()) {
  if (card.kind !== "moving") continue
  const stage = new Stage(card, SKETCHERS)
  card.ownPicture = (data, room) => stage.picture(data, room)
  stages.push(stage)
  if (card.name === "wavefront") loadCoasts().then(() => card.draw())
}

onClick("[data-show]", ({ dataset }) => {
  for (const stage of stages) stage.slowDown()
  // A moving picture glides by itself. For any other, the server walks the sliders there.
  request(stages.length || WANTS_STILLNESS.matches ? "set" : "show", dataset.show)
  // On a phone the figure is further down the page than the words.
  const behavior = WANTS_STILLNESS.matches ? "auto" : "smooth"
  document.querySelector("main figure")?.scrollIntoView({ block: "nearest", behavior })
})
document.addEventListener("click", (event) => {
  const term = /** @type {any} */ (event.target).closest(".term")
  if (!term) return
  event.preventDefault()
  term.nextElementSibling.showPopover()
})
onClick("#print", () => print())
startProgress()
checkFormulas()
await showFrames({ explanation: showExplanation, numbers: showNumbers, answer: showAnswer })
