/** Keeps the stage up to date: a draft first where that helps, and then the print's own pixels. */
class Renderer {
  /** While a slider moves, a change waits this long for the last one to show something. */
  static PATIENCE = 400;

  asked = 0;
  started = 0;
  firstPicture = Promise.resolve();
  /** The look and the source of which the stage's overview is exact. */
  exactFor = null;
  /** The draft that came with the last drawing, and the `key` of its look and source. */
  lastDrawn = null;

  /** `app` has the look, the stage, and `planned`, `failed` and `setState`. */
  constructor(app, tab) {
    Object.assign(this, { app, tab });
  }

  ask(path, query, body) {
    return ask(path, { ...query, tab: this.tab }, body);
  }

  get wantsDraft() {
    const { stage, camera, plan } = this.app;
    return stage.fitted && stage.size && !camera.isOn && !plan?.strokes;
  }

  /**
   * Sends a map, and gives its name. To save a second request, the answer brings a draft of `look`,
   * which names the map. It stops any refresh that is under way, so the caller must start another.
   */
  async keepDrawing(file, look) {
    const key = look + this.app.sourceNumber;
    ++this.asked;
    const answer = await this.ask("map", { name: file.name, ...this.wantsDraft && { look } }, file);
    if (answer.image) this.lastDrawn = { ...answer, key };
    return answer.name;
  }

  async refresh() {
    const turn = ++this.asked;
    if (this.app.state !== "draft") this.app.setState("working");
    await Promise.race([this.firstPicture, pause(Renderer.PATIENCE)]);
    if (turn !== this.asked) return;
    this.started = turn;
    let shown;
    this.firstPicture = new Promise((resolve) => { shown = resolve; });
    try {
      await this.update(turn, shown);
    } catch (error) {
      // Requests may overtake each other on their way.
      if (turn === this.asked) error.cancelled ? this.refresh() : this.app.failed(error);
    }
    shown();
  }

  /** Forgets what is under way. */
  stop() {
    this.started = ++this.asked;
    this.exactFor = null;
  }

  async update(turn, shown) {
    const { app } = this;
    const { stage } = app;
    const look = app.look;
    const key = look + app.sourceNumber;
    const asOverview = (exact) => (layer) => {
      stage.overview = layer;
      this.exactFor = exact ? key : null;
      if (this.detailFor !== key) stage.detail = null;
      if (!exact) app.setState("draft");
    };
    // Where a draft is likely to be wanted, nothing goes before it. The plan reports any error.
    const early = this.wantsDraft && this.exactFor !== key && (this.lastDrawn?.key === key
        ? this.lastDrawn : await this.ask("draft", { look }).catch(() => null));
    if (turn !== this.started) return;
    const isDrafted = early?.image && String(early.area.slice(2)) === String(stage.size);
    if (isDrafted) {
      asOverview(false)(early);
      stage.draw();
      shown();
    }
    const plan = await this.ask("plan", { look, format: $("format").value });
    if (turn !== this.started) return;
    if (!app.camera.isOn) stage.setSize(plan.width ? [plan.width, plan.height] : null);
    app.planned(plan, turn === this.asked);
    // Where the plate that was shown is gone, the page has asked again already.
    if (app.camera.isOn || JSON.parse(look).plate >= plan.plates.length) return;
    if (!plan.width) this.exactFor = null;
    if (!plan.width) return app.setState("empty");

    /** Says whether to go on. */
    const show = async (work, place) => {
      const layer = await withProgress($("working"), "view", work, this.tab);
      if (turn !== this.started) return false;
      if (!layer.image) return true;
      place(layer);
      stage.draw();
      shown();
      return turn === this.asked;
    };
    const asDetail = (layer) => {
      stage.detail = layer;
      this.detailFor = key;
    };

    const whole = stage.wanted(true);
    const near = stage.wanted();
    const isClose = !plan.strokes && JSON.stringify(near) !== JSON.stringify(whole);
    const isStale = () => this.exactFor !== key ||
        (!plan.strokes && stage.overview.image.width < Math.ceil(whole.width / whole.factor));
    if (!stage.overview) this.exactFor = null;
    if (!isClose) this.detailFor = null;
    if (plan.strokes) {
      if (isStale() && !await show(this.strokes(look, plan), asOverview(true))) return;
      return app.setState("exact");
    }
    const isMuch = 4 * near.width * near.height >= plan.width * plan.height;
    const draft = () => early || this.ask("draft", { look });
    if (isDrafted ? turn !== this.asked
                  : isStale() && isMuch && !await show(draft(), asOverview(false))) return;
    if (isClose) {
      if (!await show(this.ask("view", { look, ...near }), asDetail)) return;
      app.setState("exact");
    }
    if (isStale() && !await show(this.ask("view", { look, ...whole }), asOverview(true))) return;
    if (!isClose) stage.detail = null;
    stage.draw();
    app.setState("exact");
  }

  /** Centre lines have no pixels, so the browser draws their SVG. */
  async strokes(look, plan) {
    await this.ask("render", { look, format: "svg" }, "");
    const bytes = await (await request("download", { tab: this.tab })).arrayBuffer();
    const image = new Image();
    image.src = URL.createObjectURL(new Blob([bytes], { type: "image/svg+xml" }));
    await image.decode();
    URL.revokeObjectURL(image.src);
    return { image, area: [0, 0, plan.width, plan.height] };
  }
}
