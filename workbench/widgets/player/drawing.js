// One frame of the picture.

const ARC_STYLES = {
  "coast": {colour: BLACK, width: 1.5},
  "thrust": {colour: VERMILION, width: 3.5},
  "stay": {colour: PURPLE, width: 3.5, dash: [3, 3]},
  "path": {colour: BLACK, width: 1.5},
  "parking orbit": {colour: BLUE, width: 2},
  "descent": {colour: VERMILION, width: 2.5},
}
const TO_COME = 0.42  // the opacity of what has not been flown yet
const THRUST_ARROW = {colour: BLACK, width: 1}
const BURN_ARROW = {colour: PURPLE, width: 2.5}
const SOUTH_DASH = [4, 3]
const COASTING = 0.01
const DROP_LINES = 60
const MOST_MARKS = 16  // with a label each

function drawScene(pen, labels, view, scene, {day, playing}, width, height) {
  const arrowPx = clamp(Math.min(width, height) / 11, 22, 40)
  const arrow = (place, vector, length, look) =>
    pen.arrow(view.point(place), view.direction(vector).map((part) => part * length * arrowPx), look)
  const {traveller} = scene, here = placeAt(traveller, day)
  const step = roundStep(Math.max(width, height) / 6 / view.scale)

  drawPlane(pen, view, scene, step, Math.hypot(width, height))
  for (const orbit of scene.orbits) drawOrbit(pen, view, orbit)
  const along = (count) =>
    Array.from({length: count + 1}, (_, n) => placeAt(traveller, scene.days * n / count))
  const drops = along(DROP_LINES).flatMap((place) => dropLine(view, place))
  pen.line(drops, {colour: GREY, alpha: 0.4, width: 0.7})
  drawPath(pen, view, scene, day)
  const centre = drawCentre(pen, view, scene, day)

  const busy = along(240).map(view.point)
  for (const when of scene.arrow_days) {
    const place = placeAt(traveller, when), thrust = thrustAt(scene, when)
    arrow(place, thrust, 0.8, {...THRUST_ARROW, alpha: when <= day ? 0.85 : 0.5})
    busy.push(tipOf(view, place, thrust, 0.7 * arrowPx))
  }
  const taken = [boxAround(centre.point, Math.min(centre.radius, 12))]
  for (const {place, burn} of scene.marks) {
    taken.push(boxAround(view.point(place), 6))
    if (!burn) continue
    arrow(place, burn, 1.2, BURN_ARROW)
    taken.push(...[0.6, 1].map((share) => boxAround(tipOf(view, place, burn, share * arrowPx), 4)))
  }
  taken.push(...drawKey(pen, view, scene, step, width, height))

  const passing = scene.passing.filter(({days}) => days[0] <= day && day <= days.at(-1))
  for (const body of passing)
    pen.line(Array.from(pathBetween(body, body.days[0], body.days.at(-1)), view.point),
      {colour: body.colour, width: 1.5})
  const movers = [...scene.bodies, ...passing, traveller].map((mover) => {
    const place = placeAt(mover, day)
    return {...mover, place, point: view.point(place)}
  })
  const discs = movers.map(({point}) => boxAround(point, 6))

  // What stands still is labelled first, and makes way for the movers only when they stop.
  labels.begin(pen, width, height, taken, busy)
  const resting = playing ? [] : discs
  const beyond = Math.max(centre.radius - 6, 0)
  labels.add("centre", centre.point, [scene.frame.centre], {radius: beyond, avoid: resting})
  const current = marksAround(scene.marks, day)
  for (const [n, {name, details, place}] of current)
    labels.add(`mark ${n}`, view.point(place), [name, ...details], {avoid: resting})
  taken.push(...discs)
  const thrust = scene.thrust && thrustAt(scene, day)
  const thrusts = thrust && Math.hypot(...thrust) > COASTING
  const avoid = (thrusts ? [0.7, 1.3] : [])
    .map((share) => boxAround(tipOf(view, here, thrust, share * arrowPx), 5))
  for (const [n, {name, point}] of [...movers.entries()].reverse())
    labels.add(`mover ${n}`, point, [name], {bold: true, avoid})

  labels.draw()
  for (const {place} of [...current.map(([, mark]) => mark), ...movers])
    pen.line(dropLine(view, place), {colour: MUTED, dash: [2, 2]})
  for (const mark of scene.marks) drawMark(pen, view.point(mark.place), mark.day)
  if (thrusts) arrow(here, thrust, 1.5, {...THRUST_ARROW, width: 2.5})
  const bodies = movers.slice(0, -1).sort((one, other) => one.point[2] - other.point[2])
  for (const {point, colour} of bodies) pen.disc(point, 6, {fill: colour})
  pen.disc(view.point(here), traveller.colour == BLACK ? 4 : 6, {fill: traveller.colour})
}

// Numbered. Of a long tour's many, only the last that was reached and the next.
function marksAround(marks, day) {
  const next = marks.findLastIndex((mark) => mark.day <= day) + 1
  return [...marks.entries()].filter(([n]) => marks.length <= MOST_MARKS || n == next - 1 || n == next)
}

const dropLine = (view, [x, y, z]) => [view.point([x, y, z]), view.point([x, y, 0]), null]

function tipOf(view, place, vector, pixels) {
  const tail = view.point(place), direction = view.direction(vector)
  return [0, 1].map((k) => tail[k] + pixels * direction[k])
}

