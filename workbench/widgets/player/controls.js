// The page's elements: readouts, buttons and slider, and what the pointer and the keys do.

const SPEEDS = [0.02, 0.1, 0.5, 1, 2, 5]
const STRETCHES = [1, 2, 5, 10, 20, 50]
const SLIDER_STEPS = 500
const ZOOM_STEP = 1.4
const HELP = "Drag or use the arrow keys to turn, and with Shift to pan. "
  + "+ and − or Ctrl and the wheel zoom, 0 resets, and Space plays."

// Text is only ever set as text, because names come from users' files.
function element(tag, name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  if (name) made.className = `wb-player-${name}`
  if (properties.ariaLabel) made.setAttribute("aria-label", properties.ariaLabel)
  made.append(...children)
  return made
}

function setText(node, words) {
  if (node.textContent != words) node.textContent = words
}

const dateText = (ms) =>
  new Date(Math.round(ms / 1000) * 1000).toISOString().slice(0, 16).replace("T", " ")

// With the decimals that give `digits` figures to the largest value, so that the width is steady.
function numberText(value, largest, digits) {
  const decimals = clamp(digits - 1 - Math.floor(Math.log10(largest || 1)), 0, 8)
  const form = {minimumFractionDigits: decimals, maximumFractionDigits: decimals}
  return value.toLocaleString("en", form)
}

function speedText(daysPerS) {
  const [value, unit] = daysPerS >= 0.1 ? [daysPerS, "d"]
    : daysPerS >= 0.01 ? [24 * daysPerS, "h"] : [1440 * daysPerS, "min"]
  return `${Number(value.toPrecision(3))} ${unit}/s`
}

function readingsAt(scene, day) {
  const {traveller, frame} = scene, distance = Math.hypot(...placeAt(traveller, day))
  const quantities = scene.readouts.map((readout) => {
    readout.largest ??= readout.values.reduce((one, other) => Math.max(one, other))
    const [value] = valuesAt(traveller.days, readout.values, day)
    return [readout.name, `${numberText(value, readout.largest, 4)} ${readout.unit}`]
  })
  const days = [day, scene.days].map((each) => numberText(each, scene.days, 3))
  const origin = frame.radius ? "centre" : frame.centre
  return [
    ["Day", days.join(" of ")],
    ...quantities,
    [`From ${origin}`, `${numberText(distance, scene.reach, 4)} ${frame.unit}`],
  ]
}

class Readouts {
  #edited = false

  constructor(clock) {
    this.clock = clock
    const title = "Type a date, and press Enter"
    this.date = element("input", "date", {type: "text", spellcheck: false, title})
    this.dateCell = element("label", "", {}, element("span", "", {}, "Date, TDB"), this.date)
    this.error = element("div", "error", {hidden: true})
    this.error.setAttribute("role", "alert")
    this.node = element("div", "readout", {}, this.dateCell)
    this.date.oninput = () => this.#edited = true
    this.date.onblur = () => this.#submit()
    this.date.onkeydown = ({key}) => {
      if (key == "Escape") this.#edited = false
      if (key == "Enter" || key == "Escape") this.#submit()
    }
  }

  #submit() {
    if (this.#edited && this.date.value.trim()) this.clock.type(this.typed = this.date.value)
    this.#edited = false
    this.error.hidden = true
    this.date.removeAttribute("aria-invalid")
    this.shownMs = null
    this.clock.refresh()
  }

  // What was typed comes back, to be corrected.
  refuse(words) {
    if (!this.typed) return
    this.date.value = this.typed
    this.typed = null
    this.date.setAttribute("aria-invalid", "true")
    this.error.textContent = words
    this.error.hidden = false
  }

  show() {
    const {scene, now, day, playing} = this.clock, focused = this.date.matches(":focus")
    this.dateCell.hidden = !scene.frame.has_calendar
    if (!this.error.hidden && !focused && now != this.shownMs) this.#submit()
    const typing = this.#edited || !this.error.hidden || (focused && playing && this.shownMs !== null)
    if (!typing && this.date.value != dateText(now)) this.date.value = dateText(now)
    this.shownMs = now
    const readings = readingsAt(scene, day), cells = this.node.children
    while (cells.length > readings.length + 1) this.node.lastChild.remove()
    readings.forEach(([name, value], n) => {
      const cell = cells[n + 1]
        ?? this.node.appendChild(element("div", "", {}, element("span"), element("b")))
      cell.dataset.name = name
      setText(cell.firstChild, name)
      setText(cell.lastChild, value)
    })
  }
}

