/** Shows the whole source, with the result in its place, to drag the crop and the focus. */
class Framer {
  /** In the page's pixels: how near to an edge or to the focus a drag takes hold of it. */
  static GRIP = 12;
  static LEAST_SIDE = 8;

  flag = "crop";
  hint = "Drag a frame or its edges";
  options = [];

  constructor(app) {
    this.app = app;
    this.canvas = $("framer");
    this.canvas.hidden = false;
    this.canvas.onpointerdown = (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      this.held = { ...this.gripAt(this.pointOf(event)), from: this.pointOf(event), crop: this.crop };
    };
    this.canvas.onpointermove = (event) => {
      if (this.held) return this.drag(this.pointOf(event));
      this.canvas.style.cursor = this.gripAt(this.pointOf(event)).cursor;
    };
    this.canvas.onpointerup = this.canvas.onpointercancel = () => this.drop();
    this.watcher = new ResizeObserver(() => this.draw());
    this.watcher.observe(this.canvas);
  }

  close() {
    this.watcher.disconnect();
    this.canvas.hidden = true;
  }

  get size() {
    return [this.app.source.width, this.app.source.height];
  }

  /** What the print shows, as the source's left, top, right and bottom. */
  get window() {
    const { source_area: area, picture } = this.app.plan;
    const edge = (axis, share) =>
        (picture[axis] + share * picture[axis + 2] - area[axis]) / area[axis + 2] * this.size[axis];
    return [edge(0, 0), edge(1, 0), edge(0, 1), edge(1, 1)];
  }

  /** Whether the print's shape cuts into the crop, so that the focus counts. */
  get hasFocus() {
    return !this.app.plan.idle.focus;
  }

  async follow() {
    if (this.held) return;
    const { flags } = this.app.plan;
    const given = (name) => /^face$/i.test(flags[name]?.[0]) ? undefined : flags[name]?.[0];
    const [x, y, width, height] = (given("crop") ?? "0,0,100%,100%").split(",").map(
        (text, i) => parseFloat(text) * (text.includes("%") ? this.size[i % 2] / 100 : 1));
    this.crop = flags.crop && !given("crop") ? this.window : [x, y, x + width, y + height];
    this.focus = given("focus")?.split(",").map((share, axis) => share * this.size[axis]) ??
                 [0, 1].map((axis) => (this.crop[axis] + this.crop[axis + 2]) / 2);
    $("hint").textContent = this.hint + (this.hasFocus ? "; drag the ring onto what must stay" : "");
    this.image = await this.app.fullSource;
    this.draw();
  }

  /** The corner of the source on the canvas, and the page's pixels for each of its own. */
  get view() {
    const { clientWidth, clientHeight } = this.canvas;
    const aspect = this.app.source.pixel_aspect;
    const [width, height] = this.size;
    const scale = Math.min((clientWidth - 60) / (width * aspect), (clientHeight - 60) / height);
    return { corner: [(clientWidth - scale * aspect * width) / 2, (clientHeight - scale * height) / 2],
             scale: [scale * aspect, scale] };
  }

  pointOf(event) {
    const { corner, scale } = this.view;
    return [event.offsetX, event.offsetY].map((at, axis) => (at - corner[axis]) / scale[axis]);
  }

  /** `edges` are places in the crop that follow the pointer. */
  gripAt(point) {
    const { crop, view: { scale } } = this;
    const gap = (axis, to) => (point[axis] - to) * scale[axis];
    if (this.hasFocus && Math.hypot(gap(0, this.focus[0]), gap(1, this.focus[1])) < 1.5 * Framer.GRIP)
      return { part: "focus", cursor: "grab" };
    const isWithin = [0, 1].every((axis) => gap(axis, crop[axis]) > -Framer.GRIP &&
                                            gap(axis, crop[axis + 2]) < Framer.GRIP);
    const near = (pair) => pair.filter((edge) => Math.abs(gap(edge % 2, crop[edge])) < Framer.GRIP)
        .slice(0, 1);
    const edges = isWithin ? [...near([1, 3]), ...near([0, 2])] : [];
    if (edges.length > 0)
      return { part: "edges", edges, cursor: `${edges.map((edge) => "wnes"[edge]).join("")}-resize` };
    const isWhole = String(crop) === String([0, 0, ...this.size]);
    return isWithin && !isWhole ? { part: "all", cursor: "move" } : { part: "new", cursor: "crosshair" };
  }