// A disc of the plane z = 0 with a square grid, of which only the lines near the view are drawn.
function drawPlane(pen, view, scene, step, diagonalPx) {
  const radius = 1.1 * scene.reach, lines = []
  const rim = Array.from({length: 121}, (_, n) =>
    view.point([radius * Math.cos(3 * n * RADIAN), radius * Math.sin(3 * n * RADIAN), 0]))
  pen.line(rim, {colour: "#d8dee4", fill: "#f6f8fa"})
  const most = Math.ceil(Math.min(2 * radius, 10 * diagonalPx / view.scale) / step)
  for (const axis of [0, 1]) {
    const nearest = Math.round(view.focus[axis] / step)
    for (let n = nearest - most; n <= nearest + most; n++) {
      const half = Math.sqrt(radius ** 2 - (n * step) ** 2)  // NaN off the disc
      const ends = [-half, half].map((end) => axis ? [end, n * step, 0] : [n * step, end, 0])
      lines.push(...ends.map(view.point), null)
    }
  }
  pen.line(lines, {colour: "#dfe4e9", width: 0.8})
}

// The part of an orbit that lies south of the plane is dashed.
function drawOrbit(pen, view, {places, colour}) {
  const points = Array.from({length: places.length / 3}, (_, n) => pointOf(places, n))
  const south = points.map(([x, y, z]) => z < -1e-3 * Math.hypot(x, y))
  for (const side of [false, true]) {
    const part = points.map((place, n) =>
      south[n] == side || south[n - 1] == side ? view.point(place) : null)
    pen.line(part, {colour, alpha: 0.85, dash: side ? SOUTH_DASH : []})
  }
}

function drawPath(pen, view, scene, day, shows = () => true) {
  const stretch = (first, last, look) => {
    if (first >= last) return
    const points = Array.from(pathBetween(scene.traveller, first, last), view.point)
    pen.line(points.map((point) => shows(point) ? point : null), look)
  }
  for (const {kind, first_day, last_day} of scene.arcs)
    stretch(Math.max(first_day, day), last_day, {...ARC_STYLES[kind], alpha: TO_COME})
  for (const {kind, first_day, last_day} of scene.arcs)
    stretch(first_day, Math.min(last_day, day), ARC_STYLES[kind])
}

// The Sun, or the secondary to scale, which dims the path behind it.
function drawCentre(pen, view, scene, day) {
  const point = view.point(ORIGIN)
  if (!scene.frame.radius) {
    pen.disc(point, 12, {fill: ORANGE, colour: null, alpha: 0.2})
    pen.disc(point, 7.5, {fill: ORANGE, colour: null})
    return {point, radius: 10}
  }
  const radius = Math.max(scene.frame.radius * view.scale, 1.5)
  pen.disc(point, radius, {fill: "#b9bec6", colour: MUTED, alpha: 0.88, oblateness: view.oblateness})
  pen.context.save()
  pen.context.clip()
  drawPath(pen, view, scene, day, (each) => each[2] >= point[2])
  pen.context.restore()
  return {point, radius}
}

function drawMark(pen, [x, y], markDay) {
  if (markDay === null) pen.line([[x - 4, y], [x + 4, y], null, [x, y - 4], [x, y + 4]], {colour: BLACK})
  else pen.diamond([x, y], 6, "#fff")
}

// The scale, the axes and any stretch, in the corners. It returns the boxes that they fill.
function drawKey(pen, view, scene, step, width, height) {
  const y = height - 20, right = 8 + step * view.scale
  pen.line([[8, y - 4], [8, y], [right, y], [right, y - 4]], {colour: MUTED})
  const length = `${step.toLocaleString("en", {maximumSignificantDigits: 1})} ${scene.frame.unit}`
  const words = `${length} grid, ${scene.frame.plane}`
  pen.text(words, [8, y + 3], {colour: MUTED})
  const boxes = [[0, y - 6, right + 2, height], [0, y, 10 + pen.widthOf(words), height]]
  boxes.push([0, 0, 62, 62])
  Array.from("xyz").forEach((name, axis) => {
    const [across, down] = view.turned(...[0, 1, 2].map((k) => Number(k == axis)))
    const length = Math.hypot(across, down)
    if (length < 0.2) return
    pen.arrow([31, 33], [19 * across, 19 * down], {colour: MUTED})
    const reach = 19 + 6 / length
    pen.text(name, [28 + reach * across, 26 + reach * down], {colour: MUTED})
  })
  if (view.stretch != 1) {
    const notice = `z stretched ×${view.stretch}`
    pen.text(notice, [64, 4], {bold: true})
    boxes.push([62, 0, 66 + pen.widthOf(notice, true), 20])
  }
  return boxes
}

// What the legend lists for a scene: each entry's words, and how to draw its sample.
function legendOf(scene) {
  const line = (look) => (pen) => pen.line([[0, 6], [18, 6]], look)
  const arrow = (look) => (pen) => pen.arrow([0, 6], [18, 0], look)
  const kinds = Object.keys(ARC_STYLES).filter((kind) => scene.arcs.some((arc) => arc.kind == kind))
  return [
    ...kinds.map((kind) => [kind, line(ARC_STYLES[kind])]),
    ["to come", line({colour: BLACK, width: 1.5, alpha: TO_COME})],
    scene.thrust && ["thrust direction", arrow(THRUST_ARROW)],
    scene.marks.some(({burn}) => burn) && ["burn", arrow(BURN_ARROW)],
    scene.orbits.length && ["orbit at z < 0", line({colour: GREY, dash: SOUTH_DASH})],
  ].filter(Boolean)
}
