// What the page says to the visitor: errors, notices, and text to copy.
import { onClick, one } from "./dom.js"

/**
 * An empty text hides the message.
 * @param {string} kind "error", "notice" or "connection"
 * @param {string} text
 */
export function message(kind, text) {
  const box = one(`#${kind}`)
  if (box.hidden && !text) return
  box.firstChild.textContent = text
  box.hidden = !text
}

/**
 * Tells whether the text reached the clipboard. Its API needs HTTPS, which an internal host may lack,
 * while this dialog works anywhere.
 * @param {string} what
 * @param {string} text
 */
export function offerText(what, text) {
  const dialog = one("#text-dialog")
  const area = one("textarea", dialog)
  area.value = text
  dialog.showModal()
  area.select()
  const isCopied = document.execCommand("copy")
  one("h2", dialog).textContent = isCopied ? `${what} is on the clipboard` : `${what}: copy it from here`
  return isCopied
}

onClick(".message button", (button) => message(button.parentElement.id, ""))
