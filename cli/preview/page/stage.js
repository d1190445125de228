/**
 * The canvas, with its zoom and pan. Areas are [x, y, width, height] in the print's pixels, and
 * `scale` counts the screen's own pixels for each of those.
 */
class Stage {
  static MOST_SCALE = 16;

  size = null;
  scale = 1;
  x = 0;
  y = 0;
  fitted = true;
  /** Layers, from the lowest: the whole print, a closer look, and the source to compare with. */
  overview = null;
  detail = null;
  source = null;
  /** If present it takes drags, as `down`, `move`, `up` and `leave`, and may draw an `overlay`. */
  tool = null;
  /** Where each one that touches the canvas is. */
  fingers = new Map();

  /** A tool draws on `overlay`, so that the picture need not be drawn again as the pointer moves. */
  constructor(canvas, moved, overlay) {
    Object.assign(this, { canvas, moved, overlay });
    new ResizeObserver(() => this.resize()).observe(canvas);
    const at = (event) => [event.offsetX * devicePixelRatio, event.offsetY * devicePixelRatio];
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const lines = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      this.zoomTo(this.scale * Math.exp(-event.deltaY * lines / 400), ...at(event));
    }, { passive: false });
    canvas.ondblclick = (event) => {
      if (!this.tool) this.fitted ? this.zoomTo(1, ...at(event)) : this.fit();
    };
    const useTool = (action, event) => {
      if (!this.tool || !this.size) return;
      const [x, y] = at(event);
      this.tool[action]?.([(x - this.x) / this.scale, (y - this.y) / this.scale]);
      if (action !== "up") this.drawOverlay();
    };
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      if (event.pointerType === "touch") this.fingers.set(event.pointerId, at(event));
      if (this.fingers.size > 1) return useTool("up", event);
      this.held = !this.tool || event.button !== 0 || event.shiftKey ? at(event) : null;
      if (!this.held) useTool("down", event);
    };
    canvas.onpointermove = (event) => {
      if (this.fingers.size > 1) return this.pinch(event.pointerId, at(event));
      if (this.fingers.has(event.pointerId)) this.fingers.set(event.pointerId, at(event));
      if (!this.held) return useTool("move", event);
      const [x, y] = at(event);
      this.pan(x - this.held[0], y - this.held[1]);
      this.held = [x, y];
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      this.held = null;
      this.fingers.delete(event.pointerId);
      useTool("up", event);
    };
    canvas.onpointerleave = (event) => useTool("leave", event);
    canvas.onkeydown = (event) => {
      const way = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
      const step = (event.shiftKey ? 400 : 80) * devicePixelRatio;
      if (way[event.key]) this.pan(...way[event.key].map((n) => n * step));
    };
  }

  resize() {
    const { width, height } = this.canvas.getBoundingClientRect();
    if (width === 0) return;
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    this.settle();
    this.moved();
  }

  /** A print of another size is fitted anew. Null is for none. */
  setSize(size) {
    if (String(size) === String(this.size)) return;
    Object.assign(this, { size, overview: null, detail: null, fitted: true });
    this.settle();
  }

  get fitScale() {
    const margin = 56 * devicePixelRatio;
    return Math.min(Math.max(this.canvas.width - margin, 1) / this.size[0],
                    Math.max(this.canvas.height - margin, 1) / this.size[1], Stage.MOST_SCALE);
  }

  /** Shows the same share of its own print as another stage does of its. */
  follow(other) {
    if (!this.size || !other.size) return;
    const { x, y, fitted } = other;
    Object.assign(this, { x, y, fitted, scale: other.scale * other.size[0] / this.size[0] });
    this.settle();
  }

  fit() {
    this.fitted = true;
    this.settle();
    this.moved();
  }

  zoomTo(scale, x = this.canvas.width / 2, y = this.canvas.height / 2) {
    if (!this.size) return;
    // On its way past 100%, it stops there.
    if ((scale - 1) * (this.scale - 1) < 0) scale = 1;
    scale = Math.min(Math.max(scale, Math.min(this.fitScale, 1)), Stage.MOST_SCALE);
    const change = scale / this.scale;
    Object.assign(this, { scale, fitted: scale === this.fitScale });
    this.pan((this.x - x) * (change - 1), (this.y - y) * (change - 1));
  }

  /** Two fingers zoom about their middle, and drag it. */
  pinch(finger, place) {
    const measure = () => {
      const [[x, y], [otherX, otherY]] = this.fingers.values();
      return [Math.hypot(x - otherX, y - otherY) + 1, (x + otherX) / 2, (y + otherY) / 2];
    };
    const [gapBefore, xBefore, yBefore] = measure();
    this.fingers.set(finger, place);
    const [gap, x, y] = measure();
    this.zoomTo(this.scale * gap / gapBefore, xBefore, yBefore);
    this.pan(x - xBefore, y - yBefore);
  }

  pan(x, y) {
    this.x += x;
    this.y += y;
    this.settle();
    this.moved();
  }

  /** Keeps the print in view, and on whole pixels of the screen. */
  settle() {
    if (this.size) {
      if (this.fitted) this.scale = this.fitScale;
      const place = (at, side, room) => {
        const spare = room - side * this.scale;
        return Math.round(spare >= 0 ? spare / 2 : Math.min(Math.max(at, spare), 0));
      };
      this.x = place(this.x, this.size[0], this.canvas.width);
      this.y = place(this.y, this.size[1], this.canvas.height);
    }
    Object.assign(this.canvas.dataset, { x: this.x, y: this.y, scale: this.scale });
    const percent = 100 * this.scale;
    if (this.canvas === $("stage"))
      $("zoom").value = this.size ? `${percent.toFixed(percent < 10 ? 1 : 0)}%` : "";
    this.draw();
    this.drawOverlay();
  }

  /** What is on the screen, or with `whole` what would be if it were fitted, as a request. */
  wanted(whole = false) {
    const factor = Math.max(1, Math.floor(1 / (whole ? this.fitScale : this.scale)));
    const span = (at, side, room) => {
      if (whole) return [0, side];
      const begin = Math.max(0, Math.floor(-at / this.scale / factor) * factor);
      return [begin, Math.min(side - begin, Math.ceil(room / this.scale / factor + 1) * factor)];
    };
    const [x, width] = span(this.x, this.size[0], this.canvas.width);
    const [y, height] = span(this.y, this.size[1], this.canvas.height);
    return { x, y, width, height, factor };
  }

  onScreen([x, y, width, height]) {
    return [this.x + x * this.scale, this.y + y * this.scale, width * this.scale,
            height * this.scale];
  }

  drawOverlay() {
    if (!this.overlay) return;
    this.overlay.hidden = !this.tool?.overlay || !this.size;
    if (this.overlay.hidden) return;
    const { width, height } = this.canvas;
    if (this.overlay.width !== width || this.overlay.height !== height)
      Object.assign(this.overlay, { width, height });
    const context = this.overlay.getContext("2d");
    context.reset();
    context.rect(...this.onScreen([0, 0, ...this.size]));
    context.clip();
    this.tool.overlay(context, (area) => this.onScreen(area));
  }

  draw() {
    const context = this.canvas.getContext("2d");
    context.reset();
    if (!this.size) return;
    const onScreen = (area) => this.onScreen(area);
    const paint = (layer) => {
      if (!layer) return;
      const place = onScreen(layer.area);
      if (!layer.opaque) context.fillRect(...place);
      context.imageSmoothingQuality = layer.image.width === layer.area[2] ||
                                      layer.image.width > place[2] ? "high" : "low";
      // Only the print's own pixels are shown as squares, and only where those come out even.
      const isEven = Number.isInteger(this.scale) || this.scale > 4;
      context.imageSmoothingEnabled = !isEven || layer.image.width !== layer.area[2];
      context.drawImage(layer.image, ...place);
    };
    const keepTo = (...place) => {
      context.beginPath();
      context.rect(...place);
      context.clip();
    };
    context.fillStyle = context.createPattern(Stage.CHEQUERS, "repeat");
    keepTo(...onScreen([0, 0, ...this.size]));
    paint(this.overview);
    paint(this.detail);
    if (!this.source) return;
    const divider = Math.round(this.canvas.width * $("divider").value / 100);
    keepTo(0, 0, divider, this.canvas.height);
    paint(this.source);
    context.fillStyle = "#eba557";
    context.fillRect(divider - devicePixelRatio, 0, devicePixelRatio, this.canvas.height);
  }

  /** What shows through transparency. */
  static CHEQUERS = canvasOf(
      Array.from({ length: 256 }, (_, i) => ((i >> 3) ^ (i >> 7)) & 1 ? 255 : 220),
      { width: 16, height: 16, channels: 1 });
}
