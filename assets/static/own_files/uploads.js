// Under each drop zone, the files that the server holds. The zone itself only carries them there.
import { all, one, write } from "../page/dom.js"

/** @param {{zone: string, key: string, name: string, isWaiting: boolean}[]} uploads */
export function showUploads(uploads) {
  for (const zone of all("[data-zone]")) {
    const items = uploads
      .filter((upload) => upload.zone === zone.dataset.zone)
      .map((upload) => {
        const item = one("template", zone).content.firstElementChild.cloneNode(true)
        write(one("span", item), upload.name + (upload.isWaiting ? " (not in use yet)" : ""))
        one("button", item).dataset.value = upload.key
        one("button", item).ariaLabel = `Remove ${upload.name}`
        return item
      })
    one(".uploaded", zone).replaceChildren(...items)
  }
}

/** @param {string} name That of a zone whose file the visitor has chosen to use, but not yet dropped. */
export function revealZone(name) {
  const zone = one(`[data-zone="${name}"]`)
  zone.closest("details").open = true
  zone.scrollIntoView({ block: "center" })
}

// The zone's own list would go on showing a file that the server has refused or replaced.
document.addEventListener("FilePond:processfile", (/** @type {any} */ { detail }) => {
  if (!detail.error) detail.pond.removeFile(detail.file.id)
})
