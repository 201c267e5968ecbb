// Words in a corner of a map, which say that it is not what it seems. They are saved with it.

/** @import {Camera} from "./camera.js" */
/** @import {Item, Sky} from "../plots/types.js" */
// Of the size of type: a letter's width, and the room around the words.
const LETTER = 0.68
const PADDING = 0.3

/**
 * @param {Sky} map
 * @param {Camera} camera
 * @param {number} type
 * @returns {Item[]}
 */
export function stampItems({ stamp: text, marks = [] }, camera, type) {
  if (!text) return []
  const { area } = camera
  const width = (text.length * LETTER + 2 * PADDING) * type
  const height = (1 + 2 * PADDING) * type
  // It keeps to the half of the map that the peak is not in.
  const [peak] = marks.filter(({ marker }) => marker === "x").flatMap((mark) => camera.placeAll(mark))
  const isPeakHigh = peak && peak[1] < area.y + area.height / 2
  const x = area.x + area.width - width / 2
  const y = area.y + (isPeakHigh ? area.height - height / 2 : height / 2)
  const path = `M${x - width / 2} ${y - height / 2}h${width}v${height}h${-width}z`
  return [
    { path, fill: "#b3261e", stroke: "#ffffff", width: 1.5 },
    { text, x, y, colour: "#ffffff", align: "center" },
  ]
}
