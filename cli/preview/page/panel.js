/** The controls of one command, all from the program's table of parameters. */
class Panel {
  static kindOf({ name, type, form, usual }) {
    if (name === "levels") return LevelsControl;
    if (name === "inks" || name === "palette") return SwatchesControl;
    if (form.includes("PICTURE")) return PictureControl;
    return { toggle: ToggleControl, choice: ChoiceControl, colour: ColourControl,
             field: usual && FieldControl }[type] ?? (usual ? NumberControl : Control);
  }

  constructor(app) {
    this.app = app;
    this.command = app.looks.command;
    this.layer = app.looks.state.layer;
    const hidden = app.looks.layer ? [] : ["preset", "layer"];
    const order = SECTIONS.flatMap(({ flags }) => Object.keys(flags));
    const place = ({ name }) => order.includes(name) ? order.indexOf(name) : order.length;
    const offered = this.command.parameters
        .filter(({ name, look, type, form }) =>
                    look && !hidden.includes(name) && (type !== "file" || form.endsWith("PICTURE")))
        .sort((a, b) => place(a) - place(b));
    this.controls = new Map(offered.map((parameter) => [
      parameter.name, new (Panel.kindOf(parameter))(parameter, app).build()]));
    $("controls").replaceChildren(...SECTIONS.map((section) => this.makeSection(section)));
  }

  makeSection(section) {
    const own = [...this.controls.values()].filter(({ name }) => sectionOf(name) === section);
    const isInSight = ({ name, parameter }) => parameter.chief || IN_SIGHT.has(name);
    const rows = (wanted) => own.filter((one) => isInSight(one) === wanted).map(({ row }) => row);
    return element("section", {}, element("h2", {}, section.title), ...rows(true),
                   element("details", {}, element("summary", {}, "More"), ...rows(false)));
  }

  show(plan) {
    const { given, layer } = this.app.looks;
    for (const [name, control] of this.controls) {
      // A plan tells of the sheet's flags.
      control.show(given[name], layer ? null : plan);
      control.complain("");
    }
  }

  /** Puts a message beside the control that it names. Says whether there was one. */
  complain(message) {
    const ofLayer = message.match(/^layer (\d+): /)?.[1];
    if (ofLayer && ofLayer - 1 !== this.layer) return false;
    const named = [...message.matchAll(/--([a-z-]+)/g)].map((match) => this.controls.get(match[1]))
        .filter(Boolean);
    // The user can take back only what they gave.
    const control = named.find(({ name }) => name in this.app.looks.given) ?? named[0];
    for (const other of this.controls.values()) other.complain(other === control ? message : "");
    return Boolean(control);
  }
}
