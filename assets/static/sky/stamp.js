// Words across the middle of a map, which say that it is not what it seems. They are saved with it.

/** @import {Box, Item} from "../plots/types.js" */
// Of the size of type: a letter's width, and the room around the words.
const LETTER = 0.68
const PADDING = 0.8

/**
 * @param {string | undefined} text
 * @param {Box} area
 * @param {number} type
 * @returns {Item[]}
 */
export function stampItems(text, area, type) {
  if (!text) return []
  const x = area.x + area.width / 2
  const y = area.y + area.height / 2
  const width = (text.length * LETTER + 2 * PADDING) * type
  const height = (1 + 2 * PADDING) * type
  const path = `M${x - width / 2} ${y - height / 2}h${width}v${height}h${-width}z`
  return [
    { path, fill: "#b3261e", stroke: "#ffffff", width: 1.5 },
    { text, x, y, colour: "#ffffff", align: "center" },
  ]
}
