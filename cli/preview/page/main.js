/** What the user has chosen, and the parts of the page that follow from it. */
class App {
  static STATES = { working: "Rendering…", draft: "Draft; the exact marks follow",
                    exact: "Exact", live: "Live", error: "Not up to date", empty: "" };
  /** For a command that has no picture to take a size from. */
  static FIRST_SIZE = "1500x1000";

  sourceNumber = 0;
  isComparing = false;
  plan = null;
  /** Each command's flags. They outlast a reload. */
  looks = JSON.parse(sessionStorage.getItem("looks") ?? "{}");

  constructor(about) {
    this.about = about;
    this.renderer = new Renderer(this);
    this.camera = new Camera(this);
    this.stage = new Stage($("stage"), () => this.viewMoved());
    this.commands = about.commands.filter((command) => command.has_own_look);
    $("commands").append(...radios("command", this.commands.map(({ name }) => name),
                                   (name) => this.choose(name)));
    this.showSource(about.source);
    this.choose(sessionStorage.getItem("command") ?? this.commands[0].name);
  }

  get look() {
    return JSON.stringify({ command: this.command.name, flags: this.looks[this.command.name] });
  }

  choose(name, flags = this.looks[name]) {
    this.command = this.commands.find((command) => command.name === name);
    const needsSize = !this.command.reads_picture;
    this.looks[name] = { ...(needsSize && { size: [App.FIRST_SIZE] }), ...flags };
    check($("commands"), name);
    this.panel = new Panel(this.command, this.looks[name], () => this.changed());
    if (needsSize) this.setCamera(false);
    this.changed();
    this.renderer.firstPicture.then(() => this.panel.drawThumbnails());
  }

  changed() {
    sessionStorage.setItem("looks", JSON.stringify(this.looks));
    sessionStorage.setItem("command", this.command.name);
    this.renderer.refresh();
  }

  viewMoved() {
    if (this.camera.isOn || !this.stage.size) return;
    this.setState("working");
    this.renderer.asked++;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.renderer.refresh(), 60);
  }

  showSource(source) {
    this.source = source;
    this.sourceImage = null;
    this.sourceNumber++;
    $("name").textContent = source?.name ?? "";
    document.title = source ? `${source.name} – morphogen` : "morphogen";
  }

  setSource(source) {
    this.setCamera(false);
    this.showSource(source);
    this.choose(this.command.reads_picture ? this.command.name : this.commands[0].name);
  }

  setState(state) {
    document.body.dataset.state = state;
    if ($("state").textContent !== App.STATES[state]) $("state").textContent = App.STATES[state];
    $("invitation").hidden = state !== "empty";
    $("copy-line").disabled = $("copy-recipe").disabled = state === "error";
    $("render").disabled = state === "empty" || state === "live";
  }

  /** The controls follow only the latest plan, since the user may have gone on. */
  planned(plan, isLatest) {
    this.plan = plan;
    if (isLatest) this.panel.show(plan);
    if (this.hasFailed) tell("");
    this.hasFailed = false;
    if (plan.strokes && !["svg", "pdf"].includes($("format").value)) {
      $("format").value = "svg";
      this.changed();
    }
    $("line").textContent = plan.line;
    const centimetres = (pixels) => (2.54 * pixels / plan.dpi).toFixed(1);
    $("facts").textContent = !plan.width || this.camera.isOn ? "" :
        `${plan.width} × ${plan.height} pixels · ${centimetres(plan.width)} × ` +
        `${centimetres(plan.height)} cm at ${Math.round(plan.dpi)} dpi`;
    this.compare(this.isComparing);
  }

  failed(error) {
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
    const layer = this.isComparing && await (this.sourceImage ??= ask("source"));
    this.stage.source =
        layer && this.isComparing ? { image: layer.image, area: this.plan.source_area } : null;
    this.stage.draw();
  }

  async setCamera(on) {
    if (on === this.camera.isOn) return;
    try {
      if (on && !this.command.reads_picture) this.choose(this.commands[0].name);
      on ? await this.camera.start() : this.camera.stop();
    } catch (error) {
      this.camera.stop();
      tell(`The camera could not be used: ${error.message}`, { wrong: true });
    }
    $("camera").ariaPressed = String(this.camera.isOn);
    $("snap").hidden = !this.camera.isOn;
    this.renderer.stop();
    this.renderer.refresh();
  }
}

function connect(app) {
  const { stage } = app;
  $("zoom-in").onclick = () => stage.zoomTo(stage.scale * 2);
  $("zoom-out").onclick = () => stage.zoomTo(stage.scale / 2);
  $("fit").onclick = () => stage.fit();
  $("actual").onclick = () => stage.zoomTo(1);
  $("compare").onclick = () => app.compare(!app.isComparing);
  $("divider").oninput = () => stage.draw();
  $("camera").onclick = () => app.setCamera(!app.camera.isOn);
  $("snap").onclick = async () => openFile(app, await app.camera.still());
  $("format").onchange = () => app.changed();
  $("notice-close").onclick = () => tell("");
  takeFiles(app);
  offerCopy($("copy-line"), () => app.plan.line);
  offerCopy($("copy-recipe"), () => app.plan.recipe);
  offerRender(app);
  const keys = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "fit", 1: "actual",
                 c: "compare", o: "open", Escape: "notice-close" };
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input[type=text], select");
    if (!isTyping && !event.ctrlKey && !event.metaKey && !event.altKey) $(keys[event.key])?.click();
  });
}

ask("start").then((about) => connect(new App(about)),
                  (error) => tell(error.message, { wrong: true }));
