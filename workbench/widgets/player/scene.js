// The scene that scene.py sends, and where things are in it on a day.

const DAY_MS = 86400e3
const ORIGIN = [0, 0, 0]

const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
const pointOf = (places, n) => [places[3 * n], places[3 * n + 1], places[3 * n + 2]]

// The largest of 1, 2 or 5 times a power of ten that is at most `size`.
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size))
  return power * ([5, 2].find((lead) => lead * power <= size) ?? 1)
}

function decoded(part, name = "") {
  if (ArrayBuffer.isView(part)) {
    const bytes = part.buffer.slice(part.byteOffset, part.byteOffset + part.byteLength)  // to align
    return name.endsWith("days") ? new Float64Array(bytes) : new Float32Array(bytes)
  }
  if (Array.isArray(part)) return part.map((each) => decoded(each))
  if (part === null || typeof part != "object") return part
  return Object.fromEntries(Object.entries(part).map(([key, each]) => [key, decoded(each, key)]))
}

function sceneFrom(sent) {
  if (!sent?.traveller) return null
  const scene = decoded(sent)
  scene.days = (scene.end - scene.start) / DAY_MS
  const extents = (things) => things.map(({places}) => extentOf(places))
  const moving = extents([scene.traveller, ...scene.bodies])
  const least = Math.max(scene.frame.radius, ...moving.map(({reach}) => reach))
  // An orbit much larger than the flight would leave the flight too small to see.
  const fitted = [...moving, ...extents(scene.orbits).filter(({reach}) => reach < 1.35 * least)]
  scene.reach = Math.max(least, ...fitted.map(({reach}) => reach))
  scene.height = Math.max(scene.frame.radius, ...fitted.map(({height}) => height))
  return scene
}

// How far some places lie from the z axis, and from the plane.
function extentOf(places) {
  let reach = 0, height = 0
  for (let n = 0; n < places.length; n += 3) {
    reach = Math.max(reach, Math.hypot(places[n], places[n + 1]) || 0)
    height = Math.max(height, Math.abs(places[n + 2]) || 0)
  }
  return {reach, height}
}

// The step that holds a day. At a jump, which is two samples at one time, it is the later one.
function stepAt(days, day) {
  let low = 0, high = days.length - 1
  while (high - low > 1) {
    const middle = (low + high) >> 1
    if (days[middle] <= day) low = middle
    else high = middle
  }
  return low
}

function valuesAt(days, values, day) {
  const n = stepAt(days, day), width = values.length / days.length, length = days[n + 1] - days[n]
  const share = length > 0 ? clamp((day - days[n]) / length, 0, 1) : 1
  return Array.from({length: width}, (_, k) =>
    (1 - share) * values[n * width + k] + share * values[(n + 1) * width + k])
}

const placeAt = ({days, places}, day) => valuesAt(days, places, day)
const thrustAt = (scene, day) => valuesAt(scene.traveller.days, scene.thrust, day)

function* pathBetween(mover, first, last) {
  yield placeAt(mover, first)
  for (let n = stepAt(mover.days, first) + 1; mover.days[n] < last; n++)
    yield pointOf(mover.places, n)
  yield placeAt(mover, last)
}
