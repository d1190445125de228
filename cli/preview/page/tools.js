/**
 * The tools that direct the picture on the picture. Each sets one `flag`, and has a `hint` and
 * `options`. It may have `follow`, for a new plan; and what a Stage asks of its tool.
 */
class Tools {
  /** For each button: its flag, its words and its key. */
  static BUTTONS = [["", "Move", "V"], ["crop", "Crop", "X"], ["mask", "Mask", "M"],
                    ["scale", "Size", "S"], ["guide", "Guide", "G"], ["start", "Start", "P"]];

  tool = null;

  constructor(app) {
    this.app = app;
    $("tools").append(...Tools.BUTTONS.map(([flag, words, key]) => element(
        "button", { id: `tool-${flag || "move"}`, value: flag, title: `${words} (${key})`,
                    onclick: () => this.pick(flag) }, words)));
    $("erase").onclick = () => { $("erase").ariaPressed = String($("erase").ariaPressed !== "true"); };
    for (const part of ["subject", "background", "face"])
      $(`mask-${part}`).onclick = () => this.tool.select(part).catch((error) => app.failed(error));
    $("clear").onclick = () => app.looks.set(
        { [this.tool.flag]: null, ...this.tool.flag === "crop" && { focus: null } });
  }

  applies(flag) {
    const { plan, panel, camera, looks } = this.app;
    return Boolean(plan?.width) && !camera.isOn && !looks.layer && panel.controls.has(flag) &&
           !plan.idle[flag];
  }

  /** With no flag, dragging moves the view. */
  pick(flag) {
    const { app } = this;
    this.tool?.close?.();
    const control = app.panel.controls.get(flag);
    const Kind = flag === "crop" ? Framer : flag === "start" && control?.parameter.repeatable ? Planter : Brush;
    this.tool = app.stage.tool = this.applies(flag) ? new Kind(app, flag) : null;
    $("erase").ariaPressed = "false";
    $("hint").textContent = this.tool?.hint ?? "";
    if (this.tool) {
      app.player.stop();
      control.reveal();
    }
    this.follow();
  }

  follow() {
    if (this.tool && !this.applies(this.tool.flag)) return this.pick("");
    for (const button of $("tools").children) {
      button.hidden = Boolean(button.value) && !this.applies(button.value);
      button.ariaPressed = String(button.value === (this.tool?.flag ?? ""));
    }
    for (const option of $("options").children)
      option.hidden = !this.tool || ![...this.tool.options, "clear"].includes(option.dataset.option);
    this.app.stage.canvas.classList.toggle("drawing", Boolean(this.tool));
    this.tool?.follow?.();
    this.app.stage.drawOverlay();
  }
}