  drag(point) {
    const { part, edges, from, crop } = this.held;
    const inside = (place) => place.map((at, axis) => Math.min(Math.max(at, 0), this.size[axis]));
    const shift = [0, 1].map((axis) => Math.min(Math.max(point[axis] - from[axis], -crop[axis]),
                                                this.size[axis] - crop[axis + 2]));
    this.held.hasMoved = true;
    if (part === "focus") this.focus = inside(point);
    if (part === "all") this.crop = crop.map((at, edge) => at + shift[edge % 2]);
    if (part === "new" || part === "edges") {
      const [a, b, c, d] = part === "new" ? [...inside(from), ...inside(point)]
          : crop.map((at, edge) => edges.includes(edge) ? inside(point)[edge % 2] : at);
      this.crop = [Math.min(a, c), Math.min(b, d), Math.max(a, c), Math.max(b, d)];
    }
    this.draw();
  }

  drop() {
    const { part, hasMoved } = this.held ?? {};
    this.held = null;
    if (!hasMoved) return;
    const [left, top, right, bottom] = this.crop.map(Math.round);
    const crop = [left, top, right - left, bottom - top];
    const focus = this.focus.map((at, axis) => +(at / this.size[axis]).toFixed(3));
    if (part === "focus") this.app.looks.set({ focus: [focus.join(",")] });
    else if (Math.min(crop[2], crop[3]) < Framer.LEAST_SIDE) this.follow();
    else this.app.looks.set({ crop: [crop.join(",")] });
  }

  draw() {
    if (!this.image || !this.app.plan?.source_area) return;
    const { canvas, view: { corner, scale } } = this;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const context = canvas.getContext("2d");
    const placed = (edges) => {
      const [left, top, right, bottom] =
          edges.map((at, i) => (corner[i % 2] + at * scale[i % 2]) * devicePixelRatio);
      return [left, top, right - left, bottom - top];
    };
    const all = placed([0, 0, ...this.size]);
    canvas.dataset.area = all.map((length) => length / devicePixelRatio);
    context.imageSmoothingQuality = "high";
    const paintSource = (opacity, within) => {
      context.save();
      context.beginPath();
      context.rect(...within);
      context.clip();
      context.globalAlpha = opacity;
      context.drawImage(this.image, ...all);
      context.restore();
    };
    const frame = placed(this.crop);
    const { stage: { overview }, plan } = this.app;
    const isShown = ["exact", "draft"].includes(document.body.dataset.state);
    paintSource(0.3, all);
    paintSource(this.held && this.held.part !== "focus" ? 1 : 0.45, frame);
    if (overview && isShown && !this.held && !plan.flags.region) {
      const part = plan.picture.map((length) => length * overview.image.width / plan.width);
      context.drawImage(overview.image, ...part, ...placed(this.window));
    }
    Object.assign(context, { strokeStyle: "#eba557", fillStyle: "#eba557",
                             lineWidth: 1.5 * devicePixelRatio });
    context.strokeRect(...frame);
    const half = 4 * devicePixelRatio;
    for (const [across, down] of [0, 0.5, 1].flatMap((x) => [0, 0.5, 1].map((y) => [x, y]))) {
      if (across !== 0.5 || down !== 0.5)
        context.fillRect(frame[0] + across * frame[2] - half, frame[1] + down * frame[3] - half,
                         2 * half, 2 * half);
    }
    if (!this.hasFocus) return;
    const [x, y] = placed([...this.focus, ...this.focus]);
    for (const radius of [3, 14]) ring(context, x, y, radius * devicePixelRatio);
  }
}
