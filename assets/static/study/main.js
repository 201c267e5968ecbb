// Starts the Study page: its progress, and the trial that a click on a plot opens.

import { one, write } from "../page/dom.js"
import { request } from "../page/frames.js"
import { showFrames } from "../page/start.js"
import { cards } from "../plots/cards.js"

// A press that moves further than this many pixels has turned a map, and picks nothing.
const SLOP = 6
// A study gets only the processor time that all else leaves, and so may stand still.
const PATIENCE_MS = 10_000
const HELD_UP = "Slow: a study gives way to all other work on the server."
let patience = 0

/** @param {{share: number, text: string, running: boolean}} progress */
function showProgress({ share, text, running }) {
  one("#progress").value = share
  write(one("#status"), text)
  one("#cancel").disabled = !running
  clearTimeout(patience)
  if (running) patience = setTimeout(() => write(one("#status"), `${text}. ${HELD_UP}`), PATIENCE_MS)
}

/** @param {boolean} isOutdated Whether the plots are those of earlier settings. */
function showOutdated(isOutdated) {
  document.body.classList.toggle("outdated", isOutdated)
}

/** @param {string} loudness How it is given, which decides the controls that show. */
function showLoudness(loudness) {
  document.body.dataset.loudness = loudness
}

for (const card of cards.values()) {
  if (!card.surface?.matches("[data-picks]")) continue
  let pressed = [0, 0]
  card.surface.addEventListener("pointerdown", (event) => {
    pressed = card.pixelOf(event)
  })
  card.surface.addEventListener("click", (event) => {
    const [x, y] = card.pixelOf(event)
    const point = card.picture?.locate([x, y])
    const isStill = Math.hypot(x - pressed[0], y - pressed[1]) < SLOP
    if (point && isStill) request("pick", JSON.stringify([card.name, ...point]))
  })
}
await showFrames({ progress: showProgress, outdated: showOutdated, loudness: showLoudness })
