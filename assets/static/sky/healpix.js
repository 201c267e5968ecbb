// HEALPix's RING numbering (Górski et al. 2005, ApJ 622, 759).
const { PI, abs, cos, floor, sqrt } = Math

/** @param {ArrayLike<number>} map */
export function nsideOf(map) {
  return Math.round(sqrt(map.length / 12))
}

/**
 * @param {number} nside
 * @param {number} theta
 * @param {number} phi From −4π up.
 */
export function pixelAt(nside, theta, phi) {
  const z = cos(theta)
  const quarters = (phi / (PI / 2) + 8) % 4
  if (abs(z) <= 2 / 3) {
    const rising = floor(nside * (0.5 + quarters - 0.75 * z))
    const falling = floor(nside * (0.5 + quarters + 0.75 * z))
    const ring = nside + 1 + rising - falling
    const along = floor((rising + falling - nside + 2 - (ring % 2)) / 2) % (4 * nside)
    return 2 * nside * (nside - 1) + (ring - 1) * 4 * nside + along
  }
  const reach = nside * sqrt(3 * (1 - abs(z)))
  const inQuarter = quarters % 1
  const ring = floor(inQuarter * reach) + floor((1 - inQuarter) * reach) + 1
  const along = floor(quarters * ring) % (4 * ring)
  return z > 0 ? 2 * ring * (ring - 1) + along : 12 * nside * nside - 2 * ring * (ring + 1) + along
}
