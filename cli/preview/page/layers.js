// The layers of `compose`. Each is one value of the flag `layer`, as KEY=VALUE&KEY=VALUE.

function parseLayer(text) {
  const flags = Object.create(null);
  for (const entry of text.split("&")) {
    const [, key, value = "true"] =
        entry.replace(/%2[56]/g, decodeURIComponent).match(/^([^=]*)(?:=(.*))?$/s);
    (flags[key] ??= []).push(value);
  }
  return flags;
}

const layerText = (flags) => Object.entries(flags)
    .flatMap(([key, values]) => (values ?? []).map((value) => `${key}=${value}`))
    .map((entry) => entry.replace(/&|%(?=2[56])/g, encodeURIComponent)).join("&");

/** A command with a layer's own keys, and without the flags that belong to the sheet. */
function asLayer(command, sheet) {
  const key = (name, form, help, usual, choices = []) => ({
    name, form, help, choices, default: usual, type: choices.length > 0 ? "choice" : "text",
    look: true, chief: true });
  const ofSheet = sheet.parameters.map(({ name }) => name)
      .filter((name) => !["seed", "font", "margin", "color"].includes(name));
  const unfit = ["underbase", "choke", "centerlines", "height-map", "keep-alpha", "preset"];
  const presets = command.presets.map(({ name }) => name);
  return { ...command, parameters: [
    key("input", "PICTURE", "Its picture; true is the open one", command.reads_picture ? "true" : "none"),
    key("place", "X,Y,W,H", "Where it lies on the sheet, in lengths or per cent", "0,0,100%,100%"),
    key("blend", "MODE", "How it meets the layers below", "over", ["over", "overprint", "knockout"]),
    ...presets.length > 0 ? [key("preset", "NAME", "A built-in look", "none", presets)] : [],
    ...command.parameters.filter(({ name }) => !ofSheet.includes(name) && !unfit.includes(name))] };
}

/** The list of layers, with the top one first. It stands where the presets otherwise do. */
class Layers {
  constructor(app) {
    this.app = app;
  }

  row(layers, index) {
    const { looks } = this.app;
    const layer = layers[index];
    const isHidden = layer.hidden?.[0] === "true";
    const name = `${index + 1} ${layer.command?.[0] ?? ""}`;
    const button = (kind, text, words, run, disabled = false) => element(
        "button", { className: kind, title: words, ariaLabel: `${words} ${name}`, onclick: run,
                    disabled }, text);
    const move = (to) => () =>
      looks.setLayers(layers.with(index, layers[to]).with(to, layer), to);
    const hide = () => looks.setLayers(
        layers.with(index, { ...layer, hidden: isHidden ? null : ["true"] }), looks.state.layer);
    const edit = button("edit", name, "Edit", () => looks.setLayers(layers, index));
    edit.ariaPressed = String(index === looks.state.layer);
    return element(
        "div", { className: isHidden ? "layer unseen" : "layer" }, edit,
        button("raise", "↑", "Raise", move(index + 1), index === layers.length - 1),
        button("lower", "↓", "Lower", move(index - 1), index === 0),
        button("hide", isHidden ? "○" : "●", isHidden ? "Show" : "Hide", hide),
        button("remove", "×", "Remove", () => looks.setLayers(layers.toSpliced(index, 1), -1)));
  }

  show() {
    const { looks } = this.app;
    const { layers } = looks;
    const names = looks.commands.map(({ name }) => name).filter((name) => name !== "compose");
    const add = element("select", { id: "add-layer", ariaLabel: "Add a layer" },
                        element("option", { hidden: true }, "Add…"),
                        ...names.map((name) => element("option", {}, name)));
    add.onchange = () => looks.setLayers(
        [...layers, { command: [add.value], mask: add.value === "fill" ? ["text:Title"] : null }],
        layers.length);
    const sheet = element("button", { id: "edit-sheet", ariaPressed: String(!looks.layer),
                                      onclick: () => looks.setLayers(layers, -1) }, "The sheet");
    $("presets").role = "group";
    $("presets").ariaLabel = "Layers";
    $("presets").replaceChildren(
        add, ...[...layers.keys()].reverse().map((index) => this.row(layers, index)), sheet);
  }

  /** Layers have no thumbnails. */
  draw() {}
}
