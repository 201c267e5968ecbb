// Draws a plot's shapes by filling its Bokeh data sources, which the server never hears of.
import {model, view} from "./frames.js"
import {PALETTES, skyShapes} from "./sky.js"

const LOCAL = {sync: false, check_eq: false}
// A plot off the screen waits until the sliders have rested this long.
const REST_MS = 150
export const cards = Object.fromEntries([...document.querySelectorAll("[data-plot]")].map((card) => [card.dataset.plot, card]))
// The newest data of each plot.
export const latest = {}
const waiting = new Set(), offScreen = new Set(), widths = {}
let timer, themeColours

export function colour(name) {
  const style = () => getComputedStyle(document.documentElement)
  themeColours ??= Object.fromEntries(["ink", "muted", "faint", "card"].map((key) => [key, style().getPropertyValue(`--${key}`).trim()]))
  return themeColours[name] ?? name
}

function rgbaArray({rgba, levels, shape}) {
  const {Uint32NDArray} = Bokeh.require("core/util/ndarray")
  return new Uint32NDArray((rgba ?? Uint32Array.from(levels, (level) => PALETTES.viridis[level])).buffer, shape)
}

const COLUMNS = {
  images: {image: rgbaArray, x: (s) => s.box[0], y: (s) => s.box[1], dw: (s) => s.box[2], dh: (s) => s.box[3]},
  bands: {xs: (s) => s.x, ys: (s) => s.y, color: (s) => colour(s.colour)},
  lines: {xs: (s) => s.x, ys: (s) => s.y, color: (s) => colour(s.colour), line_width: (s) => s.width, line_dash: (s) => s.dash ?? []},
  points: {
    x: (s) => s.x, y: (s) => s.y, marker: (s) => s.marker, size: (s) => s.size,
    fill_color: (s) => colour(s.colour), line_color: (s) => s.edge ?? null, line_width: (s) => s.width ?? 1,
  },
  labels: {
    x: (s) => s.x, y: (s) => s.y, text: (s) => s.text, text_color: (s) => colour(s.colour), text_align: (s) => s.align ?? "center",
    background_fill_color: (s) => s.ground ?? null,
  },
}

// Built here because building and sending them would take the server a third of a second for each visit.
function newRenderer(layer) {
  const {ColumnDataSource, GlyphRenderer, ImageRGBA, MultiLine, Patches, Scatter, Text} = Bokeh.Models
  const columns = Object.keys(COLUMNS[layer])
  const {color, ...fields} = Object.fromEntries(columns.map((field) => [field, {field}]))
  const glyph = {
    images: () => new ImageRGBA(fields),
    bands: () => new Patches({...fields, fill_color: color, fill_alpha: 0.16, line_color: null}),
    lines: () => new MultiLine({...fields, line_color: color}),
    points: () => new Scatter(fields),
    labels: () => new Text({...fields, text_baseline: {value: "middle"}, text_font_size: {value: "12px"}}),
  }[layer]()
  const data_source = new ColumnDataSource({data: Object.fromEntries(columns.map((column) => [column, []]))})
  return new GlyphRenderer({name: layer, glyph, data_source})
}

// A small picture of a line or a mark, as SVG.
export function swatch(shape) {
  const stroke = colour(shape.edge ?? shape.colour), fill = colour(shape.colour) ?? "none"
  const body = {
    circle: `<circle cx="9" cy="6.5" r="4" fill="${fill}"/>`,
    square: `<rect x="5" y="2.5" width="8" height="8" fill="${fill}"/>`,
    diamond: `<path d="M9 1l4 5.5-4 5.5-4-5.500z" fill="${fill}"/>`,
    x: `<path d="M5 2.500l8 8m0-8l-8 8"/>`,
  }[shape.marker] ?? `<path d="M0 6.500h18" stroke-width="2.5" stroke-dasharray="${shape.dash ?? ""}"/>`
  const ground = shape.edge || shape.onDark ? `<rect width="18" height="13" rx="3" fill="#3b4a6b" stroke="none"/>` : ""
  return `<g stroke="${stroke}" stroke-width="1.5">${ground}${body}</g>`
}

