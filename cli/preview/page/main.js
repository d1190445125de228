/** Holds the parts of the page, and keeps them in step with the look and the source. */
class App {
  static STATES = { working: "Rendering…", draft: "Draft; the exact marks follow",
                    exact: "Exact", live: "Live", playing: "A draft in motion",
                    error: "Not up to date", empty: "" };
  static STILL_FORMATS = ["png", "tif", "jpg", "pdf", "svg"];

  sourceNumber = 0;
  isComparing = false;
  plan = null;
  /** The ink that is shown alone, or -1. */
  plate = -1;

  constructor(about) {
    this.about = about;
    const commands = about.commands.filter((command) => command.has_own_look)
        .sort((a, b) => b.reads_picture - a.reads_picture);
    this.looks = new Looks(commands, () => this.changed());
    this.renderer = new Renderer(this, TAB);
    this.camera = new Camera(this);
    this.stage = new Stage($("stage"), () => {
      this.kept.stage.follow(this.stage);
      this.viewMoved();
    }, $("overlay"));
    this.kept = new KeptLook(this);
    this.tools = new Tools(this);
    this.player = new Player(this);
    this.variations = new Variations(this);
    $("commands").append(...radios("command", commands.map(({ name }) => name),
                                   (name) => this.looks.choose(name)));
    this.showSource(about.source);
    this.changed();
  }

  /** A command that reads no picture still takes the shape of the open one. */
  get flags() {
    const { width = 3, height = 2, pixel_aspect: aspect = 1 } = this.source ?? {};
    return this.looks.flags(aspect * width / height, this.hasInput);
  }

  get hasInput() {
    const { top, wantsSource } = this.looks;
    return top.reads_picture || (wantsSource && Boolean(this.source));
  }

  /** What stands beside the picture. */
  makeStrip() {
    this.presets = this.looks.top.name === "compose" ? new Layers(this) : new Presets(this);
  }

  get look() {
    return this.lookWith({});
  }

  /** The flags are sorted, so that the same look is always the same text. */
  lookWith(changes) {
    const flags = Object.entries({ ...this.flags, ...changes }).sort(([a], [b]) => a < b ? -1 : 1);
    return JSON.stringify(
        { command: this.looks.top.name, flags: Object.fromEntries(flags), plate: this.plate,
          source: this.hasInput });
  }

  /** The video that is being redrawn, if there is one. */
  get clip() {
    return this.hasInput && !this.camera.isOn ? this.source?.clip : null;
  }

  get smallSource() {
    return this.images.small ??= ask("small").then(({ image }) => image);
  }

  get fullSource() {
    return this.images.full ??= ask("source").then(({ image }) => image);
  }

  changed() {
    const { command, top, past, future, state } = this.looks;
    if (this.panel?.command !== command || this.panel.layer !== state.layer) {
      check($("commands"), top.name);
      Object.assign(this, { plan: null, plate: -1 });
      this.panel = new Panel(this);
      this.makeStrip();
      this.tools.pick("");
      if (!top.reads_picture) this.setCamera(false);
    }
    $("showing").hidden = !this.source || !top.may_read_picture || top.name === "compose";
    $("show-source").checked = this.hasInput;
    // What a notice offered was for the look before.
    if ($("notice").isOfLook) tell("");
    $("undo").disabled = past.length === 0;
    $("redo").disabled = future.length === 0;
    this.player.halt();
    this.offerFormats();
    this.presets.show();
    this.renderer.refresh();
    // The picture is asked for first.
    setTimeout(() => this.panel.show(this.plan));
  }

  offerFormats() {
    const formats = this.clip ? program.clipFormats
                              : [...App.STILL_FORMATS, ...this.plan?.separates ? ["plates"] : []];
    const { options, value: chosen } = $("format");
    if (String(formats) === String([...options].map(({ value }) => value))) return;
    const words = { tif: "TIFF", jpg: "JPEG", webm: "WebM", plates: "Plates" };
    $("format").replaceChildren(...formats.map(
        (value) => element("option", { value, selected: value === chosen },
                           words[value] ?? value.toUpperCase())));
  }

