// All that the pages use of BokehJS, which does not promise to keep any of it.
import { pause } from "./dom.js"

/** @type {Map<string, any>} A follower's mirror has no BokehJS, and puts these in the place of its models. */
export const standIns = new Map()

/** @param {string} name */
export function model(name) {
  if (standIns.size) return standIns.get(name)
  return Bokeh.documents[0].roots().find((/** @type {any} */ root) => root.name === name)
}

/**
 * The root of that name, once the document has arrived.
 * @param {string} name
 */
export async function arrived(name) {
  while (!standIns.size && !(window.Bokeh?.documents?.length && model(name))) await pause(5)
  return model(name)
}

/**
 * @param {any} root
 * @param {string} property
 * @param {() => void} handle
 */
export function onChange(root, property, handle) {
  if (standIns.size) root.addEventListener(property, handle)
  else root.properties[property].change.connect(handle)
}

/** @param {() => void} handle */
export function onceDrawn(handle) {
  window.Bokeh?.documents[0].idle.connect(handle)
}

/**
 * What a widget draws into, once it is drawn.
 * @param {string} name
 * @returns {ShadowRoot | undefined}
 */
export function shadowOf(name) {
  return window.Bokeh?.index.get(model(name))?.shadow_el
}

/**
 * Draws a document of its own into an element, and returns when that is painted.
 * @param {string} text Its JSON.
 * @param {HTMLElement} element
 * @param {(named: (name: string) => any) => void} prepare Gets its models before they are drawn.
 */
export async function embed(text, element, prepare) {
  const own = Bokeh.require("document").Document.from_json(JSON.parse(text))
  const named = (/** @type {string} */ name) => own.get_model_by_name(name)
  prepare(named)
  const views = await Bokeh.embed.add_document_standalone(own, element)
  if (!own.is_idle) await new Promise((resume) => own.idle.connect(resume))
  const remove = () => {
    views.clear()
    Bokeh.documents.splice(Bokeh.documents.indexOf(own), 1)
  }
  return { named, remove }
}
