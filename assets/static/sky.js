// Turns a sky map's HEALPix levels into the shapes that charts.js draws.
import {pixel, place, project, unproject} from "./mollweide.js"

const RADIAN = Math.PI / 180
const HIDDEN = 0x40909090
const BAR = {x: -1.6, y: -1.26, width: 3.2, height: 0.1}
const ON_MAP = {colour: "#ffffff", ground: "#00000050"}
const lookups = new Map()
const graticules = new Map()

export const PALETTES = Object.fromEntries(
  Object.entries(JSON.parse(document.getElementById("palettes").textContent)).map(([name, hex]) => {
    const bytes = hex.match(/....../g).flatMap((colour) => [...colour.match(/../g).map((pair) => parseInt(pair, 16)), 255])
    return [name, new Uint32Array(Uint8Array.from(bytes).buffer)]
  }),
)

const nsideOf = (map) => Math.round(Math.sqrt(map.sky.length / 12))
const topLevel = (map) => 2 ** (8 * map.sky.BYTES_PER_ELEMENT) - 1
const levelValue = (map, level) => map.range[0] + (level - 1) / (topLevel(map) - 2) * (map.range[1] - map.range[0])
export const signOf = (map) => map.celestial ? -1 : 1

// The HEALPix pixel under each pixel of the image, or −1.
function lookup(nside, width, sign) {
  const key = `${nside} ${width} ${sign}`
  if (!lookups.has(key)) {
    if (lookups.size > 8) lookups.clear()
    const table = new Int32Array(width * width / 2).fill(-1)
    for (let row = 0; row < width / 2; row++) {
      const y = (row + 0.5) * 4 / width - 1, theta = unproject(0, y, sign)[0], half = 2 * Math.sqrt(1 - y * y)
      for (let column = 0; column < width; column++) {
        const x = (column + 0.5) * 4 / width - 2
        if (Math.abs(x) < half) table[row * width + column] = pixel(nside, theta, (sign * x / half + 2) % 2 * Math.PI)
      }
    }
    lookups.set(key, table)
  }
  return lookups.get(key)
}

function image(map, width, palette) {
  // 16-bit levels are coloured by their upper 12 bits.
  const shift = map.sky.BYTES_PER_ELEMENT == 2 ? 4 : 0, [low, high] = map.limits
  const colours = new Uint32Array((topLevel(map) >> shift) + 1)
  for (let k = 0; k < colours.length; k++) {
    colours[k] = palette[Math.max(0, Math.min(255, Math.floor((levelValue(map, k << shift) - low) / (high - low) * 256)))]
  }
  const table = lookup(nsideOf(map), width, signOf(map)), levels = map.sky, top = topLevel(map)
  const rgba = new Uint32Array(table.length)
  for (let k = 0; k < table.length; k++) {
    if (table[k] < 0) continue
    const level = levels[table[k]]
    rgba[k] = level == 0 ? HIDDEN : level == top ? palette[255] : colours[level >> shift]
  }
  return {rgba, shape: [width / 2, width], box: [-2, -1, 4, 2]}
}

function path(positions, sign, style) {
  const places = positions.map(([longitude, latitude]) => project(longitude, latitude, sign))
  return {x: places.map((p) => p[0]), y: places.map((p) => p[1]), ...style}
}

function graticule(sign) {
  if (!graticules.has(sign)) {
    const style = {colour: "#ffffff48", width: 0.7}, lines = [], labels = []
    for (const degrees of [-120, -60, 0, 60, 120]) {
      lines.push(path(Array.from({length: 25}, (_, k) => [degrees * RADIAN, (k * 7.5 - 90) * RADIAN]), sign, style))
      if (degrees % 120 == 0) {
        const [x, y] = project(degrees * RADIAN, -12 * RADIAN, sign), name = degrees ? "" : sign < 0 ? "RA " : "φ "
        labels.push({x, y, text: `${name}${(degrees + 360) % 360}°`, ...ON_MAP})
      }
    }
    for (const degrees of [-60, -30, 0, 30, 60]) {
      const edge = path([[-Math.PI, degrees * RADIAN], [Math.PI, degrees * RADIAN]], 1, style)
      const name = degrees < 60 ? "" : sign < 0 ? "Dec " : "θ "
      const text = `${name}${sign < 0 ? degrees : 90 - degrees}°`.replace("-", "−")
      lines.push(edge)
      if (degrees) labels.push({x: edge.x[0] - (degrees % 60 ? 0.04 : 0.16), y: edge.y[0] * 1.06, text, colour: "muted", align: "right"})
    }
    graticules.set(sign, {lines, labels})
  }
  return graticules.get(sign)
}

