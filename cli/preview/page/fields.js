// The rows that can take a picture: any FIELD, and the flags that name one.

/**
 * A menu of `{label, run}`, and dropping. The menu is a select, so that the browser places it and
 * the keyboard works it.
 */
function offerPictures(control, more = []) {
  const { app, row } = control;
  const attempt = (naming) => naming.then((name) => control.takeMap(name),
                                          (error) => control.complain(error.message));
  const take = (file) => file.size > app.about.most_upload_bytes
      ? control.complain(`${file.name} is too large to drop; add it to the copied command`)
      : attempt(keepMap(file));
  const file = element("input", { type: "file", hidden: true, id: `file-${control.name}` });
  file.onchange = () => {
    take(file.files[0]);
    file.value = "";
  };
  const entries = [
    ...more, { label: "A picture…", run: () => file.click() },
    { label: "The open picture", run: () => attempt(keepOpenPicture(app)),
      applies: () => app.source }];
  const menu = element(
      "select", { className: "menu", id: `menu-${control.name}`, ariaLabel: `${control.label} from`,
                  title: "Vary it, or take it from a picture" },
      element("option", { hidden: true }, "◐"),
      ...entries.map(({ label }) => element("option", {}, label)));
  menu.onfocus = menu.onpointerdown = () => entries.forEach(({ applies = () => true }, i) => {
    menu.options[i + 1].hidden = menu.options[i + 1].disabled = !applies();
  });
  menu.onchange = () => {
    const { run } = entries[menu.selectedIndex - 1];
    menu.selectedIndex = 0;
    run();
  };
  for (const name of ["dragover", "dragleave", "drop"]) {
    row.addEventListener(name, (event) => {
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.remove("dragging");
      row.classList.toggle("dragging", name === "dragover");
      if (name === "drop" && event.dataTransfer.files[0]) take(event.dataTransfer.files[0]);
    });
  }
  control.inputs.append(menu, file);
}

/** `--guide`, `--start` and `--form`. */
class PictureControl extends Control {
  makeInputs() {
    super.makeInputs();
    offerPictures(this, this.name === "input" ? [] : this.name === "form"
        ? [{ label: "The sitter", run: () => this.set("auto") }, { label: "Nothing", run: () => this.set("none") }]
        : [{ label: "Draw it", run: () => this.app.tools.pick(this.name) }]);
  }
}

/** A number that may vary. While it does, each of its two ends has a slider. */
class FieldControl extends NumberControl {
  /** For each form, its entry in the menu and the names of its ends. */
  static FORMS = {
    x: ["Left to right", "Left", "Right"], y: ["Top to bottom", "Top", "Bottom"],
    radial: ["From the middle", "Middle", "Corners"], oval: ["In an oval", "Middle", "Corners"],
    tone: ["By tone", "Shadows", "Lights"],
    detail: ["By detail", "Plain", "Busy"], subject: ["By people", "Background", "People"],
    face: ["By faces", "Elsewhere", "Faces"], features: ["By eyes and lips", "Elsewhere", "Features"],
    t: ["Over time", "First", "Last"], sound: ["By the sound", "Silence", "Loudest"] };

  /** For these, a larger step from the present value would leave no pattern. */
  static SMALL_STEPS = { feed: -0.016, kill: 0.0035, "inner-bias": 0.07, "outer-bias": 0.07 };

  /** Null, or the parts of `FORM:A:B`. */
  get parts() {
    const bare = mapIn(this.value) === this.value && this.value;
    const [, form, from, to, rest = ""] =
        (bare ? `${bare}:0:1` : this.value)?.match(/^([^:]+):([^:]+):([^:]+)(:.*)?$/) ?? [];
    return form && form !== "reveal" ? { form, ends: [Number(from), Number(to)], rest } : null;
  }

