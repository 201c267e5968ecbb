// What the activities of a class may use of the page that this script runs in.
import { newest, request, traffic } from "../page/frames.js"
import { cards, mapEdits } from "../plots/cards.js"

export const handle = {
  window,
  document,
  cards,
  request,
  /** The newest of each part of its frames, such as "query". */
  newest,
  /** @param {(frame: Record<string, any>) => void} listener Called once the page has shown a frame. */
  onFrame(listener) {
    traffic.addEventListener("frame", (/** @type {any} */ { detail }) => listener(detail))
  },
  /**
   * Draws every map as `edit` returns it, until the same name is given another, or null.
   * @param {string} name
   * @param {Parameters<typeof mapEdits.set>[1] | null} edit
   */
  editMaps(name, edit) {
    if (edit) mapEdits.set(name, edit)
    else if (!mapEdits.delete(name)) return
    for (const card of cards.values()) if (card.sky) card.draw()
  },
}
