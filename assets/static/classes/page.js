// The page under the bar: this window's own, or the one in a follower's mirror, which each new step replaces.

/** @typedef {typeof import("./handle.js").handle} Handle */

/** @type {Handle | null} Null until a follower's first page has come. */
export let page = null
/** @type {((page: Handle) => void)[]} */
const listeners = []

/**
 * Calls `start` with the page that is there, and with each later one.
 * @param {(page: Handle) => void} start
 */
export function onPage(start) {
  listeners.push(start)
  if (page) start(page)
}

/** @param {Handle} handle */
export function setPage(handle) {
  page = handle
  for (const start of listeners) start(handle)
}
