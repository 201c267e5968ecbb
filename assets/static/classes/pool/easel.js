// A plot in the panel, which the server draws only when it is asked.
import { one, pause } from "../../page/dom.js"
import { unpack } from "../../page/frames.js"
import { onViewChange } from "../../page/link.js"
import { paint } from "../../plots/canvas.js"

/** @import {Picture, Room} from "../../plots/types.js" */

/** @param {string} text A packed frame, in base 64. */
export function frameOf(text) {
  return unpack(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer)
}

/**
 * Gives a function that takes what the canvas in this box is to show, at whatever size the box has.
 * @param {HTMLElement} box
 * @param {(data: any, room: Room) => Picture} pictureOf
 */
export function easel(box, pictureOf) {
  /** @type {any} */
  let shown = null
  const draw = (data = shown) => {
    shown = data
    const { clientWidth: width, clientHeight: height } = box
    const type = Number.parseFloat(getComputedStyle(box).fontSize)
    if (data && width && height) paint(one("canvas", box), pictureOf(data, { width, height, type }))
  }
  new ResizeObserver(() => draw()).observe(box)
  onViewChange(() => draw())
  return draw
}

/**
 * Gives a function that asks for `work`. One is done at a time, and the last call is never lost.
 * @param {() => Promise<unknown>} work A refusal is shown under the bar, and ends only this turn.
 * @param {number} [restMs] Before each turn, so that a drag costs the server few of them.
 */
export function oneAtATime(work, restMs = 0) {
  let isAsked = false
  let isAtWork = false
  return async () => {
    isAsked = true
    if (isAtWork) return
    isAtWork = true
    while (isAsked) {
      await pause(restMs)
      isAsked = false
      await work().catch(() => {})
    }
    isAtWork = false
  }
}
