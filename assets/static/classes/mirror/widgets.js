// Plain HTML controls in the place of Bokeh's widgets, and objects in the place of their models.
import { standIns } from "../../page/bokeh.js"
import { element, one } from "../../page/dom.js"

/** @typedef {(touch: import("../wandering.js").Touch) => void} OnTouch */

/** A model whose properties the server shows. Setting one changes nothing, but counts as a touch. */
export class StandIn extends EventTarget {
  /** @type {Record<string, any>} */
  #values = {}
  #name
  #onTouch

  /**
   * @param {string} name
   * @param {OnTouch} onTouch
   */
  constructor(name, onTouch) {
    super()
    this.#name = name
    this.#onTouch = onTouch
  }

  /**
   * Tells whether any has changed.
   * @param {Record<string, any>} values
   */
  show(values) {
    const before = this.#values
    this.#values = { ...before, ...values }
    const isNew = (/** @type {string} */ property) =>
      Array.isArray(values[property])
        ? JSON.stringify(values[property]) !== JSON.stringify(before[property])
        : values[property] !== before[property]
    const changed = Object.keys(values).filter(isNew)
    for (const property of changed) {
      Object.defineProperty(this, property, {
        configurable: true,
        get: () => this.#values[property],
        set: (value) => this.#onTouch({ name: this.#name, property, value }),
      })
    }
    for (const property of changed) this.dispatchEvent(new Event(property))
    return changed.length > 0
  }
}

/**
 * @param {string} tag
 * @param {Record<string, any>} properties
 * @returns {any}
 */
const control = (tag, properties) => element(tag, properties)

/** @type {Record<string, (model: any, label: string) => HTMLElement[]>} By the role in a widget's name. */
const CONTROLS = {
  box: (model, ariaLabel) => {
    const { value, placeholder } = model
    const box = control("input", { value, placeholder, ariaLabel })
    box.onchange = () => Object.assign(model, { value: box.value })
    return [box]
  },
  slider: (model, ariaLabel) => {
    const slider = control("input", { type: "range", max: model.end, value: model.value, ariaLabel })
    slider.onchange = () => Object.assign(model, { value: Number(slider.value) })
    return [slider]
  },
  tick: (model) => {
    const tick = control("input", { type: "checkbox", checked: model.active })
    tick.onchange = () => Object.assign(model, { active: tick.checked })
    const label = element("label", {})
    label.append(tick, model.label)
    return [label]
  },
  menu: (model, ariaLabel) => {
    const menu = control("select", { ariaLabel })
    for (const [value, text] of model.options) menu.add(new Option(text, value, false, value === model.value))
    menu.onchange = () => Object.assign(model, { value: menu.value })
    return [menu]
  },
  buttons: (model) =>
    model.labels.map((/** @type {string} */ textContent, /** @type {number} */ k) => {
      const isPressed = model.active.includes(k)
      const others = model.active.filter((/** @type {number} */ other) => other !== k)
      const onclick = () => Object.assign(model, { active: isPressed ? others : [...others, k] })
      return control("button", { textContent, ariaPressed: isPressed, onclick })
    }),
}

/**
 * @param {Record<string, Record<string, any>>} widgets The properties of each, by its name.
 * @param {OnTouch} onTouch
 */
export function showWidgets(widgets, onTouch) {
  for (const [name, values] of Object.entries(widgets)) {
    if (!standIns.has(name)) standIns.set(name, new StandIn(name, onTouch))
    const model = standIns.get(name)
    const root = one(`[data-root="${name}"]`)
    if (!model.show(values) || !root) continue
    const label = root.closest("[data-control]")?.dataset.label ?? ""
    root.replaceChildren(...(CONTROLS[name.replace(/.*\./, "")]?.(model, label) ?? []))
  }
}
