// The picture of a sky map, in the view that all maps of a page share.
import { changeView, view } from "../page/link.js"
import { entriesOf } from "../plots/legend.js"
import { USUAL_TYPE } from "../plots/style.js"
import { geoCentroid } from "../vendor/d3.js"
import { cameraFor, lonLat, WHOLE_SKY } from "./camera.js"
import { marginItems, stageIn } from "./margins.js"
import {
  groundItems,
  markItems,
  outlineItems,
  overlayItems,
  RING_STYLE,
  ringItems,
  siteItems,
} from "./overlays.js"
import { rasterOf, veiledRaster } from "./raster.js"
import { stampItems } from "./stamp.js"

/** @import {Overlay, Picture, Room, Sky} from "../plots/types.js" */
/** @typedef {Picture & {camera: import("./camera.js").Camera}} SkyPicture */

/**
 * The whole sky, turned to the middle of what the map is about.
 * @param {Sky} map
 */
export function facingFocus({ focus }) {
  if (!focus) return WHOLE_SKY
  const coordinates = focus.theta.map((theta, k) => lonLat([theta, focus.phi[k]]))
  const [lon, lat] = geoCentroid({ type: "MultiPoint", coordinates })
  return { scale: 1, lon, lat }
}

/**
 * @param {Sky} map
 * @param {Room} room
 * @param {boolean} isRough
 * @param {import("../plots/style.js").Bitmap} bitmap
 * @param {Overlay[]} [overlays]
 * @returns {SkyPicture}
 */
export function skyPicture(map, room, isRough, bitmap, overlays = []) {
  // A globe that the link has not turned faces the first map's focus, and stays so while that moves.
  if (view.globe && !view.zoom) changeView({ zoom: facingFocus(map) })
  const camera = cameraFor(stageIn(room), view.zoom ?? WHOLE_SKY, view.globe, Boolean(map.celestial))
  const unit = room.type / USUAL_TYPE

  const raster = rasterOf(map, camera, isRough, bitmap)
  // Lines of a pixel or less are drawn several times faster.
  const ground = groundItems(map, camera, isRough ? Math.min(unit, 1) : unit)
  const outlines = (raster.isSharp ? map.patch?.outlines : map.outlines) ?? []
  const rings = ((camera.isGlobe || map.ringsWhenFlat) && map.rings) || []
  // Among the stars, the sites would be taken for sources.
  const sites = ((camera.isGlobe || !map.celestial) && map.sites) || []
  const styles = [
    ...(map.classes ?? []).map((one) => ({ ...one, marker: "dot" })),
    ...(map.marks ?? []),
    ...overlays.map((overlay) => ({ ...overlay, marker: "dot" })),
    ...(map.outlines ?? []),
    ...sites.map(({ name, colour }) => ({ label: name, colour, marker: "arms" })),
    ...rings.map((ring) => ({ ...RING_STYLE, ...ring })),
  ]
  return {
    ...room,
    area: camera.area,
    camera,
    base: isRough ? null : veiledRaster(map, camera, ground),
    inside: [
      raster,
      ...ground,
      ...ringItems(rings, camera, unit),
      ...outlineItems(outlines, camera, unit),
      ...siteItems(sites, camera, unit),
      ...overlays.flatMap((overlay) => overlayItems(overlay, camera, unit)),
      ...markItems(map, camera, unit),
    ],
    around: [...marginItems(map, camera, room), ...stampItems(map, camera, room.type)],
    legend: entriesOf(styles.map((style) => ({ ...style, onMap: true }))),
    place: (position) => camera.place(position),
    locate: (pixel) => camera.locate(pixel),
  }
}
