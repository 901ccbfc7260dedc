// The date that all views of one player show. It runs here, and Python is told where it is.

const WHOLE_FLIGHT_S = 15  // or up to 2.5 times as long, for a round speed
const REPORT_MS = 100
const UNANSWERED_MS = 3000
const LINK_LAG_S = 0.3

class Clock {
  views = new Set()
  speed = 1
  held = false  // while the slider is being dragged
  #frame = null
  #tickedAt = null
  #timer = null
  #reportedAt = -Infinity
  #unanswered = false
  #unreported = false

  constructor(model) {
    this.model = model
    this.cue = model.get("_cue").number
    this.ms = model.get("_cue").ms
    this.#takeScene()
    model.on("change:_scene", () => this.#takeScene())
    model.on("change:_cue", () => this.#takeCue())
    model.on("change:playing", () => this.#takePlaying())
    model.on("msg:custom", (message) => {
      if (message.kind == "refused") for (const view of this.views) view.refuse(message.text)
      if (message.kind != "heard") return
      this.#unanswered = false
      this.#reportSoon()
    })
  }

  get playing() { return Boolean(this.model.get("playing") && this.scene) }
  get now() { return clamp(this.ms ?? -Infinity, this.scene.start, this.scene.end) }
  get day() { return (this.now - this.scene.start) / DAY_MS }
  get usualDaysPerS() { return roundStep(this.scene.days / WHOLE_FLIGHT_S) }
  get msPerS() { return this.speed * this.usualDaysPerS * DAY_MS }

  attach(view) {
    this.views.add(view)
    this.refresh()
  }

  detach(view) {
    this.views.delete(view)
    if (this.views.size) return
    cancelAnimationFrame(this.#frame)
    clearTimeout(this.#timer)
    this.#frame = this.#tickedAt = null
    this.held = false
  }

  // Draw at the next frame. Only playing asks for another after it.
  refresh() {
    if (this.views.size) this.#frame ??= requestAnimationFrame((time) => this.#tick(time))
  }

  seek(ms) {
    this.ms = clamp(ms, this.scene.start, this.scene.end)
    this.#unreported = true
    this.#reportSoon()
    this.refresh()
  }

  setPlaying(playing) {
    this.#report()  // first, so that an observer of `playing` finds the date that is shown
    this.model.set("playing", playing)
    this.model.save_changes()
  }

  type(text) {
    this.model.send({kind: "typed", text})
  }

  #tick(time) {
    if (this.playing && !this.held) {
      // A page that was in the background goes on from where it was.
      const seconds = Math.min((time - (this.#tickedAt ?? time)) / 1000, 0.5)
      const starting = this.#tickedAt === null && this.now >= this.scene.end
      this.seek(starting ? this.scene.start : this.now + seconds * this.msPerS)
      if (this.now >= this.scene.end) this.setPlaying(false)
    }
    this.#tickedAt = this.playing ? time : null
    this.#frame = null
    if (this.playing) this.refresh()
    for (const view of this.views) view.draw()
  }

  #takeScene() {
    this.scene = sceneFrom(this.model.get("_scene"))
    this.refresh()
  }

  #takeCue() {
    const {number, ms} = this.model.get("_cue")
    if (number == this.cue) return
    this.cue = number
    // Two linked players that both play cue each other with dates that are a moment old.
    const running = this.playing && this.#tickedAt !== null
    if (running && Math.abs(ms - this.ms) < LINK_LAG_S * this.msPerS) return
    this.ms = ms
    this.#unreported = false
    this.refresh()
  }

  #takePlaying() {
    this.#takeCue()  // it may have come in the same message
    if (!this.playing) this.#report()
    this.refresh()
  }

  // The next report waits for the answer to the last, so that a busy kernel gets no backlog.
  #reportSoon() {
    clearTimeout(this.#timer)
    if (!this.#unreported) return
    const due = this.#reportedAt + (this.#unanswered ? UNANSWERED_MS : REPORT_MS)
    if (due <= performance.now()) this.#report()
    else this.#timer = setTimeout(() => this.#report(), due - performance.now())
  }

  #report() {
    if (!this.#unreported) return
    this.#unreported = false
    this.#unanswered = true
    this.#reportedAt = performance.now()
    this.model.send({kind: "at", ms: this.ms, cue: this.cue})
  }
}
