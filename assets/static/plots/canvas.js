// Paints a picture on the screen.
import { colour, contextOf, FONT } from "./style.js"

/** @import {Item, Picture} from "./types.js" */

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Picture} picture
 */
export function paint(canvas, picture) {
  const width = Math.round(picture.width * devicePixelRatio)
  const height = Math.round(picture.height * devicePixelRatio)
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height })
  const context = contextOf(canvas)
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0)
  context.clearRect(0, 0, picture.width + 1, picture.height + 1)
  context.font = `${picture.type}px ${FONT}`
  context.textBaseline = "middle"
  context.lineJoin = "bevel"

  const { area } = picture
  context.save()
  context.beginPath()
  context.rect(area.x, area.y, area.width, area.height)
  context.clip()
  for (const item of picture.inside) paintItem(context, item)
  context.restore()
  for (const item of picture.around) paintItem(context, item)
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Item} item
 */
function paintItem(context, item) {
  context.save()
  if ("image" in item) {
    const { x, y, width, height } = item.box
    context.drawImage(item.image, x, y, width, height)
    if (item.outline) {
      // Rubbing out what lies around the outline takes a fraction of the time of clipping to it.
      context.globalCompositeOperation = "destination-out"
      context.fill(new Path2D(`M${x} ${y}h${width}v${height}h${-width}Z${item.outline}`), "evenodd")
    }
  } else if ("text" in item) {
    context.translate(item.x, item.y)
    if (item.upright) context.rotate(-Math.PI / 2)
    context.fillStyle = colour(item.colour)
    context.textAlign = item.align
    context.fillText(item.text, 0, 0)
  } else {
    const path = new Path2D(item.path)
    context.globalAlpha = item.opacity ?? 1
    if (item.fill) {
      context.fillStyle = colour(item.fill)
      context.fill(path)
    }
    if (item.stroke) {
      context.strokeStyle = colour(item.stroke)
      context.lineWidth = item.width ?? 1
      context.setLineDash(item.dash ?? [])
      context.stroke(path)
    }
  }
  context.restore()
}