  /** The value as it is, and one that differs enough to be seen. */
  get firstEnds() {
    if (this.name === "mask") return [1, 0];
    const [least, most] = this.parameter.usual;
    const from = Number.isNaN(this.number) ? Math.max(least, 0) : this.number;
    const far = from - least > most - from ? least : most;
    const to = this.name === "scale"
        ? 2.5 * from : from + (FieldControl.SMALL_STEPS[this.name] ?? 0.6 * (far - from));
    return [from, to].map((end) => +end.toPrecision(3));
  }

  /** A mask of people or faces shows them, and hides the rest. */
  firstEndsOf(form) {
    const isOfSitter = ["subject", "face", "features"].includes(form);
    return this.name === "mask" && (isOfSitter || form === "sound") ? [0, 1] : this.firstEnds;
  }

  makeInputs() {
    super.makeInputs();
    const { app } = this;
    const applies = { tone: () => app.hasInput || app.looks.layer?.input,
                      t: () => app.clip, sound: () => app.clip };
    for (const form of ["detail", "subject", "face", "features"]) applies[form] = applies.tone;
    const forms = Object.entries(FieldControl.FORMS).map(([form, [label]]) => ({
      label, applies: applies[form],
      run: () => this.vary({ form, ends: this.parts?.ends ?? this.firstEndsOf(form) }) }));
    const turns = [["Round the middle", "around:0.5,0.5"], ["Out from the middle", "from:0.5,0.5"]]
        .map(([label, text]) => ({ label, run: () => this.set(text) }));
    offerPictures(this, [
      { label: "The same all over", run: () => this.set(String(this.firstEnds[0])) }, ...forms,
      { label: "By the bass", applies: applies.sound,
        run: () => this.vary({ form: "sound", ends: this.parts?.ends ?? this.firstEnds, rest: ":30-150" }) },
      { label: "Grow from the middle", applies: () => app.clip && this.name === "mask",
        run: () => this.set("reveal:0.5,0.5:0s:2s") },
      ...this.name === "angle" ? turns : [],
      { label: "Brush it on", run: () => app.tools.pick(this.name), applies: () => !app.looks.layer }]);

    this.endLabels = [element("span"), element("span")];
    this.endSliders = [0, 1].map((end) => new Slider(
        this.parameter, { id: `slider-${this.name}-${end}` }, (value, gesture) => {
          this.vary({ ...this.parts, ends: this.parts.ends.with(end, value) }, gesture);
        }));
    const swap = element("button", { className: "swap", title: "Swap the two ends",
                                     ariaLabel: `Swap the ends of ${this.name}` }, "⇅");
    swap.onclick = () => this.vary({ ...this.parts, ends: this.parts.ends.toReversed() });
    this.below.classList.add("ends");
    this.below.append(this.endLabels[0], this.endSliders[0].input, swap, this.endLabels[1],
                      this.endSliders[1].input);
  }

  vary({ form, ends, rest = "" }, gesture) {
    this.set(`${form}:${ends.join(":")}${rest}`, gesture);
  }

  /** White keeps the value that there was, and black, which a brush lays, changes it. */
  valueWithMap(name) {
    return [name, ...mapIn(this.value) ? this.parts.ends : this.firstEnds.toReversed()].join(":");
  }

  showValue(plan) {
    super.showValue(plan);
    const { parts } = this;
    if (parts) this.number = Number(plan?.implied?.[this.name] ?? this.parameter.default);
    if (parts && this.name === "scale") this.number = 1;
    this.slider.input.hidden = Boolean(parts) || /:/.test(this.value ?? "");
    this.below.hidden = !parts;
    const isDrawn = parts?.form.startsWith(`${this.name}-`);
    const names = FieldControl.FORMS[parts?.form]?.slice(1) ??
                  (isDrawn ? ["Brushed", "Elsewhere"] : ["Its black", "Its white"]);
    parts?.ends.forEach((value, end) => {
      this.endLabels[end].textContent = names[end];
      this.endSliders[end].input.ariaLabel = `${this.label}: ${names[end]}`;
      this.endSliders[end].show(value);
    });
  }
}
