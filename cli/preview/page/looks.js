/** What the user has chosen for each command, with the steps that led there. It outlasts a reload. */
class Looks {
  static MOST_STEPS = 100;
  /** In pixels, for a command that has no picture to take a size from. */
  static FIRST_WIDTH = 1500;
  /** These show the open picture unless they are told not to. */
  static SHOW_SOURCE = ["react", "multiscale"];

  past = [];
  future = [];

  constructor(commands, changed) {
    Object.assign(this, { commands, changed });
    this.state = JSON.parse(sessionStorage.getItem("state")) ??
                 { command: commands[0].name, shared: {}, own: {} };
  }

  named(command) {
    return this.commands.find(({ name }) => name === command);
  }

  /** That of the whole picture. */
  get top() {
    return this.named(this.state.command);
  }

  /** The flags of each layer, from the bottom. */
  get layers() {
    return this.state.command === "compose" ? (this.state.own.compose?.layer ?? []).map(parseLayer) : [];
  }

  /** The flags of the layer that is being edited, if one is. */
  get layer() {
    return this.layers[this.state.layer];
  }

  /** That which is being edited. */
  get command() {
    const own = this.named(this.layer?.command?.[0]);
    return own ? own.asLayer ??= asLayer(own, this.top) : this.top;
  }

  /** Whether the open picture is to be the input, where there is one. */
  get wantsSource() {
    const { top, state } = this;
    if (top.name !== "compose")
      return top.reads_picture || (state.shown?.[top.name] ?? Looks.SHOW_SOURCE.includes(top.name));
    return this.layers.some(({ command = [], input, hidden }) => hidden?.[0] !== "true" &&
        (input ? input[0] === "true" : this.named(command[0])?.reads_picture));
  }

  showSource(isShown) {
    this.edit(() => { (this.state.shown ??= {})[this.state.command] = isShown; });
  }

  /** `chosen` is the place of the one to edit, or -1 for the sheet. */
  setLayers(layers, chosen) {
    this.edit(() => {
      (this.state.own.compose ??= {}).layer = layers.map(layerText);
      this.state.layer = chosen;
    });
  }

  /** The flags that the user gave to what is being edited. */
  get given() {
    return this.command === this.top ? this.givenToTop : this.layer;
  }

  get givenToTop() {
    const taken = this.top.parameters.map(({ name }) => name);
    const shared = Object.entries(this.state.shared).filter(([name]) => taken.includes(name));
    return { ...Object.fromEntries(shared), ...this.state.own[this.state.command] };
  }

  /** With what the command cannot do without. `shape` is a width over a height. */
  flags(shape, hasInput) {
    const given = this.givenToTop;
    if (hasInput) return given;
    for (const name of INPUT_FLAGS) delete given[name];
    return { ...given, size: [Looks.wholeSize(given.size?.[0], shape)] };
  }

  static wholeSize(size, shape) {
    size ??= shape < 1 ? `x${Looks.FIRST_WIDTH}` : `${Looks.FIRST_WIDTH}x`;
    const [, width, first = "", height, last = ""] =
        size.match(/^([\d.]*)(px|mm|cm|m|in|pt)?x([\d.]*)(px|mm|cm|m|in|pt)?$/i) ?? [];
    if (!width === !height) return size;
    const unit = first || last;
    const side = (length) => +length.toFixed(["", "px"].includes(unit) ? 0 : 2);
    return `${width || side(height * shape)}x${height || side(width / shape)}${unit}`;
  }

  /** Values are lists of text, or null for none. Changes with the same `gesture` are one step. */
  set(changes, gesture) {
    this.edit(() => {
      this.apply(changes);
      this.justSet = Object.keys(changes);
    }, gesture);
  }

  /** If the last step set other flags and has ruled this one out, it goes in the same step. */
  giveWay(name) {
    if (!this.justSet || this.justSet.includes(name) || !(name in this.given)) return false;
    this.apply({ [name]: null });
    this.save();
    return true;
  }

  choose(command) {
    this.edit(() => {
      // The look so far becomes the first layer.
      if (command === "compose" && !this.state.own.compose?.layer) {
        const keys = asLayer(this.top, this.named(command)).parameters.map(({ name }) => name);
        const own = Object.entries(this.given).filter(([name]) => keys.includes(name));
        this.state.own.compose = {
          layer: [layerText({ command: [this.state.command], ...Object.fromEntries(own) })] };
      }
      Object.assign(this.state, { command, layer: -1 });
    });
  }

  /** Takes a whole look in place of the present one. */
  take({ command, flags }) {
    this.edit(() => {
      Object.assign(this.state, { command, layer: -1 });
      this.apply(Object.fromEntries(Object.keys(this.given).map((name) => [name, null])));
      this.apply(flags);
    });
  }

  apply(changes) {
    if (this.command !== this.top) {
      this.state.own.compose.layer[this.state.layer] = layerText({ ...this.layer, ...changes });
      return;
    }
    for (const [name, values] of Object.entries(changes)) {
      const flags =
          SHARED_FLAGS.has(name) ? this.state.shared : this.state.own[this.state.command] ??= {};
      if (values) flags[name] = values;
      else delete flags[name];
    }
  }

  edit(change, gesture) {
    const before = JSON.stringify(this.state);
    this.justSet = null;
    change();
    if (JSON.stringify(this.state) === before) return;
    if (!gesture || gesture !== this.gesture)
      this.past = [...this.past, before].slice(-Looks.MOST_STEPS);
    Object.assign(this, { gesture, future: [] });
    this.save();
  }

  undo() {
    this.step(this.past, this.future);
  }

  redo() {
    this.step(this.future, this.past);
  }

  step(from, to) {
    if (from.length === 0) return;
    to.push(JSON.stringify(this.state));
    Object.assign(this, { state: JSON.parse(from.pop()), gesture: null, justSet: null });
    this.save();
  }

  save() {
    sessionStorage.setItem("state", JSON.stringify(this.state));
    this.changed();
  }
}