function setLegend(card, shapes) {
  const entries = [...shapes.lines ?? [], ...shapes.points ?? []].filter((shape) => shape.label).map((shape) => [shape.label, swatch(shape)])
  if (JSON.stringify(entries) == JSON.stringify(card.legend)) return
  card.legend = entries
  card.querySelector(".legend").replaceChildren(...entries.map(([label, picture]) => {
    const entry = document.createElement("span")
    entry.innerHTML = `<svg width="18" height="13" aria-hidden="true">${picture}</svg>`
    entry.append(label)
    return entry
  }))
}

function draw(name) {
  const card = cards[name], data = latest[name], plot = model(name)
  waiting.delete(name)
  if (!data) return
  card.querySelector(".note").textContent = data.note ?? ""
  if (!plot) {
    card.querySelector(".table").innerHTML = data.html  // escaped by the server
    return
  }
  if (!view(name)) {
    waiting.add(name)
    return setTimeout(() => waiting.has(name) && draw(name), 10)
  }
  const renderers = plot.renderers.length ? plot.renderers : plot.tags.map(newRenderer)
  const shapes = data.sky ? skyShapes(data, widths[name] ?? 320) : data
  for (const [range, ends] of [[plot.x_range, data.x], [plot.y_range, data.y]]) {
    if (ends && (range.start != ends[0] || range.end != ends[1])) range.setv({start: ends[0], end: ends[1]}, LOCAL)
  }
  for (const renderer of renderers) {
    let rows = shapes[renderer.name] ?? []
    // Most changes leave a sky map's graticule as it is, and Bokeh would index it again.
    if (data.sky && renderer.name == "lines") {
      if (rows === card.lines) continue
      card.lines = rows
    }
    if (renderer.name == "points") rows = rows.flatMap((s) => Array.from(s.x, (x, k) => ({...s, x, y: s.y[k]})))
    if (renderer.glyph.type == "MultiPolygons") rows = rows.map((s) => ({...s, x: [[s.x]], y: [[s.y]]}))
    const columns = Object.entries(COLUMNS[renderer.name]).map(([column, read]) => [column, rows.map(read)])
    renderer.data_source.setv({data: Object.fromEntries(columns)}, LOCAL)
  }
  if (!plot.renderers.length) plot.setv({renderers}, LOCAL)
  setLegend(card, shapes)
}

export function show(plots) {
  for (const [name, data] of Object.entries(plots)) {
    const isNew = !latest[name]
    latest[name] = data
    if (cards[name].hidden != !data) cards[name].hidden = !data
    if (offScreen.has(name) && !(isNew && !cards[name].hidden && cards[name].getBoundingClientRect().top < innerHeight)) waiting.add(name)
    else draw(name)
  }
  const empty = document.querySelector(".empty")
  if (empty && Object.keys(latest).length) empty.hidden = Object.values(latest).some(Boolean)
  clearTimeout(timer)
  if (waiting.size) timer = setTimeout(() => waiting.forEach(draw), REST_MS)
}

export function isSettled() {
  return waiting.size == 0
}

export function recolour() {
  themeColours = null
  for (const name of Object.keys(latest)) {
    draw(name)
    if (model(name)) view(name)?.request_repaint()
  }
}

const visibility = new IntersectionObserver((entries) => {
  for (const {target, isIntersecting} of entries) {
    const name = target.closest("[data-plot]").dataset.plot
    offScreen[isIntersecting ? "delete" : "add"](name)
    if (isIntersecting && waiting.has(name)) draw(name)
  }
})
const sizes = new ResizeObserver((entries) => {
  for (const {target, contentRect} of entries) {
    const name = target.closest("[data-plot]").dataset.plot, hasGrown = contentRect.width > 1.2 * (widths[name] ?? 320)
    widths[name] = contentRect.width
    if (hasGrown && latest[name]?.sky) draw(name)
  }
})
for (const card of Object.values(cards)) visibility.observe(card.querySelector(".canvas") ?? card)
for (const canvas of document.querySelectorAll(".canvas")) sizes.observe(canvas)
