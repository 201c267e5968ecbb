// The play button of a slider, which moves it from end to end at a pace that a room can follow.
import { isSettled } from "../plots/showing.js"
import { model } from "./bokeh.js"
import { onClick, one, pause } from "./dom.js"

const SWEEP_MS = 8000
const MOST_STEPS = 60
const POLL_MS = 15
/** @type {HTMLElement | null} */
let playing = null

/** @param {HTMLElement | null} button */
function setPlaying(button) {
  if (playing) playing.ariaPressed = "false"
  playing = button
  if (playing) playing.ariaPressed = "true"
}

/**
 * Each step waits for its answer, so a slow server slows the sweep and no step is lost.
 * @param {HTMLElement} button
 */
async function sweep(button) {
  const slider = model(`${button.dataset.sweep}.slider`)
  const stride = Math.ceil(slider.end / MOST_STEPS)
  const stepMs = (SWEEP_MS * stride) / slider.end
  let stop = slider.value === 0 ? stride : 0
  while (playing === button) {
    const answers = window.pmlr.frames
    slider.value = stop
    await pause(stepMs)
    while (playing === button && (window.pmlr.frames === answers || !isSettled())) await pause(POLL_MS)
    const isTakenOver = slider.value !== stop
    if (playing === button && (isTakenOver || stop === slider.end)) setPlaying(null)
    stop = Math.min(stop + stride, slider.end)
  }
}

export function startSweeping() {
  onClick("[data-sweep]", (button) => {
    setPlaying(playing === button ? null : button)
    if (playing) sweep(playing)
  })
  onClick("[data-preset], [data-action]", () => setPlaying(null))
  one("body").addEventListener("pointerdown", (/** @type {any} */ { target }) => {
    if (target.closest("[data-control] :is(.widget, .box)")) setPlaying(null)
  })
}
