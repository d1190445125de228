// The rows of the panel. Each has a flag's label and name, its inputs, and room for an error.

/** Radio buttons in labels, so that the arrow keys move among them. */
function radios(name, values, choose, content = (value) => [value]) {
  return values.map((value) => element(
      "label", {}, element("input", { type: "radio", name, value, onchange: () => choose(value) }),
      ...content(value)));
}

function check(group, value) {
  for (const radio of group.querySelectorAll("input")) radio.checked = radio.value === value;
}

/** A range input for a parameter's number. `moved` is given the number, and a token for the drag. */
class Slider {
  static STEPS = 200;

  constructor(parameter, properties, moved) {
    this.isWhole = parameter.type === "integer";
    this.ends = parameter.usual;
    this.input = element("input", { type: "range", ...properties });
    let gesture = {};
    this.input.oninput = () => moved(this.input.ariaValueText = this.value, gesture);
    this.input.onchange = () => { gesture = {}; };
  }

  /** A range that spans a factor of ten or more is slid through by ratios. */
  get byRatios() {
    return this.ends[0] > 0 && this.ends[1] > 10 * this.ends[0] &&
           (!this.isWhole || this.ends[1] > 500);
  }

  get value() {
    const [least, most] = this.ends;
    const at = this.input.valueAsNumber;
    if (!this.byRatios) return at;
    const value = least * (most / least) ** (at / Slider.STEPS);
    return this.isWhole ? Math.round(value) : +value.toPrecision(3);
  }

  /** The ends stay as they are while it is being dragged. */
  show(value, ends = this.ends) {
    if (this.input.matches(":active") || (value === this.value && this.input.matches(":focus")))
      return;
    const [least, most] = this.ends = ends;
    const step = this.isWhole ? 1 : 10 ** Math.floor(Math.log10((most - least) / 40));
    Object.assign(this.input, this.byRatios ? { min: 0, max: Slider.STEPS, step: 1 }
                                            : { min: least, max: most, step });
    if (Number.isNaN(value)) value = Math.min(Math.max(0, least), most);
    this.input.value =
        this.byRatios ? Slider.STEPS * Math.log(value / least) / Math.log(most / least) : value;
    this.input.ariaValueText = String(value);
  }
}

/** A row with a text box, which takes whatever the flag does. The other kinds add to it. */
class Control {
  /** What the flag comes to: the user's text, or a preset's, or undefined. */
  value;

  constructor(parameter, app) {
    Object.assign(this, { parameter, app, name: parameter.name, label: labelOf(parameter.name) });
    const { name, help, form } = parameter;
    this.id = `flag-${name}`;
    this.error = element("p", { className: "error", id: `error-${name}`, role: "alert" });
    this.note = element("p", { className: "note" });
    this.inputs = element("div", { className: "inputs" });
    this.below = element("div", { className: "below" });
    const reset = element(
        "button", { className: "reset", ariaLabel: `Reset ${name}`, title: "Reset" }, "×");
    reset.onclick = () => {
      this.inputs.querySelector("input:not([hidden]), button")?.focus();
      this.set("");
    };
    this.row = element(
        "div", { className: "control", id: `row-${name}`, title: `--${name} ${form}\n${help}` },
        element("label", { htmlFor: this.id }, this.label, element("code", {}, `--${name}`)),
        this.inputs, reset, this.below, this.note, this.error);
  }

  /** Fills the row, once. */
  build() {
    this.makeInputs();
    for (const input of this.inputs.querySelectorAll("input")) {
      input.setAttribute("aria-describedby", this.error.id);
      input.ariaDescription = this.parameter.help;
    }
    return this;
  }

  makeInputs() {
    this.text = element("input", { type: "text", id: this.id, spellcheck: false });
    this.text.onchange = () => this.set(this.text.value.trim());
    this.inputs.append(this.text);
    if (this.parameter.type !== "size") return;
    this.inputs.append(element("datalist", { id: "sizes" },
                               ...USUAL_SIZES.map((value) => element("option", { value }))));
    this.text.setAttribute("list", "sizes");
  }

