/** Radio buttons in labels, so that the arrow keys move among them. */
function radios(name, values, choose, content = (value) => [value]) {
  return values.map((value) => element(
      "label", {}, element("input", { type: "radio", name, value, onchange: () => choose(value) }),
      ...content(value)));
}

function check(group, value) {
  for (const radio of group.querySelectorAll("input")) radio.checked = radio.value === value;
}

/** One parameter's row. `set` is given its values as they would be typed, or null for none. */
class Control {
  static SLIDER_STEPS = 200;

  constructor(parameter, set) {
    this.parameter = parameter;
    this.set = (text) => set(text === "" ? null : parameter.repeatable ? text.split(/\s+/) : [text]);
    const { name, help, form } = parameter;
    this.id = `flag-${name}`;
    this.error = element("p", { className: "error", id: `error-${name}`, role: "alert" });
    const reset = element(
        "button", { className: "reset", ariaLabel: `Reset ${name}`, title: "Reset" }, "×");
    const inputs = element("div", { className: "inputs" }, ...this.makeInputs());
    reset.onclick = () => {
      inputs.querySelector("input").focus();
      if (this.text) this.text.value = "";
      set(null);
    };
    this.row = element(
        "div", { className: "control", title: `--${name} ${form}\n${help}` },
        element("label", { htmlFor: this.id }, name.replaceAll("-", " ")), inputs, reset,
        this.error);
    for (const input of inputs.querySelectorAll("input")) {
      input.setAttribute("aria-describedby", this.error.id);
      input.ariaDescription = help;
    }
  }

  makeInputs() {
    const { name, type, choices, usual } = this.parameter;
    if (type === "toggle") {
      this.box = element("input", { type: "checkbox", id: this.id });
      this.box.onchange = () => this.set(String(this.box.checked));
      return [this.box];
    }
    if (type === "choice") {
      this.group = element(
          "div", { className: "segments", id: this.id, role: "radiogroup", ariaLabel: name },
          ...radios(name, choices, this.set));
      return [this.group];
    }
    this.text = element("input", { type: "text", id: this.id, spellcheck: false });
    this.text.onchange = () => this.set(this.text.value.trim());
    const follow = (text) => this.set(this.text.value = text);
    if (type === "colour") {
      this.picker = element("input", { type: "color", ariaLabel: `Pick ${name}` });
      this.picker.oninput = () => follow(this.picker.value);
      return [this.picker, this.text];
    }
    if (!usual) return [this.swatches = element("span", { className: "swatches" }), this.text];
    this.ends = usual;
    this.slider = element("input", { type: "range", id: `slider-${name}`, ariaLabel: name });
    this.slider.oninput = () => follow(this.slider.ariaValueText = this.slidTo());
    return [this.slider, this.text];
  }

  /** A range that spans a factor of ten or more is slid through by ratios. */
  get byRatios() {
    return this.ends[0] > 0 && this.ends[1] > 10 * this.ends[0] &&
           (this.parameter.type !== "integer" || this.ends[1] > 500);
  }

  slidTo() {
    const [least, most] = this.ends;
    const at = this.slider.valueAsNumber;
    if (!this.byRatios) return String(at);
    const value = least * (most / least) ** (at / Control.SLIDER_STEPS);
    return String(this.parameter.type === "integer" ? Math.round(value) : +value.toPrecision(3));
  }

  showSlider(value) {
    const [least, most] = this.ends;
    const step = this.parameter.type === "integer"
        ? 1 : 10 ** Math.floor(Math.log10((most - least) / 40));
    Object.assign(this.slider, this.byRatios ? { min: 0, max: Control.SLIDER_STEPS, step: 1 }
                                             : { min: least, max: most, step });
    if (Number.isNaN(value)) value = Math.min(Math.max(0, least), most);
    this.slider.value =
        this.byRatios ? Control.SLIDER_STEPS * Math.log(value / least) / Math.log(most / least)
                      : value;
    this.slider.ariaValueText = String(value);
  }

