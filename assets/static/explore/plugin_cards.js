// The cards of plug-ins, which HoloViews draws on the server. app/explore/plugin_cards.py is the other end.
import { embed, standIns } from "../page/bokeh.js"
import { one } from "../page/dom.js"
import { request } from "../page/frames.js"
import { onViewChange } from "../page/link.js"
import { cards } from "../plots/cards.js"

/** @import {Card} from "../plots/cards.js" */

// A follower's mirror has no Bokeh, and a request from it would end the following.
const NOT_FOR_FOLLOWERS =
  "A plug-in draws this card only on a page of your own. Change any setting to get one."

class PluginCard {
  #isStale = false
  #isOnScreen = false
  #look = ""
  /** @type {(() => void) | null} */
  #removeShown = null
  /** Drawings are put in place one after the other. */
  #showing = Promise.resolve()

  /** @param {Card} card */
  constructor(card) {
    this.card = card
    /** @type {HTMLElement} */
    this.holder = one(".canvas", card.element)
    card.onReceive = () => this.#outdate()
    new IntersectionObserver((entries) => {
      this.#isOnScreen = entries[entries.length - 1].isIntersecting
      this.#ask()
    }).observe(this.holder)
    onViewChange(() => this.#look && this.#look !== this.#presentLook() && this.#outdate())
  }

  #presentLook() {
    const type = Math.round(Number.parseFloat(getComputedStyle(this.holder).fontSize))
    return JSON.stringify([this.card.name, document.documentElement.dataset.theme, type])
  }

  #outdate() {
    if (standIns.size) return this.card.showProblem(NOT_FOR_FOLLOWERS)
    this.#isStale = true
    this.card.element.ariaBusy = "true"
    this.#ask()
  }

  /** After the first time, a card that nobody sees waits until it is scrolled to. */
  #ask() {
    if (!this.#isStale || (this.#look && !this.#isOnScreen)) return
    this.#isStale = false
    this.#look = this.#presentLook()
    request("card", this.#look)
  }

  /** @param {{item?: Uint8Array, problem?: string}} drawn */
  receive({ item, problem = "" }) {
    this.#showing = this.#showing
      .then(() => this.#replace(item))
      .then(
        () => problem,
        (error) => `This browser could not draw the plug-in's card: ${error.message}`,
      )
      .then((text) => {
        this.card.showProblem(text)
        this.card.element.ariaBusy = String(this.#isStale)
      })
  }

  /** @param {Uint8Array | undefined} item */
  async #replace(item) {
    if (!item) return
    const element = this.holder.appendChild(document.createElement("div"))
    const embedded = await embed(new TextDecoder().decode(item), element, () => {})
    this.#removeShown?.()
    element.classList.add("ready")
    this.#removeShown = () => {
      embedded.remove()
      element.remove()
    }
  }
}

/** The handlers of their parts of a frame. */
export function startPluginCards() {
  const plugged = [...cards.values()].filter((card) => card.kind === "holoviews")
  return Object.fromEntries(
    plugged.map((card) => {
      const drawing = new PluginCard(card)
      return [`card ${card.name}`, drawing.receive.bind(drawing)]
    }),
  )
}
