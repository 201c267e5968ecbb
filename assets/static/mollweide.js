// The Mollweide projection and HEALPix's RING numbering. The ellipse spans ±2 by ±1.
// `sign` is 1 where longitude grows to the right (the Earth) and −1 where it grows to the left (the sky).
const {PI, abs, asin, cos, floor, sin, sqrt} = Math

export function project(longitude, latitude, sign) {
  const wanted = PI * sin(latitude)
  let twice = 2 * latitude
  for (let k = 0; k < 30 && abs(twice + sin(twice) - wanted) > 1e-6; k++) twice -= (twice + sin(twice) - wanted) / (1 + cos(twice))
  return [sign * 2 * longitude / PI * cos(twice / 2), sin(twice / 2)]
}

export function place(theta, phi, sign) {
  return project((phi + PI) % (2 * PI) - PI, PI / 2 - theta, sign)
}

// [theta, phi], or null outside the ellipse.
export function unproject(x, y, sign) {
  if (x * x / 4 + y * y >= 1) return null
  const half = asin(y)
  return [PI / 2 - asin((2 * half + sin(2 * half)) / PI), (sign * PI * x / 2 / cos(half) + 2 * PI) % (2 * PI)]
}

// Górski et al. 2005, ApJ 622, 759.
export function pixel(nside, theta, phi) {
  const z = cos(theta), turn = phi / (PI / 2)
  if (abs(z) <= 2 / 3) {
    const rising = floor(nside * (0.5 + turn - 0.75 * z)), falling = floor(nside * (0.5 + turn + 0.75 * z))
    const ring = nside + 1 + rising - falling
    return 2 * nside * (nside - 1) + (ring - 1) * 4 * nside + floor((rising + falling - nside + 2 - ring % 2) / 2) % (4 * nside)
  }
  const reach = nside * sqrt(3 * (1 - abs(z)))
  const ring = floor(turn % 1 * reach) + floor((1 - turn % 1) * reach) + 1
  const along = floor(turn * ring) % (4 * ring)
  return z > 0 ? 2 * ring * (ring - 1) + along : 12 * nside * nside - 2 * ring * (ring + 1) + along
}
