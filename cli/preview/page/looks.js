/** What the user has chosen for each command, with the steps that led there. It outlasts a reload. */
class Looks {
  static MOST_STEPS = 100;
  /** In pixels, for a command that has no picture to take a size from. */
  static FIRST_WIDTH = 1500;

  past = [];
  future = [];

  constructor(commands, changed) {
    Object.assign(this, { commands, changed });
    this.state = JSON.parse(sessionStorage.getItem("state")) ??
                 { command: commands[0].name, shared: {}, own: {} };
  }

  get command() {
    return this.commands.find(({ name }) => name === this.state.command);
  }

  /** The flags that the user gave, and that the present command takes. */
  get given() {
    const taken = this.command.parameters.map(({ name }) => name);
    const shared = Object.entries(this.state.shared).filter(([name]) => taken.includes(name));
    return { ...Object.fromEntries(shared), ...this.state.own[this.state.command] };
  }

  /** The same, with what the command cannot do without. `shape` is a width over a height. */
  flags(shape) {
    const { given } = this;
    if (this.command.reads_picture) return given;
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
    this.edit(() => { this.state.command = command; });
  }

  /** Takes a whole look in place of the present one. */
  take({ command, flags }) {
    this.edit(() => {
      this.state.command = command;
      this.apply(Object.fromEntries(Object.keys(this.given).map((name) => [name, null])));
      this.apply(flags);
    });
  }

  apply(changes) {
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