class Transport {
  constructor(clock) {
    this.clock = clock
    const onclick = () => clock.setPlaying(!clock.playing)
    this.button = element("button", "play", {type: "button", onclick})
    this.slider = element("input", "time", {type: "range", max: SLIDER_STEPS, ariaLabel: "Time"})
    this.speed = element("select", "speed", {ariaLabel: "Speed", title: "Speed"},
      ...SPEEDS.map((value) => element("option", "", {value})))
    this.node = element("div", "transport", {}, this.button, this.slider, this.speed)
    this.slider.oninput = () => {
      const {start, end} = clock.scene
      clock.seek(start + (end - start) * this.slider.value / SLIDER_STEPS)
    }
    this.slider.onpointerdown = () => {
      clock.held = true
      for (const name of ["pointerup", "pointercancel"])
        window.addEventListener(name, () => clock.held = false, {once: true, capture: true})
    }
    this.speed.onchange = () => {
      clock.speed = Number(this.speed.value)
      clock.refresh()
    }
  }

  show() {
    const {scene, day, now, playing, speed, usualDaysPerS} = this.clock
    setText(this.button, playing ? "Pause" : "Play")
    this.button.dataset.playing = playing
    this.slider.value = SLIDER_STEPS * day / scene.days
    const when = scene.frame.has_calendar ? dateText(now) : `day ${numberText(day, scene.days, 3)}`
    this.slider.setAttribute("aria-valuetext", when)
    SPEEDS.forEach((each, n) => setText(this.speed.options[n], speedText(each * usualDaysPerS)))
    if (this.speed.value != speed) this.speed.value = speed
  }
}

class ViewButtons {
  constructor(camera, redraw) {
    this.camera = camera
    const button = (words, title, act, ariaLabel = null) => {
      const onclick = () => { act(); redraw() }
      return element("button", "", {type: "button", title, ariaLabel, onclick}, words)
    }
    this.follow = button("Follow", "Keep what moves in the middle", () =>
      Object.assign(camera, {follows: !camera.follows, shift: [0, 0]}))
    this.stretch = element("select", "stretch", {ariaLabel: "Stretch z", title: "Stretch the z axis"},
      ...STRETCHES.map((value) => element("option", "", {value}, `z ×${value}`)))
    this.stretch.onchange = () => {
      Object.assign(camera, {stretch: Number(this.stretch.value), fit: null})
      redraw()
    }
    this.node = element("div", "views", {},
      button("+", "Zoom in", () => camera.zoomBy(ZOOM_STEP), "Zoom in"),
      button("−", "Zoom out", () => camera.zoomBy(1 / ZOOM_STEP), "Zoom out"),
      button("Top", "Look down on the plane", () => Object.assign(camera, VIEWS.top)),
      button("Side", "Look along the plane", () => Object.assign(camera, VIEWS.side)),
      this.follow,
      this.stretch,
      button("Reset", "Go back to the first view", () => camera.reset()))
  }

  show() {
    this.follow.setAttribute("aria-pressed", this.camera.follows)
    if (this.stretch.value != this.camera.stretch) this.stretch.value = this.camera.stretch
  }
}

function steer(canvas, camera, clock) {
  const move = (right, down, pans) =>
    pans ? camera.panBy(right, down) : camera.turn(-0.5 * right, 0.5 * down)
  let last = null
  canvas.onpointerdown = (event) => {
    if (event.button || !event.isPrimary) return
    canvas.setPointerCapture(event.pointerId)
    last = event
  }
  canvas.onlostpointercapture = () => last = null
  canvas.onpointermove = (event) => {
    if (event.pointerId !== last?.pointerId) return
    move(event.clientX - last.clientX, event.clientY - last.clientY, event.shiftKey)
    last = event
    clock.refresh()
  }
  // With Shift, JupyterLab would take a press to select cells.
  canvas.onmousedown = (event) => {
    event.stopPropagation()
    event.preventDefault()
    canvas.focus({preventScroll: true})
  }
  // The wheel alone scrolls the notebook. A pinch on a touchpad comes with Ctrl.
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return
    event.preventDefault()
    camera.zoomBy(ZOOM_STEP ** clamp(-event.deltaY / 30, -1, 1))
    clock.refresh()
  }, {passive: false})
  canvas.onkeydown = (event) => {
    const act = {
      "ArrowLeft": () => move(-10, 0, event.shiftKey),
      "ArrowRight": () => move(10, 0, event.shiftKey),
      "ArrowUp": () => move(0, -10, event.shiftKey),
      "ArrowDown": () => move(0, 10, event.shiftKey),
      "+": () => camera.zoomBy(ZOOM_STEP),
      "=": () => camera.zoomBy(ZOOM_STEP),
      "-": () => camera.zoomBy(1 / ZOOM_STEP),
      "0": () => camera.reset(),
      " ": () => clock.setPlaying(!clock.playing),
    }[event.key]
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    event.stopPropagation()
    act()
    clock.refresh()
  }
}