  /** Empty text takes the flag away. */
  set(text, gesture) {
    if (this.text) this.text.value = text;
    // Lettering goes on to the end.
    const several = () => text.trim().match(/\S*\btext:.*|\S+/gs);
    const values = text === "" ? null : this.parameter.repeatable ? several() : [text];
    this.app.looks.set({ [this.name]: values }, gesture);
  }

  valueWithMap(name) {
    return name;
  }

  takeMap(name) {
    this.set(this.valueWithMap(name));
  }

  /** `given` is by the user, and `plan` says what a preset or the size made of the rest. */
  show(given, plan) {
    const why = plan?.idle?.[this.name];
    this.value = (given ?? plan?.flags[this.name])?.join(" ");
    this.row.classList.toggle("changed", given !== undefined);
    this.row.hidden = Boolean(why) && given === undefined;
    this.note.textContent = why ?? "";
    if (this.text && this.shown !== given?.join(" ")) this.text.value = given?.join(" ") ?? "";
    this.shown = given?.join(" ");
    this.showValue(plan);
  }

  showValue(plan) {
    const size = this.parameter.type === "size" && plan?.width && `${plan.width}x${plan.height}`;
    this.text.placeholder = this.value ?? (size || this.parameter.default);
  }

  complain(message) {
    this.error.textContent = message;
    if (this.text) this.text.ariaInvalid = String(Boolean(message));
    if (message) this.reveal();
  }

  reveal() {
    this.row.hidden = false;
    this.row.closest("details")?.setAttribute("open", "");
    this.row.scrollIntoView({ block: "nearest" });
  }
}

class ToggleControl extends Control {
  makeInputs() {
    this.box = element("input", { type: "checkbox", id: this.id });
    this.box.onchange = () => this.set(String(this.box.checked));
    this.inputs.append(this.box);
  }

  showValue() {
    this.box.checked = this.value === "true";
  }
}

class ChoiceControl extends Control {
  makeInputs() {
    this.inputs.append(element(
        "div", { className: "segments", id: this.id, role: "radiogroup", ariaLabel: this.label },
        ...radios(this.name, this.parameter.choices, (value) => this.set(value),
                  (value) => [CHOICE_WORDS[value] ?? value])));
  }

  showValue(plan) {
    const usual = this.parameter.default.split(";")[0];
    check(this.inputs, this.value ?? plan?.implied?.[this.name] ?? usual);
  }
}

/** A number, or a length. The slider of a length works in the unit that was typed. */
class NumberControl extends Control {
  static INCHES = { mm: 1 / 25.4, cm: 1 / 2.54, m: 100 / 2.54, in: 1, pt: 1 / 72 };

  unit = "";

  makeInputs() {
    super.makeInputs();
    this.slider = new Slider(this.parameter, { id: `slider-${this.name}`, ariaLabel: this.label },
                             (value, gesture) => this.set(value + this.unit, gesture));
    this.inputs.prepend(this.slider.input);
  }

  /** Without one of its own, a length on a print of a physical size is in millimetres. */
  unitOf(plan) {
    if (this.parameter.type !== "length") return "";
    if (this.value) return this.value.toLowerCase().match(/(mm|cm|m|in|pt)$/)?.[0] ?? "";
    return /m|in|pt|^[^\dx.]/i.test(plan?.flags.size ?? "") ? "mm" : "";
  }

  showValue(plan) {
    const { default: usual, default_is_value: isValue, type } = this.parameter;
    this.unit = this.unitOf(plan);
    const pixels = this.unit ? NumberControl.INCHES[this.unit] * (plan?.dpi ?? 300) : 1;
    const implied = Number(plan?.implied?.[this.name]) / pixels;
    this.number = this.value !== undefined ? parseFloat(this.value)
                  : Number.isNaN(implied)  ? Number(usual) : implied;
    this.text.placeholder = this.value ?? (
        !Number.isNaN(implied) ? +implied.toPrecision(implied < 1 ? 2 : 3) + this.unit : isValue || usual.length < 8 ? usual : "auto");
    const ends = this.parameter.usual.map((end) => +(end / pixels).toPrecision(2));
    // A large print has large marks.
    if (type === "length") ends[1] = Math.max(ends[1], +(3 * (this.number || 0)).toPrecision(1));
    this.slider.show(this.number, ends);
  }
}
