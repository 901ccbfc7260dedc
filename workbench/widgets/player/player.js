// The browser's half of player.py. Each view has its own camera, and all share one clock.

class View {
  camera = new Camera()
  labels = new Labels()

  constructor(el, clock) {
    this.clock = clock
    this.readouts = new Readouts(clock)
    this.transport = new Transport(clock)
    this.buttons = new ViewButtons(this.camera, () => clock.refresh())
    this.canvas = element("canvas", "scene", {tabIndex: 0, title: HELP})
    this.canvas.setAttribute("role", "application")
    this.canvas.setAttribute("aria-label", "The trajectory in three dimensions")
    this.legend = element("div", "legend")
    this.note = element("div", "note", {}, "There is no trajectory to play yet.")
    const stage = element("div", "stage", {}, this.canvas, this.buttons.node, this.readouts.error)
    this.body = element("div", "body", {hidden: true},
      this.readouts.node, stage, this.legend, this.transport.node)
    this.body.dataset.lmSuppressShortcuts = "true"  // or JupyterLab takes the keys
    el.append(this.note, this.body)
    steer(this.canvas, this.camera, clock)
    // Drawn at once, or the old picture would show for a frame at the new size.
    this.observer = new ResizeObserver(() => this.#drawPicture())
    this.observer.observe(this.canvas)
    this.#watchPixelRatio()
  }

  remove() {
    this.observer.disconnect()
    this.ratioQuery.onchange = null
  }

  refuse(words) {
    this.readouts.refuse(words)
  }

  draw() {
    const {scene} = this.clock
    this.note.hidden = Boolean(scene)
    this.body.hidden = !scene
    if (!scene) return
    for (const part of [this.readouts, this.transport, this.buttons]) part.show()
    this.#showLegend(scene)
    this.#drawPicture()
  }

  #drawPicture() {
    const {clientWidth: width, clientHeight: height} = this.canvas, {scene} = this.clock
    if (!scene || !width || !height) return
    const view = this.camera.projection(scene, this.clock.day, width, height)
    const pen = new Pen(this.canvas, width, height)
    drawScene(pen, this.labels, view, scene, this.clock, width, height)
  }

  #showLegend(scene) {
    const entries = legendOf(scene), listed = `${entries.map(([words]) => words)} ${devicePixelRatio}`
    if (listed == this.listed) return
    this.listed = listed
    this.legend.replaceChildren(...entries.map(([words, drawSample]) => {
      const sample = element("canvas")
      drawSample(new Pen(sample, 18, 12))
      return element("span", "", {}, sample, words)
    }))
  }

  // The ratio changes when the window moves to another screen.
  #watchPixelRatio() {
    this.ratioQuery = matchMedia(`(resolution: ${devicePixelRatio}dppx)`)
    this.ratioQuery.onchange = () => {
      this.ratioQuery.onchange = null
      this.#watchPixelRatio()
      this.clock.refresh()
    }
  }
}

export default () => {
  let clock
  return {
    initialize({model}) {
      clock = new Clock(model)
    },
    render({el}) {
      const view = new View(el, clock)
      clock.attach(view)
      return () => {
        clock.detach(view)
        view.remove()
      }
    },
  }
}
