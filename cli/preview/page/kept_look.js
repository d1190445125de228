/** A look that stays on a stage of its own, beside the one that is being changed. */
class KeptLook {
  camera = { isOn: false };
  chosen = null;

  constructor(app) {
    this.app = app;
    this.renderer = new Renderer(this, `${TAB}-kept`);
    this.stage = new Stage($("kept-stage"), () => {
      app.stage.follow(this.stage);
      app.viewMoved();
    });
    $("beside").onclick = () => this.keep(this.chosen ? null : this.present);
    $("kept-swap").onclick = () => {
      const { chosen, present } = this;
      app.looks.take(chosen);
      this.keep(present);
    };
  }

  get present() {
    return { command: this.app.looks.top.name, flags: this.app.flags, source: this.app.hasInput };
  }

  get look() {
    return JSON.stringify(this.chosen);
  }

  get sourceNumber() {
    return this.app.sourceNumber;
  }

  /** Null is for none. */
  keep(chosen) {
    this.chosen = chosen;
    $("kept").hidden = !chosen;
    $("beside").ariaPressed = String(Boolean(chosen));
    this.renderer.stop();
    this.refresh();
  }

  refresh() {
    if (this.chosen) this.renderer.refresh();
  }

  planned(plan) {
    this.plan = plan;
    $("kept-name").textContent = `Kept: ${this.chosen.flags.preset?.[0] ?? this.chosen.command}`;
    $("kept-name").title = plan.line;
    this.stage.follow(this.app.stage);
  }

  setState(state) {
    this.state = $("kept").dataset.state = state;
  }

  failed(error) {
    this.setState("error");
    $("kept-name").textContent = error.message;
  }
}
