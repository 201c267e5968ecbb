// The cards of a page. Each holds the newest data of one plot, and draws them in the room that it has.
import { all, one } from "../page/dom.js"
import { skyPicture } from "../sky/picture.js"
import { paint } from "./canvas.js"
import { chartPicture } from "./chart.js"
import { showLegend } from "./legend.js"
import { patchHtml, patchText } from "./patching.js"
import { Bitmap } from "./style.js"

/** @import {Overlay, Point, Picture, Room, Sky} from "./types.js" */

// Most plots that wait are replaced sooner. A delay in the style sheet would start an animation for each.
const FADE_AFTER_MS = 300

export class Card {
  /** @type {any} */
  data = null
  /** @type {Picture | import("../sky/picture.js").SkyPicture | null} */
  picture = null
  /** @type {Room} */
  room = { width: 0, height: 0, type: 0 }
  isOnScreen = true
  /** @type {((data: any, room: Room) => Picture) | null} Makes a picture that is no plain chart or map. */
  ownPicture = null
  /** @type {(() => void) | null} For a card whose plot is drawn by another script. */
  onReceive = null
  /** @type {Map<string, Overlay>} What scripts add to a map, such as a class's points, by the script's name. */
  overlays = new Map()
  // While a class points at the source, which a map's own marks would give away.
  hidesMarks = false
  #bitmap = new Bitmap()
  #fadeTimer = 0

  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element
    this.name = element.dataset.plot ?? ""
    this.kind = element.dataset.kind
    /** @type {HTMLElement | null} The box of the canvas, which a table lacks. */
    this.surface = one(".canvas", element)
    this.usualCaption = one(".caption", element).textContent
  }

  /** @returns {Sky | null} */
  get sky() {
    return this.kind === "sky" ? this.data : null
  }

  get camera() {
    return this.picture && "camera" in this.picture ? this.picture.camera : null
  }

  /** @param {any} data Null hides the card, and a `problem` takes the place of its plot. */
  receive(data) {
    this.data = data?.problem ? null : data
    if (this.element.hidden !== !data) this.element.hidden = !data
    if (!data) return
    if (this.onReceive) return this.onReceive()
    this.showProblem(data.problem ?? "")
    patchText(one(".caption", this.element), data.caption ?? this.usualCaption)
    patchText(one(".note", this.element), data.note ?? "")
    if (this.kind === "table") patchHtml(one(".table", this.element), data.html) // escaped by the server
    if (this.kind === "sky") this.#nameFrameButton(data.focus?.label)
  }

  /** @param {string} text Why the card cannot show its plot; empty if it can. */
  showProblem(text) {
    patchText(one(".problem", this.element), text)
    this.element.classList.toggle("has-problem", Boolean(text))
    if (text) this.picture = null
  }

  /** @param {boolean} isWaiting What is about to be replaced fades, unless that happens at once. */
  setWaiting(isWaiting) {
    if (isWaiting) this.#fadeTimer ||= setTimeout(() => this.element.classList.add("waiting"), FADE_AFTER_MS)
    else if (this.#fadeTimer) {
      clearTimeout(this.#fadeTimer)
      this.#fadeTimer = 0
      this.element.classList.remove("waiting")
    }
  }

  measure() {
    if (!this.surface) return
    const { clientWidth: width, clientHeight: height } = this.surface
    this.room = { width, height, type: Number.parseFloat(getComputedStyle(this.surface).fontSize) }
  }

  /** @param {boolean} [isRough] While the view moves, a map is drawn with fewer pixels. */
  draw(isRough = false) {
    if (!this.data || !this.room.width || !this.room.height) return
    const pictureOf = this.ownPicture ?? (this.kind === "chart" ? chartPicture : null)
    const map = this.sky && this.hidesMarks ? { ...this.sky, marks: [], rings: [] } : this.sky
    this.picture = map
      ? skyPicture(map, this.room, isRough, this.#bitmap, [...this.overlays.values()])
      : (pictureOf?.(this.data, this.room) ?? null)
    if (!this.picture) return
    paint(one("canvas", this.element), this.picture)
    showLegend(one(".legend", this.element), this.picture.legend, Boolean(this.surface?.dataset.moves))
  }

  /**
   * Where an event is, in pixels of the picture.
   * @param {{clientX: number, clientY: number}} event
   * @returns {Point}
   */
  pixelOf({ clientX, clientY }) {
    const { left, top } = (this.surface ?? this.element).getBoundingClientRect()
    return [clientX - left, clientY - top]
  }

  /** @param {string | undefined} framed */
  #nameFrameButton(framed) {
    const button = one("[data-steer=frame]", this.element)
    if (button.ariaLabel === `Frame ${framed}`) return
    button.hidden = !framed
    button.ariaLabel = `Frame ${framed}`
    one("span", button).textContent = ` ${framed}`
    button.title = `Frame ${framed} (F)`
  }
}

/** @type {Map<string, Card>} */
export const cards = new Map(all("[data-plot]").map((element) => [element.dataset.plot, new Card(element)]))
