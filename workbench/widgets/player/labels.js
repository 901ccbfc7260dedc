// Labels beside their points, clear of each other. A box is [left, top, right, bottom].

const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]]
const SPOTS = [9, 20, 34, 52, 75].flatMap((gap) => SIDES.map((side) => ({gap, side})))
const LEADER_GAP = 12  // a label further off than this gets a line to its point
const STAYING_PUT = 3  // a label moves only for a spot that is this much better, or it would flicker

const boxAround = ([x, y], radius) => [x - radius, y - radius, x + radius, y + radius]
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
const covers = (box, [x, y]) => box[0] < x && x < box[2] && box[1] < y && y < box[3]

class Labels {
  #spots = new Map()

  // `taken` holds the boxes that no label may touch, and `busy` the points that few should.
  begin(pen, width, height, taken, busy) {
    Object.assign(this, {pen, bounds: [0, 0, width, height], taken, busy, placed: []})
  }

  // A label with no room loses its last line, and then is left out.
  add(key, point, lines, {radius = 0, bold = false, avoid = []} = {}) {
    if (!covers(this.bounds, point)) return
    const width = Math.max(...lines.map((words) => this.pen.widthOf(words, bold))) + 4
    const height = lines.length * LINE_PX + 1
    let best = null
    for (const spot of SPOTS) {
      const reach = (spot.gap + radius) / Math.hypot(...spot.side)
      const anchor = [0, 1].map((k) => point[k] + reach * spot.side[k])
      const ideal = anchor[0] + width * (spot.side[0] - 1) / 2
      const left = spot.side[1] ? clamp(ideal, 0, this.bounds[2] - width) : ideal
      const top = anchor[1] + height * (spot.side[1] - 1) / 2
      const box = [left, top, left + width, top + height]
      const inside = left >= 0 && top >= 0 && box[2] <= this.bounds[2] && box[3] <= this.bounds[3]
      if (!inside || this.taken.some((other) => overlap(box, other))) continue
      const hidden = this.busy.filter((each) => covers(box, each)).length
      const cost = 0.5 * hidden + spot.gap / 6 + 20 * avoid.some((other) => overlap(box, other))
        - STAYING_PUT * (this.#spots.get(key) == spot)
      if (!best || cost < best.cost) best = {cost, spot, box, anchor}
    }
    if (!best && lines.length > 1) this.add(key, point, lines.slice(0, -1), {radius, bold, avoid})
    if (!best) return
    this.#spots.set(key, best.spot)
    this.taken.push(best.box)
    this.placed.push({...best, point, lines, bold})
  }

  draw() {
    for (const {spot, point, anchor} of this.placed)
      if (spot.gap > LEADER_GAP) this.pen.line([point, anchor], {colour: MUTED, width: 0.7})
    for (const {box, lines, bold} of this.placed)
      lines.forEach((words, n) => this.pen.text(
        words, [box[0] + 2, box[1] + n * LINE_PX], n ? {colour: MUTED} : {bold}))
  }
}
