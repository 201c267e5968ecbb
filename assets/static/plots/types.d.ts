// What the server sends for a plot (app/plots), and the picture that the browser makes of it.
export type Point = [number, number]
export type Numbers = ArrayLike<number>
export type Levels = Uint8Array | Uint16Array

export interface Box {
  x: number
  y: number
  width: number
  height: number
}

export interface Words {
  caption?: string
  note?: string
}

export interface Table extends Words {
  html: string
}

export interface Axis {
  label: string
  low: number
  high: number
  log: boolean
  ticks: (number | [number, string])[]
}

/** How a line or a mark looks; with a label, it is also an entry of the legend. */
export interface Style {
  colour: string
  label?: string
  /** The label of the entry that mutes a shape which has none. */
  of?: string
  dash?: number[]
  marker?: string
  /** Drawn over a map, with a dark edge. */
  onMap?: boolean
  /** The mark that a drag moves, on a card that has `data-moves`. */
  isHandle?: boolean
}

export interface Chart extends Words {
  x: Axis
  y: Axis
  /** A second scale, for shapes that the server has already put on the first. */
  right?: Axis
  square: boolean
  images?: { levels: Uint8Array; shape: Point; box: number[] }[]
  bands?: { x: Numbers; y: Numbers; colour: string; opacity: number; of?: string }[]
  lines?: (Style & { x: Numbers; y: Numbers; width: number })[]
  points?: (Style & { x: Numbers; y: Numbers; marker: string; size: number })[]
  labels?: { x: number; y: number; text: string; colour: string; align: CanvasTextAlign }[]
}

export interface Quantised {
  levels: Levels
  range: Point
}

export interface Positions {
  theta: number[]
  phi: number[]
  label: string
}

export type Outline = Style & { lon: Numbers; lat: Numbers }

export interface Patch extends Quantised {
  /** The least and greatest theta, then phi. */
  box: number[]
  shape: Point
  outlines: Outline[]
}

export interface Sky extends Words, Quantised {
  limits: Point
  log: boolean
  label: string
  short: string
  palette?: string
  stamp?: string
  /** Equal parts of the limits, each with a colour and a name, in place of a palette and its bar. */
  classes?: (Style & { name: string })[]
  /** Whether a flat map has the coasts too. */
  coasts?: boolean
  celestial?: boolean
  floored?: boolean
  delays?: Record<string, number[]>
  marks?: (Positions & Style & { marker: string })[]
  sites?: { name: string; zenith: Point; arms: Point[]; colour: string }[]
  rings?: ({ centre: Point; radius: number } & Partial<Style>)[]
  ringsWhenFlat?: boolean
  outlines?: Outline[]
  focus?: Positions
  patch?: Patch
}

/** Dots that a script lays over a map, each at [theta, phi], and a circle to judge them by. */
export interface Overlay extends Style {
  points: Point[]
  /** Relative to the usual size. */
  sizes?: number[]
  circle?: { centre: Point; radius: number }
}

export interface PathItem {
  path: string
  /** The same path as its points, which a canvas takes much faster than text. */
  line?: { x: Numbers; y: Numbers }
  stroke?: string
  fill?: string
  width?: number
  dash?: number[]
  opacity?: number
}

export interface TextItem {
  text: string
  x: number
  /** Of the middle of the line. */
  y: number
  colour: string
  align: CanvasTextAlign
  upright?: boolean
}

export interface ImageItem {
  image: HTMLCanvasElement
  box: Box
  /** A path outside which the image, and whatever was drawn before it, is rubbed out. */
  outline?: string
}

export type Item = PathItem | TextItem | ImageItem

/** The room that a plot has, and the size of its type, from which the widths of lines follow. */
export interface Room {
  width: number
  height: number
  type: number
}

/** `inside` is cut off at `area`; `around` is drawn over it, whole. */
export interface Picture extends Room {
  area: Box
  inside: Item[]
  around: Item[]
  /** The first `count` items of `inside` as pixels of the screen, which are quicker to show. */
  base?: { count: number; left: number; top: number; pixels(): ImageData } | null
  legend: Style[]
  /** From pixels to data: [x, y] on a chart and [theta, phi] on a map; null outside. */
  locate(pixel: Point): Point | null
  /** From data to pixels; null on the far side of a globe. */
  place(point: Point): Point | null
}

/** What a saved file holds. Each layer's items count from `at`, and are cut off at its `clip`. */
export interface Sheet extends Room {
  title: string
  layers: { at: Point; items: Item[]; clip?: Box }[]
}
