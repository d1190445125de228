// Files in and out: opening, dropping, pasting, copying and the full render.

async function openFile(app, file, as = "") {
  if (file.size > app.about.most_upload_bytes) {
    return tell(`${file.name} is too large to drop; name it after 'morphogen preview'`,
                { wrong: true });
  }
  tell("");
  try {
    const query = { name: file.name, as, command: app.command.name };
    const { source, recipe } = await ask("picture", query, file);
    if (source) return app.setSource(source);
    app.choose(recipe.command, recipe.flags);
    const lost = recipe.left_out.length > 0
        ? `, without ${recipe.left_out.join(" and ")}, which only the command line takes` : "";
    const isPicture = !/\.(toml|pdf)$/i.test(file.name);
    const action = { label: "Use as the source", run: () => openFile(app, file, "source") };
    tell(`Took the recipe of ${file.name}${lost}.`, isPicture ? { action } : {});
  } catch (error) {
    tell(error.message, { wrong: true });
  }
}

function takeFiles(app) {
  const take = (files) => files.length > 0 && openFile(app, files[0]);
  $("open").onclick = $("invitation").onclick = () => $("file").click();
  $("file").onchange = () => {
    take($("file").files);
    $("file").value = "";
  };
  document.addEventListener("paste", (event) => take(event.clipboardData.files));
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name === "drop") take(event.dataTransfer.files);
    });
  }
}

function offerCopy(button, text) {
  const label = button.textContent;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text());
    } catch {
      return tell("The browser would not let the page copy; select the text instead.",
                  { wrong: true });
    }
    button.style.width = `${button.offsetWidth}px`;
    button.textContent = "Copied";
    await pause(1200);
    button.textContent = label;
  };
}

function offerRender(app) {
  const button = $("render");
  const render = async () => {
    Object.assign(button, { textContent: "Cancel", onclick: () => ask("cancel", {}, "") });
    try {
      const query = { look: app.look, format: $("format").value };
      await withProgress($("rendering"), "render", ask("render", query, ""));
      element("a", { href: address("download"), download: "" }).click();
    } catch (error) {
      if (!error.cancelled) tell(error.message, { wrong: true });
    }
    Object.assign(button, { textContent: "Render", onclick: render });
  };
  button.onclick = render;
}
