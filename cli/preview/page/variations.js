/** A sheet of looks near the present one, which is the first of them. */
class Variations {
  static SIDE = 640;
  /** These flags stray less than the others, since little of their range gives a pattern. */
  static NARROW = { feed: 0.3, kill: 0.15, "inner-bias": 0.4, iterations: 0.5 };

  constructor(app) {
    this.app = app;
    $("vary").onclick = () => {
      $("sheet").showModal();
      this.fill();
    };
    $("sheet-again").onclick = $("sheet-amount").onchange = () => this.fill();
    $("sheet-close").onclick = () => $("sheet").close();
    $("sheet").onclose = () => this.stop();
  }

  stop() {
    this.turn = null;
    return ask("cancel", { tab: `${TAB}-sheet`, what: "views" }, "");
  }

  /** The sliders in sight that shape the marks, and that have one value. */
  candidates() {
    return [...this.app.panel.controls.values()].filter((control) =>
        control instanceof NumberControl && control.parameter.chief && !control.row.hidden &&
        !control.slider.input.hidden && !Number.isNaN(control.number) && control.name !== "seed" &&
        (sectionOf(control.name).ofStyle || control.parameter.type === "length") &&
        !(control.name === "scale" && this.app.hasInput));
  }

  /** Never so near to the present value that no change could be seen. */
  static strayed({ name, number, unit, slider, parameter }, amount) {
    const [least, most] = slider.ends;
    const step = (0.7 + 0.5 * Math.random()) * amount * (Variations.NARROW[name] ?? 1);
    // A draft cannot show marks that are smaller than usual.
    const goesUp = parameter.type === "length" || Math.random() * (most - least) > number - least;
    const moved = slider.byRatios ? number * (goesUp ? 1 + 3 * step : 1 / (1 + 3 * step))
                                  : number + (goesUp ? step : -step) * (most - least);
    const value = Math.min(Math.max(moved, least), most);
    const digits = name in Variations.NARROW ? 3 : 2;
    return (slider.isWhole ? Math.round(value) : +value.toPrecision(digits)) + unit;
  }

  static shuffled(list) {
    return list.map((item) => [Math.random(), item]).sort(([a], [b]) => a - b).map(([, item]) => item);
  }

  /** Changes of kind, which no slider makes. Each tile has another. */
  leaps() {
    const { command, given } = this.app.looks;
    const others = command.presets.filter(({ name }) => name !== given.preset?.[0] &&
                                                        !Presets.OF_FACES.includes(name));
    return Variations.shuffled(others).map(({ name }) => ({ preset: [name] }));
  }

  changes() {
    const chosen = Variations.shuffled(this.candidates()).slice(0, 2);
    const amount = $("sheet-amount").valueAsNumber;
    const changes = Object.fromEntries(
        chosen.map((control) => [control.name, [Variations.strayed(control, amount)]]));
    // In a redrawn photograph, another seed only moves the marks about.
    if (!this.app.hasInput)
      changes.seed = [String(Math.floor(100 * Math.random()))];
    return changes;
  }

  async fill() {
    const { app } = this;
    await this.stop();
    const turn = this.turn = {};
    // Two rows, of as many as suit the print's shape.
    const shape = app.plan.width / app.plan.height;
    const columns = shape > 1.2 ? 3 : shape > 0.85 ? 4 : 5;
    $("tiles").style.setProperty("--columns", columns);
    // The farther they are to stray, the more of them leap.
    const leaps = this.leaps().slice(0, Math.round(2.6 * columns * $("sheet-amount").valueAsNumber));
    const tiles = Array.from({ length: 2 * columns }, (_, index) => {
      const changes = index === 0 ? {} : leaps[2 * columns - 1 - index] ?? this.changes();
      const words = Object.entries(changes).map(([name, [value]]) => `${labelOf(name)} ${value}`);
      const canvas = element("canvas", { width: 3, height: 2 });
      const caption = element("span", {}, words.join(" · ") || "As it is");
      const button = element("button", {}, canvas, caption);
      button.onclick = () => {
        $("sheet").close();
        app.looks.set(changes);
      };
      return { changes, canvas, caption, button };
    });
    $("tiles").replaceChildren(...tiles.map(({ button }) => button));
    for (const { changes, canvas, caption, button } of tiles) {
      const look = JSON.stringify(
          { command: app.looks.command.name, flags: { ...app.flags, ...changes },
            source: app.hasInput });
      const answer = await ask("thumbnail", { look, side: Variations.SIDE, tab: `${TAB}-sheet` })
          .catch((error) => error);
      if (turn !== this.turn) return;
      button.classList.add("drawn");
      if (!answer.image) {
        caption.textContent = answer.message;
        button.disabled = true;
        continue;
      }
      Object.assign(canvas, { width: answer.image.width, height: answer.image.height });
      canvas.getContext("2d").drawImage(answer.image, 0, 0);
    }
  }
}
