/** Draws a flag's map: black on white, in a picture that lies over the source or over the print. */
class Brush {
  /** As docs/directing.md says, these lie on the print unless a framing flag is given. */
  static ON_THE_PRINT = ["angle", "weight", "mix", "mutation", "speed"];
  static HINTS = {
    mask: "Brush marks away", scale: "Brush for larger marks",
    guide: "Draw strokes for the marks to follow", start: "Click or draw where it should start" };

  constructor(app, flag) {
    Object.assign(this, { app, flag });
    this.hint = Brush.HINTS[flag] ?? `Brush where ${labelOf(flag).toLowerCase()} should differ`;
    /** Lines have one width, and areas are brushed. */
    this.drawsLines = flag === "guide" || flag === "start";
    this.options = flag === "guide" ? ["erase"] : ["erase", "width", ...this.drawsLines ? [] : ["soft"]];
    this.saved = Promise.resolve();
  }

  get control() {
    return this.app.panel.controls.get(this.flag);
  }

  /** Where the map lies, in the print's pixels. */
  get area() {
    const { plan } = this.app;
    const isFramed = ["crop", "focus", "fit", "margin"].some((name) => name in plan.flags);
    const isOnSource = plan.source_area && (isFramed || !Brush.ON_THE_PRINT.includes(this.flag));
    return isOnSource ? plan.source_area : plan.page;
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
    const context = this.context = contextOf(...size);
    this.isLoading = Boolean(name);
    if (!name) return;
    const image = await fetchMap(name).then(createImageBitmap).catch(() => null);
    if (context !== this.context) return;
    this.isLoading = false;
    if (image) Brush.takeAsInk(context, image);
    this.app.stage.drawOverlay();
  }

  /** The drawing is black, and as opaque as the picture is dark. */
  static takeAsInk(context, image) {
    const { width, height } = context.canvas;
    context.fillStyle = "#fff";
    context.fillRect(0, 0, width, height);
    context.drawImage(image, 0, 0, width, height);
    const pixels = context.getImageData(0, 0, width, height);
    const { data } = pixels;
    for (let i = 0; i < data.length; i += 4) {
      data[i + 3] = 255 - (0.299 * data[i] + 0.587 * data[i + 1] + 0.114 * data[i + 2]);
      data[i] = data[i + 1] = data[i + 2] = 0;
    }
    context.putImageData(pixels, 0, 0);
  }

  down(point) {
    if (this.isLoading || !this.context) return;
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
    const { context } = this;
    const [left, top, width] = this.area;
    const scale = context.canvas.width / width;
    const radius = Math.max(this.radius * scale, 1.5);
    const soft = this.drawsLines ? 0 : $("brush-soft").valueAsNumber;
    const middle = [(x - left) * scale, (y - top) * scale];
    const ink = context.createRadialGradient(...middle, radius * (0.99 - 0.99 * soft),
                                             ...middle, radius);
    // Dabs overlap, so a straight fall would add up to a hard edge.
    for (const at of [0, 0.25, 0.5, 0.75, 1])
      ink.addColorStop(at, `rgba(0, 0, 0, ${(1 - at * at) ** 2 * (1 - 0.45 * soft)})`);
    context.globalCompositeOperation =
        $("erase").ariaPressed === "true" ? "destination-out" : "source-over";
    context.fillStyle = ink;
    context.fillRect(middle[0] - radius, middle[1] - radius, 2 * radius, 2 * radius);
    this.tinted = null;
  }

  /** Strokes are saved in their order, each as a step that can be undone. */
  up() {
    if (!this.last) return;
    this.last = null;
    this.unsaved = (this.unsaved ?? 0) + 1;
    this.app.setState("working");
    const naming = keepDrawing(this.context, this.flag);
    this.saved = this.saved.then(() => naming).then((name) => {
      this.key = [name, this.size].join();
      const before = this.app.look;
      this.control?.takeMap(name);
      if (this.app.look === before) this.app.renderer.refresh();
    }).catch((error) => this.app.failed(error)).finally(() => this.unsaved--);
  }

  leave() {
    this.pointer = null;
  }

  /** The drawing shows while the pointer is over the picture. `place` turns areas into the screen's. */
  overlay(screen, place) {
    if (!this.pointer || !this.context) return;
    const { canvas } = this.context;
    if (this.tinted?.of !== canvas || this.isLoading) {
      this.tinted = Object.assign(contextOf(canvas.width, canvas.height), { of: canvas });
      this.tinted.drawImage(canvas, 0, 0);
      this.tinted.globalCompositeOperation = "source-in";
      this.tinted.fillStyle = "#ff5a36";
      this.tinted.fillRect(0, 0, canvas.width, canvas.height);
      if (this.isLoading) this.tinted.of = null;
    }
    screen.globalAlpha = this.drawsLines ? 0.9 : this.last ? 0.5 : 0.22;
    screen.drawImage(this.tinted.canvas, ...place(this.area));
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
