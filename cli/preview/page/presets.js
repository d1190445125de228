/** The presets of one command, each shown on the user's own picture, framed as the print is. */
class Presets {
  static SIDE = 240;
  static OF_FACES = ["portrait", "banknote", "cameo"];

  constructor(app) {
    this.app = app;
    const { command } = app.looks;
    const isFirst = ({ name }) => Boolean(app.source?.has_face) && Presets.OF_FACES.includes(name);
    const presets = [{ name: "", summary: command.summary },
                     ...command.presets.toSorted((a, b) => isFirst(b) - isFirst(a))];
    this.canvases = new Map(presets.map(
        ({ name }) => [name, element("canvas", { width: 3, height: 2 })]));
    const labels = radios("preset", [...this.canvases.keys()], (name) => this.pick(name),
                          (name) => [this.canvases.get(name), name || "plain"]);
    labels.forEach((label, i) => { label.title = presets[i].summary; });
    Object.assign($("presets"), { role: "radiogroup", ariaLabel: "Preset" });
    $("presets").replaceChildren(...labels);
  }

  /** It replaces the marks and the colours. Size, framing, tone and what was drawn all stay. */
  pick(preset) {
    const { looks } = this.app;
    const edits = Object.entries(looks.given).filter(([name, values]) =>
        name !== "preset" && sectionOf(name).ofStyle && !mapIn(values[0]));
    const cleared = Object.fromEntries(edits.map(([name]) => [name, null]));
    looks.set({ ...cleared, preset: preset ? [preset] : null });
    if (edits.length === 0) return;
    const run = () => looks.set(Object.fromEntries(edits));
    const names = listed(edits.map(([name]) => labelOf(name).toLowerCase()));
    tell(`The preset replaced your ${names}.`, { action: { label: "Keep mine", run } });
  }

  show() {
    check($("presets"), this.app.looks.given.preset?.[0] ?? "");
  }

  /** Does nothing if they are up to date. */
  async draw() {
    const { app } = this;
    const { command, given } = app.looks;
    const [, , width, height] = app.plan?.picture ?? [0, 0, 3, 2];
    // At the size of a print, no mark could be made out.
    const side = (length) => Math.ceil(2 * Presets.SIDE * length / Math.max(width, height));
    const flags = { size: [`${side(width)}x${side(height)}`] };
    if (command.name === "halftone") flags.radius = ["3"];
    for (const name of ["crop", "focus"]) if (given[name]) flags[name] = given[name];
    const key = JSON.stringify([flags, app.hasInput && app.sourceNumber]);
    if (key === this.drawnFor) return;
    this.drawnFor = key;
    for (const [name, canvas] of this.canvases) {
      const look = JSON.stringify(
          { command: command.name, flags: name ? { ...flags, preset: [name] } : flags,
            source: app.hasInput });
      const layer = await ask("thumbnail", { look, side: Presets.SIDE, tab: `${TAB}-presets` })
          .catch(() => null);
      if (key !== this.drawnFor || app.presets !== this) return;
      if (!layer) continue;
      Object.assign(canvas, { width: layer.image.width, height: layer.image.height });
      canvas.getContext("2d").drawImage(layer.image, 0, 0);
    }
  }
}
