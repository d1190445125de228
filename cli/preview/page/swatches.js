// The rows of colours.

/** As a colour input wants it; or null if the word is no colour. */
function hexOf(word) {
  if (!/^(#[0-9a-f]{6}|#[0-9a-f]{3}|black|white)$/i.test(word)) return null;
  return Object.assign(contextOf(1, 1), { fillStyle: word }).fillStyle;
}

/** `picked` is given the colour, and a token for one visit to the picker. */
function swatch(properties, picked) {
  const input = element("input", { type: "color", ...properties });
  let gesture = {};
  input.oninput = () => picked(input.value, gesture);
  input.onchange = () => { gesture = {}; };
  return input;
}

class ColourControl extends Control {
  makeInputs() {
    super.makeInputs();
    this.swatch = swatch({ ariaLabel: `Pick ${this.name}` }, (...picked) => this.set(...picked));
    this.inputs.prepend(this.swatch);
  }

  showValue(plan) {
    super.showValue(plan);
    this.swatch.value = hexOf(this.value ?? this.parameter.default) ?? "#ffffff";
  }
}

/** A palette's colours, or spot inks with their names. */
class SwatchesControl extends Control {
  static FIRST_INKS = ["Blue=#0078bf", "Pink=#ff48b0", "Yellow=#ffe800", "Black=#000000",
                       "Green=#00a95c", "Orange=#ff6c2f", "Violet=#765ba7", "Brown=#925f52"];
  static FIRST_COLOURS = ["#16213a", "#f3e9d2", "#c8553d", "#2f7f8f", "#e0b24a", "#5c7243"];

  get isInks() {
    return this.name === "inks";
  }

  /** Each is a colour, perhaps after a name and "=". */
  get entries() {
    return !this.value || mapIn(this.value) ? [] : this.value.split(",").map((word) => word.trim());
  }

  makeInputs() {
    this.chips = element("div", { className: this.isInks ? "inks" : "chips" });
    this.picture = element("span", { className: "picture" });
    this.add = element("button", { className: "add", id: this.id, title: "Add a colour",
                                   ariaLabel: `Add to ${this.name}` }, "+");
    this.add.onclick = () => this.store([...this.entries, ...this.additions()]);
    this.inputs.append(this.picture, this.add);
    this.below.append(this.chips);
    if (!this.isInks) offerPictures(this);
  }

  /** Ones that it does not have yet. A palette starts with two. */
  additions() {
    const { entries } = this;
    const usual = this.isInks ? SwatchesControl.FIRST_INKS : SwatchesControl.FIRST_COLOURS;
    const isNew = (entry) => !entries.some((own) => own.split("=")[0] === entry.split("=")[0]);
    return [...usual.filter(isNew), "#808080"].slice(0, this.isInks || entries.length > 0 ? 1 : 2);
  }

  store(entries, gesture) {
    const changes = { [this.name]: entries.length > 0 ? [entries.join(",")] : null };
    // Spot inks take the place of these, even where a preset gives them.
    for (const [flag, plain] of this.isInks ? [["ink", "black"], ["color", "gray"]] : []) {
      const isPresets = this.app.plan?.flags[flag] && this.app.looks.given.preset;
      changes[flag] = isPresets && entries.length > 0 ? [plain] : null;
    }
    this.app.looks.set(changes, gesture);
  }

  makeChip(index) {
    const store = (gesture) => {
      const word = name.value.replaceAll(",", " ").trim();
      this.store(this.entries.with(index, (word && `${word}=`) + colour.value), gesture);
    };
    const which = `${this.isInks ? "ink" : "colour"} ${index + 1}`;
    const colour = swatch({ ariaLabel: `Pick ${which}` }, (_, gesture) => store(gesture));
    const name = element("input", { type: "text", placeholder: "Its name", hidden: !this.isInks,
                                    ariaLabel: `Name of ${which}`, onchange: () => store() });
    const remove = element("button", { ariaLabel: `Remove ${which}`, title: "Remove" }, "×");
    remove.onclick = () => this.store(this.entries.toSpliced(index, 1));
    return element("span", {}, colour, name, remove);
  }

  showValue() {
    const { entries } = this;
    this.picture.textContent = mapIn(this.value) ?? (entries.length ? "" : this.parameter.default);
    this.add.disabled = this.isInks && entries.length >= SwatchesControl.FIRST_INKS.length;
    // An open picker would close if its input were made anew.
    if (this.chips.children.length !== entries.length)
      this.chips.replaceChildren(...entries.map((_, index) => this.makeChip(index)));
    entries.forEach((entry, index) => {
      const [colour, name] = this.chips.children[index].children;
      const equals = entry.lastIndexOf("=");
      colour.value = hexOf(entry.slice(equals + 1)) ?? "#000000";
      if (document.activeElement !== name) name.value = entry.slice(0, Math.max(equals, 0));
    });
  }
}
