// What the activities of a class may use of the page that this script runs in.
import { newest, request, traffic } from "../page/frames.js"
import { cards } from "../plots/cards.js"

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
}
