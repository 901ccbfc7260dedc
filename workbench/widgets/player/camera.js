// An orthographic view, in which one scale holds at every depth.

const RADIAN = Math.PI / 180
// At azimuth 0, x points to the right. At elevation 90 the eye is on the z axis.
const VIEWS = {
  usual: {azimuth: 20, elevation: 42},
  top: {azimuth: 0, elevation: 90},
  side: {azimuth: 0, elevation: 0},
}

class Camera {
  constructor() {
    this.reset()
  }

  reset() {
    Object.assign(this, VIEWS.usual, {zoom: 1, stretch: 1, follows: false, shift: [0, 0], fit: null})
  }

  turn(across, up) {
    this.azimuth = (this.azimuth + across) % 360
    this.elevation = clamp(this.elevation + up, -90, 90)
  }

  zoomBy(factor) {
    const zoom = clamp(this.zoom * factor, 0.2, 2000)
    this.shift = this.shift.map((pixels) => pixels * zoom / this.zoom)
    this.zoom = zoom
  }

  panBy(right, down) {
    this.shift = [this.shift[0] + right, this.shift[1] + down]
  }

  // The scale is kept while new scenes fit it, so that the picture holds still as they change.
  #fitTo({reach, height}) {
    const {fit} = this
    const holds = fit && reach < 1.05 * fit.reach && reach > 0.75 * fit.reach
      && Math.abs(height - fit.height) * this.stretch < 0.15 * fit.reach
    return this.fit = holds ? fit : {reach, height}
  }

  // How a scene falls on a box of pixels, on a day.
  projection(scene, day, width, height) {
    const {stretch} = this, fit = this.#fitTo(scene)
    const [cosA, sinA] = [Math.cos(this.azimuth * RADIAN), Math.sin(this.azimuth * RADIAN)]
    const [cosE, sinE] = [Math.cos(this.elevation * RADIAN), Math.sin(this.elevation * RADIAN)]
    const tall = fit.reach * Math.abs(sinE) + fit.height * stretch * cosE
    const scale = this.zoom * Math.min(0.45 * width / fit.reach, 0.43 * height / tall)
    const focus = this.follows ? placeAt(scene.traveller, day) : ORIGIN
    const middle = [width / 2 + this.shift[0], height / 2 + this.shift[1]]
    // Rightwards, downwards, and towards the eye.
    const turned = (x, y, z) => {
      const away = y * cosA - x * sinA
      return [x * cosA + y * sinA, -away * sinE - z * cosE, z * sinE - away * cosE]
    }
    return {
      scale, stretch, focus, turned,
      // The height of a sphere's outline over its width.
      oblateness: Math.hypot(sinE, stretch * cosE),
      point([x, y, z]) {
        const [right, down, near] = turned(x - focus[0], y - focus[1], (z - focus[2]) * stretch)
        return [middle[0] + scale * right, middle[1] + scale * down, near]
      },
      // A vector turns as the stretched scene does, and keeps its length.
      direction([x, y, z]) {
        const keep = Math.hypot(x, y, z) / (Math.hypot(x, y, z * stretch) || 1)
        return turned(keep * x, keep * y, keep * z * stretch)
      },
    }
  }
}
