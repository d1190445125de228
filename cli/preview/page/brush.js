/** Draws a flag's map: black on white, in a picture that lies over the source or over the print. */
class Brush {
  static HINTS = {
    mask: "Brush marks away", scale: "Brush for larger marks",
    guide: "Draw strokes for the marks to follow", start: "Click or draw where it should start" };

  constructor(app, flag) {
    Object.assign(this, { app, flag });
    this.hint = Brush.HINTS[flag] ?? `Brush where ${labelOf(flag).toLowerCase()} should differ`;
    /** Lines have one width, and areas are brushed. */
    this.drawsLines = flag === "guide" || flag === "start";
    this.options = flag === "guide" ? ["erase"] : ["erase", "width", ...this.drawsLines ? [] : ["soft"]];
    if (flag === "mask" && app.hasInput) this.options.push("sitter");
    this.saved = Promise.resolve();
  }

  get control() {
    return this.app.panel.controls.get(this.flag);
  }

  /** Where the map lies, in the print's pixels. */
  get area() {
    return this.app.plan.source_area ?? this.app.plan.picture;
  }

  /** In the print's pixels, so that it keeps its size on the screen. */
  get radius() {
    const width = $("brush-width").valueAsNumber ** 2;
    const erases = $("erase").ariaPressed === "true";
    const onScreen = this.flag === "guide" ? (erases ? 40 : 5)
                     : this.drawsLines && !erases ? width / 6 : width;
    return onScreen / 2 * devicePixelRatio / this.app.stage.scale;
  }

  /** Takes up the flag's map, after an undo for instance. One that a browser cannot read is not kept. */
  async follow() {
    if (this.last || this.unsaved > 0) return;
    const name = mapIn(this.app.looks.given[this.flag]?.[0]);
    const [, , width, height] = this.area;
    // A size or a direction varies smoothly, but a mask may have a sharp edge.
    const side = (this.flag === "mask" || this.drawsLines ? 1024 : 320) / Math.max(width, height);
    const size = [width, height].map((length) => Math.max(Math.round(side * length), 1));
    const key = [name, size].join();
    if (key === this.key) return;
    this.key = key;
    this.size = size;
    const drawing = this.drawing = new Drawing(...size);
    this.isLoading = Boolean(name);
    if (!name) return;
    const image = await fetchMap(name).then(createImageBitmap).catch(() => null);
    if (drawing !== this.drawing) return;
    this.isLoading = false;
    if (image) drawing.take(image);
    this.app.stage.drawOverlay();
  }

  down(point) {
    if (this.isLoading || !this.drawing) return;
    this.last = point;
    this.dab(point);
  }

  move(point) {
    this.pointer = point;
    if (!this.last) return;
    const [x, y] = this.last;
    const spacing = this.radius / 4;
    const length = Math.hypot(point[0] - x, point[1] - y);
    for (let gone = spacing; gone <= length; gone += spacing) {
      this.last = [x + (point[0] - x) * gone / length, y + (point[1] - y) * gone / length];
      this.dab(this.last);
    }
  }

  dab([x, y]) {
    const [left, top, width] = this.area;
    const scale = this.drawing.width / width;
    this.drawing.dab([(x - left) * scale, (y - top) * scale], Math.max(this.radius * scale, 1.5),
                     this.drawsLines ? 0 : $("brush-soft").valueAsNumber,
                     $("erase").ariaPressed === "true");
  }

  up() {
    if (!this.last) return;
    this.last = null;
    this.save();
  }

  /** Draws the subject, the background or the face as the mask, which strokes can then mend. */
  async select(part) {
    const { image } = await ask("sitter", { of: part });
    const drawing = new Drawing(...this.size);
    drawing.take(image);
    if (!drawing.greys.some((grey) => grey > 0))
      return tell(`No ${part === "face" ? "face" : "person"} was found in this picture.`);
    if (part === "background") drawing.invert();
    this.drawing = drawing;
    this.isLoading = false;
    this.save();
  }

  /** Strokes are saved in their order, each as a step that can be undone. */
  save() {
    this.unsaved = (this.unsaved ?? 0) + 1;
    this.app.setState("working");
    const file = this.drawing.fileFor(this.flag);
    const naming = this.app.renderer.keepDrawing(
        file, this.app.lookWith({ [this.flag]: [this.control.valueWithMap(file.name)] }));
    this.saved = this.saved.then(() => naming).then((name) => {
      this.key = [name, this.size].join();
      const before = this.app.look;
      this.control?.takeMap(name);
      if (this.app.look === before) this.app.renderer.refresh();
      if (this.flag === "start") this.offerSteps();
    }).catch((error) => this.app.failed(error)).finally(() => this.unsaved--);
  }

  /** A pattern's usual steps are enough to settle from noise, but not to spread from a stroke. */
  offerSteps() {
    const { looks } = this.app;
    const { iterations, preset, scale } = looks.given;
    if (looks.command.name !== "pattern" || iterations) return;
    // Finer marks would grow along the rows and columns of their grid.
    const run = () => looks.set({ iterations: ["150"], ...!preset && !scale && { scale: ["3"] } });
    tell("The pattern spreads only a little at each step.", { action: { label: "Let it grow", run } });
  }

  leave() {
    this.pointer = null;
  }

  /** The drawing shows while the pointer is over the picture. `place` turns areas into the screen's. */
  overlay(screen, place) {
    if (!this.pointer || !this.drawing) return;
    screen.globalAlpha = this.drawsLines ? 0.9 : this.last ? 0.5 : 0.22;
    screen.drawImage(this.drawing.context.canvas, ...place(this.area));
    screen.globalAlpha = 1;
    const [x, y, radius] = place([...this.pointer, this.radius, 0]);
    ring(screen, x, y, radius);
  }
}

/** A circle that shows on any ground. */
function ring(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  for (const [colour, width] of [["#000", 3], ["#fff", 1.2]]) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width * devicePixelRatio });
    context.stroke();
  }
}

/** Plants the starts of a growth or a painting, and takes one away where it is clicked again. */
class Planter {
  static REACH = 9;

  flag = "start";
  hint = "Click to plant a start, and again to take it away";

  constructor(app) {
    this.app = app;
    this.options = app.looks.command.reads_picture ? [] : ["colour"];
  }

  get starts() {
    return this.app.looks.given.start ?? [];
  }

  static placeOf(start) {
    return start.split(",").slice(0, 2).map(Number);
  }

  /** A start is counted from the corner of the picture, which a margin moves. */
  down([x, y]) {
    const [left, top, width, height] = this.app.plan.picture;
    const at = [Math.floor(x - left), Math.floor(y - top)];
    if (Math.min(...at) < 0 || at[0] >= width || at[1] >= height) return;
    const reach = Planter.REACH * devicePixelRatio / this.app.stage.scale;
    const starts = this.starts.filter((start) =>
        !(Math.hypot(...Planter.placeOf(start).map((value, axis) => value - at[axis])) <= reach));
    if (starts.length === this.starts.length)
      starts.push([...at, ...this.options.length > 0 ? [$("start-colour").value] : []].join(","));
    this.app.looks.set({ start: starts.length > 0 ? starts : null });
  }

  overlay(screen, place) {
    const [left, top] = this.app.plan.picture;
    for (const [x, y] of this.starts.map(Planter.placeOf))
      ring(screen, ...place([left + x + 0.5, top + y + 0.5, 0, 0]).slice(0, 2), 6 * devicePixelRatio);
  }
}
