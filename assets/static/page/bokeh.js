// All that the pages use of BokehJS, which does not promise to keep any of it.
import { pause } from "./dom.js"

/** @param {string} name */
export function model(name) {
  return Bokeh.documents[0].roots().find((/** @type {any} */ root) => root.name === name)
}

/**
 * The root of that name, once the document has arrived.
 * @param {string} name
 */
export async function arrived(name) {
  while (!(window.Bokeh?.documents?.length && model(name))) await pause(5)
  return model(name)
}

/**
 * @param {any} root
 * @param {string} property
 * @param {() => void} handle
 */
export function onChange(root, property, handle) {
  root.properties[property].change.connect(handle)
}

/** @param {() => void} handle */
export function onceDrawn(handle) {
  Bokeh.documents[0].idle.connect(handle)
}

/**
 * What a widget draws into, once it is drawn.
 * @param {string} name
 * @returns {ShadowRoot | undefined}
 */
export function shadowOf(name) {
  return Bokeh.index.get(model(name))?.shadow_el
}