  viewMoved() {
    if (this.camera.isOn || this.player.turn || !this.stage.size) return;
    this.setState("working");
    if (this.kept.chosen) this.kept.setState("working");
    this.renderer.asked++;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.renderer.refresh();
      this.kept.refresh();
    }, 60);
  }

  showSource(source) {
    Object.assign(this, { source, images: {} });
    this.sourceNumber++;
    $("name").textContent = source?.name ?? "";
    document.title = source ? `${source.name} – morphogen` : "morphogen";
    this.kept.refresh();
  }

  /** What was placed on the last picture would not suit this one. */
  setSource(source) {
    const { looks } = this;
    const hadSource = Boolean(this.source);
    this.setCamera(false);
    this.tools.pick("");
    this.player.forgetSound();
    this.showSource(source);
    this.makeStrip();
    if (!looks.wantsSource && looks.top.name !== "compose") looks.choose(looks.commands[0].name);
    const placed = Object.entries(looks.given).filter(([name, [value]]) => hadSource && (
        name === "crop" || name === "focus" || mapIn(value)?.startsWith(`${name}-`)));
    looks.set(Object.fromEntries(placed.map(([name]) => [name, null])));
    this.changed();
    if (placed.length > 0) {
      const names = listed(placed.map(([name]) => labelOf(name).toLowerCase()));
      tell(`Left behind with the last picture: ${names}.`,
           { action: { label: "Put back", run: () => looks.undo() } });
    }
  }

  setState(state) {
    this.state = document.body.dataset.state = state;
    const words = state === "exact" && this.clip
        ? "This frame, drawn afresh; in the video, marks carry on from the last" : App.STATES[state];
    if ($("state").textContent !== words) $("state").textContent = words;
    $("invitation").hidden = state !== "empty";
    for (const id of ["copy-line", "copy-recipe", "save-recipe"]) $(id).disabled = state === "error";
    $("render").disabled = $("beside").disabled = state === "empty" || state === "live";
    $("vary").disabled =
        $("render").disabled || state === "error" || this.looks.top.name === "compose";
    this.tools.tool?.draw?.();
    if (state === "exact" || state === "empty") this.presets.draw();
  }

  /** The controls follow only the latest plan, since the user may have gone on. */
  planned(plan, isLatest) {
    Object.assign(this, { plan, wasSound: true });
    if (isLatest) this.panel.show(plan);
    if (this.hasFailed) tell("");
    this.hasFailed = false;
    program.planned?.(plan);
    const format = $("format").value;
    this.offerFormats();
    if (format !== $("format").value) this.changed();
    if (plan.strokes && !this.clip && !["svg", "pdf"].includes($("format").value)) {
      $("format").value = "svg";
      this.changed();
    }
    $("line").textContent = plan.line;
    const centimetres = (pixels) => (2.54 * pixels / plan.dpi).toFixed(1);
    $("facts").textContent = !plan.width || this.camera.isOn ? "" :
        `${plan.width} × ${plan.height} pixels` + (this.clip ? "" :
        ` · ${centimetres(plan.width)} × ${centimetres(plan.height)} cm at ${Math.round(plan.dpi)} dpi`);
    this.offerPlates(plan.strokes || this.camera.isOn ? [] : plan.plates);
    this.compare(this.isComparing);
    if (isLatest) this.tools.follow();
  }

  offerPlates(plates) {
    const show = (plate) => {
      this.plate = Number(plate);
      this.changed();
    };
    if (this.plate >= plates.length) show(-1);
    if (JSON.stringify(plates) !== $("plates").dataset.shown) {
      $("plates").dataset.shown = JSON.stringify(plates);
      const places = plates.length > 0 ? [-1, ...plates.keys()].map(String) : [];
      $("plates").replaceChildren(...radios("plate", places, show, (place) => {
        if (place < 0) return ["All inks"];
        const dot = element("i", { title: plates[place].name, role: "img", ariaLabel: plates[place].name });
        dot.style.background = plates[place].colour;
        return [dot];
      }));
    }
    check($("plates"), String(this.plate));
    if (this.plate >= 0) $("facts").append(` · the plate for ${plates[this.plate].name}`);
  }

  failed(error) {
    const subject = error.message.match(/^--([a-z-]+): /)?.[1];
    if (this.wasSound && this.looks.giveWay(subject)) {
      return tell(`${labelOf(subject)} does not go with that, and was taken away.`,
                  { action: { label: "Undo", run: () => this.looks.undo() } });
    }
    this.wasSound = false;
    this.setState("error");
    if (this.panel.complain(error.message)) return;
    this.hasFailed = true;
    tell(error.message, { wrong: true });
  }

  async compare(wanted) {
    const possible = this.camera.isOn || Boolean(this.plan?.source_area);
    this.isComparing = wanted && possible;
    $("compare").disabled = !possible;
    $("compare").ariaPressed = String(this.isComparing);
    $("divider").hidden = !this.isComparing;
    if (this.camera.isOn || (!this.isComparing && !this.stage.source)) return;
    const image = this.isComparing && await this.fullSource;
    this.stage.source = image && this.isComparing ? { image, area: this.plan.source_area } : null;
    this.stage.draw();
  }

  async setCamera(on) {
    if (on === this.camera.isOn) return;
    try {
      if (on && !this.looks.top.reads_picture) this.looks.choose(this.looks.commands[0].name);
      if (on) this.kept.keep(null);
      on ? await this.camera.start() : this.camera.stop();
    } catch (error) {
      this.camera.stop();
      tell(`The camera could not be used: ${error.message}`, { wrong: true });
    }
    $("camera").ariaPressed = String(this.camera.isOn);
    $("snap").hidden = !this.camera.isOn;
    this.renderer.stop();
    this.changed();
  }
}

