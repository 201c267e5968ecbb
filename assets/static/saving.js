// Files that leave the browser: downloads from the server, and plots as SVG or PNG.
import {cards, colour} from "./charts.js"
import {view} from "./frames.js"

const LINE = 19, MARGIN = 10

export function saveFile(name, content) {
  const link = Object.assign(document.createElement("a"), {download: name, href: URL.createObjectURL(new Blob([content]))})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

function escaped(text) {
  return Object.assign(document.createElement("span"), {textContent: text}).innerHTML
}

// The plot with its title, legend and readout, so that the file stands alone.
function asSvg(name) {
  const card = cards[name], plot = view(name), {width, height} = plot.bbox
  const heading = card.querySelector("h3").cloneNode(true)
  for (const copy of heading.querySelectorAll(".katex-mathml")) copy.remove()
  const text = (x, y, words, weight = 400) =>
    `<text x="${x}" y="${y}" font-family="sans-serif" font-size="12" font-weight="${weight}" fill="${colour("ink")}">${escaped(words)}</text>`

  // Bokeh writes vectors only from its SVG backend, and draws on screen faster without it.
  const {CanvasLayer} = Bokeh.require("core/util/canvas")
  const layer = new CanvasLayer("svg", false), onScreen = plot.canvas_view.primary
  layer.resize(width, height)
  plot.canvas_view.primary = layer
  try {
    plot.request_repaint()
    plot._actual_paint()
  } finally {
    plot.canvas_view.primary = onScreen
    plot.request_repaint()
  }
  let y = height + 2 * LINE + MARGIN
  const parts = [text(MARGIN, LINE, heading.textContent, 700), `<g transform="translate(${MARGIN} ${LINE + MARGIN})">${layer.ctx.get_serialized_svg(true)}</g>`]
  for (const [label, picture] of card.legend ?? []) {
    parts.push(`<g transform="translate(${MARGIN} ${y - 11})">${picture}</g>`, text(MARGIN + 24, y, label))
    y += LINE
  }
  parts.push(text(MARGIN, y, card.querySelector(".note").textContent))
  const size = [Math.max(width, 300) + 2 * MARGIN, y + MARGIN], ground = `<rect width="100%" height="100%" fill="${colour("card")}"/>`
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${size[0]}" height="${size[1]}">${ground}${parts.join("")}</svg>`
}

export async function savePlot(name, kind) {
  const svg = asSvg(name)
  if (kind == "svg") return saveFile(`${name}.svg`, svg)
  const picture = Object.assign(new Image(), {src: `data:image/svg+xml,${encodeURIComponent(svg)}`})
  await picture.decode()
  const canvas = new OffscreenCanvas(3 * picture.width, 3 * picture.height)
  canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height)
  saveFile(`${name}.png`, await canvas.convertToBlob())
}
