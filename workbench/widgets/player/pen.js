// Lines, arrows, markers and text on a canvas, in CSS pixels.

const MUTED = "#57606a"
const LINE_PX = 13

class Pen {
  constructor(canvas, width, height) {
    const ratio = window.devicePixelRatio || 1
    const [across, down] = [width, height].map((pixels) => Math.round(pixels * ratio))
    if (canvas.width != across || canvas.height != down)
      [canvas.width, canvas.height] = [across, down]
    this.context = canvas.getContext("2d")
    this.context.setTransform(across / width, 0, 0, down / height, 0, 0)
    this.context.clearRect(0, 0, width, height)
    this.context.lineJoin = "round"
  }

  // A point that is null or NaN leaves a gap.
  line(points, {colour, width = 1, alpha = 1, dash = [], fill = null}) {
    const {context} = this
    context.beginPath()
    let down = false
    for (const point of points) {
      const drawn = Number.isFinite(point?.[0])
      if (drawn) context[down ? "lineTo" : "moveTo"](point[0], point[1])
      down = drawn
    }
    this.#finish(colour, width, alpha, fill, dash)
  }

  arrow([x, y], [right, down], {colour, width = 1, alpha = 1}) {
    const length = Math.hypot(right, down)
    if (length < 1.5) return
    const head = Math.min(4.5 + 2 * width, 0.7 * length)
    const at = (back, aside) => [
      x + right - (back * right + aside * down) / length,
      y + down - (back * down - aside * right) / length,
    ]
    this.line([[x, y], at(head, 0)], {colour, width, alpha})
    this.line([at(0, 0), at(head, 0.42 * head), at(head, -0.42 * head)], {alpha, fill: colour})
  }

  disc([x, y], radius, {fill, colour = "#fff", alpha = 1, oblateness = 1}) {
    this.context.beginPath()
    this.context.ellipse(x, y, radius, radius * oblateness, 0, 0, 2 * Math.PI)
    this.#finish(colour, 1, alpha, fill)
  }

  diamond([x, y], size, fill) {
    const corners = [[x, y - size], [x + size, y], [x, y + size], [x - size, y], [x, y - size]]
    this.line(corners, {colour: BLACK, fill})
  }

  widthOf(words, bold) {
    this.#useFont(bold)
    return this.context.measureText(words).width
  }

  // From its top left corner, with a white edge that keeps it readable over lines.
  text(words, [x, y], {colour = BLACK, bold = false} = {}) {
    this.#useFont(bold)
    this.context.setLineDash([])
    const look = {globalAlpha: 1, fillStyle: colour, strokeStyle: "#fffd", lineWidth: 3}
    Object.assign(this.context, look, {textBaseline: "middle"})
    this.context.strokeText(words, x, y + LINE_PX / 2)
    this.context.fillText(words, x, y + LINE_PX / 2)
  }

  #useFont(bold) {
    this.context.font = `${bold ? "600 " : ""}11px Helvetica, Arial, sans-serif`
  }

  #finish(colour, width, alpha, fill, dash = []) {
    const {context} = this
    context.globalAlpha = alpha
    if (fill) {
      context.fillStyle = fill
      context.fill()
    }
    if (!colour) return
    Object.assign(context, {strokeStyle: colour, lineWidth: width})
    context.setLineDash(dash)
    context.stroke()
  }
}