function power(exponent) {
  const raised = [...String(exponent)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("")
  return exponent == 0 ? "1" : `10${raised}`
}

function colourBarLabels(map) {
  const [low, high] = map.limits, rough = (high - low) / 5, decade = 10 ** Math.floor(Math.log10(rough))
  let step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.999)
  if (map.log) step = Math.max(step, 1)
  const digits = Math.max(0, -Math.floor(Math.log10(step))), labels = [{x: 0, y: -1.57, text: map.label, colour: "ink"}]
  const ticks = digits > 3 ? [(low + high) / 2] : []
  for (let k = Math.ceil(low / step); k * step <= high && digits <= 3; k++) ticks.push(k * step)
  for (const tick of ticks) {
    const text = map.log ? power(tick) : Math.abs(tick) >= 1e6 ? tick.toExponential(1) : tick.toFixed(Math.min(digits, 3))
    labels.push({x: BAR.x + BAR.width * (tick - low) / (high - low), y: BAR.y - 0.12, text: text.replace("-", "−"), colour: "muted"})
  }
  return labels
}

export function skyShapes(map, screenWidth) {
  const sign = signOf(map), grid = graticule(sign), palette = PALETTES[map.palette ?? "viridis"]
  const width = Math.min(Math.max(Math.ceil(screenWidth * devicePixelRatio / 64) * 64, 320), 1024)
  const points = [], labels = [...grid.labels, ...colourBarLabels(map)]
  for (const site of map.sites ?? []) {
    const [x, y] = place(site.theta, site.phi, sign)
    points.push({x: [x], y: [y], marker: "triangle", size: 7, colour: "#ffffff", edge: "#000000"})
    if (site.label) labels.push({x: x - 0.07, y: y - 0.07, text: site.label, ...ON_MAP, align: "right"})
  }
  for (const mark of map.marks ?? []) {
    const places = mark.theta.map((theta, k) => place(theta, mark.phi[k], sign))
    const shape = {...mark, x: places.map((p) => p[0]), y: places.map((p) => p[1])}
    if (mark.marker == "dot") points.push({...shape, marker: "circle", edge: "#ffffff"})
    else points.push({...shape, colour: null, edge: "#000000", width: 4, label: ""}, {...shape, colour: null, edge: mark.colour, width: 2})
  }
  const outlines = (map.outlines ?? []).map((line) => path(Array.from(line.lon, (lon, k) => [lon, line.lat[k]]), sign, {...line, width: 1.2, onDark: true}))
  const bar = {rgba: palette, shape: [1, 256], box: [BAR.x, BAR.y, BAR.width, BAR.height]}
  return {...map, images: [image(map, width, palette), bar], lines: outlines.length ? [...grid.lines, ...outlines] : grid.lines, points, labels}
}

// The value at a position as text, to the precision that was sent; null where the map hides it.
export function valueAt(map, theta, phi) {
  const level = map.sky[pixel(nsideOf(map), theta, phi)], value = levelValue(map, level)
  if (level == 0) return null
  if (level == topLevel(map)) return "∞"
  if (map.log) return `${map.floored && level == 1 ? "< " : ""}${Number((10 ** value).toPrecision(3))}`
  const step = (map.range[1] - map.range[0]) / topLevel(map)
  return value.toFixed(Math.max(0, Math.min(4, Math.round(-Math.log10(step)))))
}