function takeKeys() {
  const buttons = {
    "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit", 1: "actual", c: "compare",
    o: "open", b: "beside", r: "vary", e: "erase", k: "play", escape: "notice-close",
    ...Object.fromEntries(Tools.BUTTONS.map(
        ([flag, , key]) => [key.toLowerCase(), `tool-${flag || "move"}`])) };
  document.addEventListener("keydown", (event) => {
    if (event.target.matches("input[type=text], select, dialog *") || event.altKey) return;
    const key = event.key.toLowerCase();
    const steps = { z: event.shiftKey ? "redo" : "undo", y: "redo" };
    const button = $((event.ctrlKey || event.metaKey ? steps : buttons)[key]);
    if (!button?.offsetParent) return;
    event.preventDefault();
    button.click();
  });
}

function connect(app) {
  const { stage } = app;
  $("undo").onclick = () => app.looks.undo();
  $("redo").onclick = () => app.looks.redo();
  $("zoom-in").onclick = () => stage.zoomTo(stage.scale * 2);
  $("zoom-out").onclick = () => stage.zoomTo(stage.scale / 2);
  $("fit").onclick = () => stage.fit();
  $("actual").onclick = () => stage.zoomTo(1);
  $("compare").onclick = () => app.compare(!app.isComparing);
  $("divider").oninput = () => stage.draw();
  $("camera").onclick = () => app.setCamera(!app.camera.isOn);
  $("snap").onclick = async () => telling(openFile(app, await app.camera.still()));
  $("show-source").onchange = () => app.looks.showSource($("show-source").checked);
  $("format").onchange = () => app.changed();
  $("notice-close").onclick = () => tell("");
  $("save-recipe").onclick = () => telling(saveRecipe(app.plan));
  takeFiles(app);
  offerCopy(app, $("copy-line"), () => app.plan.line);
  offerCopy(app, $("copy-recipe"), () => app.plan.recipe);
  offerRender(app);
  takeKeys();
}

telling(program.start().then(async () => {
  const app = new App(await ask("start"));
  connect(app);
  await program.welcome?.(app);
}));