  /** `given` is by the user, and `plan` says what a preset or the size made of the rest. */
  show(given, plan) {
    const { name, type, default: usual, default_is_value: isValue } = this.parameter;
    const value = (given ?? plan?.flags[name])?.join(" ");
    const implied = plan?.implied?.[name];
    const number = Number(implied);
    this.row.classList.toggle("changed", given !== undefined);
    this.row.classList.toggle("idle", Boolean(plan?.idle?.[name]));
    if (this.box) this.box.checked = value === "true";
    if (this.group) check(this.group, value ?? implied ?? usual.split(";")[0]);
    if (!this.text) return;
    const size = type === "size" && plan?.width ? `${plan.width}x${plan.height}` : null;
    const words = this.slider && !isValue ? "auto" : usual;
    this.text.placeholder = value ?? size ?? (implied ? +number.toPrecision(3) : words);
    if (document.activeElement !== this.text) this.text.value = given?.join(" ") ?? "";
    const colours = (value ?? usual).match(/#[0-9a-f]{6}|#[0-9a-f]{3}|black|white/gi) ?? [];
    if (this.picker && colours.length > 0) {
      const context = Stage.CHEQUERS.getContext("2d");
      context.fillStyle = colours[0];
      this.picker.value = context.fillStyle;
    }
    this.swatches?.replaceChildren(...colours.map((colour) => {
      const swatch = element("i");
      swatch.style.background = colour;
      return swatch;
    }));
    if (!this.slider || document.activeElement === this.slider) return;
    // A large print has large marks.
    if (type === "length" && implied && !given)
      this.ends = [this.ends[0], Math.max(this.parameter.usual[1], 5 * number)];
    this.showSlider(implied ? number : Number(value ?? usual));
  }

  complain(message) {
    this.error.textContent = message;
    if (this.text) this.text.ariaInvalid = String(Boolean(message));
    if (!message) return;
    this.row.closest("details")?.setAttribute("open", "");
    this.row.scrollIntoView({ block: "nearest" });
  }
}

/** The presets and the controls of one command, all from the program's table of parameters. */
class Panel {
  constructor(command, flags, changed) {
    Object.assign(this, { command, flags, changed });
    const offered = command.parameters.filter(
        ({ name, look, type }) => look && type !== "file" && name !== "preset");
    this.controls = new Map(offered.map((parameter) => [
      parameter.name, new Control(parameter, (values) => this.set(parameter.name, values))]));
    const rows = (chief) => [...this.controls.values()]
        .filter(({ parameter }) => parameter.chief === chief).map(({ row }) => row);
    $("chief").replaceChildren(...rows(true));
    $("others").replaceChildren(...rows(false));

    const presets = [{ name: "", summary: command.summary }, ...command.presets];
    this.thumbnails = new Map(presets.map(
        ({ name }) => [name, element("canvas", { width: 180, height: 120 })]));
    const labels = radios("preset", [...this.thumbnails.keys()], (name) => this.pick(name),
                          (name) => [this.thumbnails.get(name), name || "plain"]);
    labels.forEach((label, i) => { label.title = presets[i].summary; });
    $("presets").replaceChildren(...labels);
    this.show(null);
  }

  set(name, values) {
    if (values) this.flags[name] = values;
    else delete this.flags[name];
    this.changed();
  }

  /** A preset starts a look afresh, but keeps the print's measures. */
  pick(preset) {
    for (const [name, { parameter }] of this.controls) {
      if (!["size", "length"].includes(parameter.type) && name !== "dpi") delete this.flags[name];
    }
    this.set("preset", preset ? [preset] : null);
  }

  show(plan) {
    check($("presets"), this.flags.preset?.[0] ?? "");
    for (const [name, control] of this.controls) {
      control.show(this.flags[name], plan);
      control.complain("");
    }
  }

  /** Puts a message beside the first control that it names. Says whether there was one. */
  complain(message) {
    const named = [...message.matchAll(/--([a-z-]+)/g)].map((match) => this.controls.get(match[1]));
    const control = named.find(Boolean);
    for (const [name, other] of this.controls) {
      other.row.classList.toggle("changed", name in this.flags);
      other.complain(other === control ? message : "");
    }
    return Boolean(control);
  }

  async drawThumbnails() {
    const turn = Panel.turn = {};
    for (const [name, canvas] of this.thumbnails) {
      const flags = name ? { preset: [name] } : {};
      const look = JSON.stringify({ command: this.command.name, flags });
      const layer = await ask("thumbnail", { look }).catch(() => null);
      if (turn !== Panel.turn || !layer) return;
      // Its middle, so that the marks can be made out.
      canvas.getContext("2d").drawImage(layer.image, (canvas.width - layer.image.width) / 2,
                                        (canvas.height - layer.image.height) / 2);
    }
  }
}
