// Files in and out: opening, dropping, pasting, copying, the recipe and the full render.

async function openFile(app, file, as = "") {
  if (file.size > app.about.most_upload_bytes)
    throw new Error(`${file.name} is too large to drop; name it after 'morphogen preview'`);
  const query = { name: file.name, as, command: app.looks.top.name };
  const { source, recipe } = await ask("picture", query, file);
  if (source) return app.setSource(source);
  app.looks.take(recipe);
  const lost = recipe.left_out.length > 0
      ? `, without ${listed(recipe.left_out)}, which only the command line takes` : "";
  const isPicture = !/\.(toml|pdf)$/i.test(file.name);
  const run = () => telling(openFile(app, file, "source"));
  tell(`Took the recipe of ${file.name}${lost}.`,
       isPicture ? { action: { label: "Use as the source", run } } : {});
}

/** A recipe may come with the maps that it names, loose or in a ZIP archive. */
async function openFiles(app, given) {
  tell("");
  const unpacked = given.map((file) => /\.zip$/i.test(file.name) ? unzipped(file) : file);
  const files = (await Promise.all(unpacked)).flat().filter(({ name }) => name !== "command.txt");
  const recipe = files.find(({ name }) => /\.toml$/i.test(name));
  if (files.length === 0) throw new Error(`${given[0].name} holds no recipe or picture`);
  if (!recipe) return openFile(app, files[0]);
  let text = await recipe.text();
  for (const file of files.filter((one) => one !== recipe)) {
    const mention = new RegExp(`(?<=["'*])${file.name.replace(/\W/g, "\\$&")}(?=["':*])`, "g");
    // The program may have another picture of that name already.
    if (mention.test(text)) text = text.replace(mention, await keepMap(file));
    else await openFile(app, file, "source");
  }
  return openFile(app, new File([text], recipe.name));
}

function takeFiles(app) {
  const take = (files) => files.length > 0 && telling(openFiles(app, [...files]));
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

/** The recipe alone; or if it names maps, an archive with those and the command. */
async function saveRecipe({ recipe, line, maps, output }) {
  const stem = output.replace(/\.\w+$/, "");
  let file = new File([recipe], `${stem}.toml`);
  if (maps.length > 0) {
    const files = [new File([recipe], "recipe.toml"), new File([`${line}\n`], "command.txt"),
                   ...await Promise.all(maps.map(fetchMap))];
    file = new File([await zipped(files)], `${stem}.zip`);
  }
  saveFile(file);
}

/** `advice` is for a look that names maps. */
function offerCopy(app, button, text, advice = (maps) => `Run it in a folder that holds ${maps}.`) {
  const label = button.textContent;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text());
    } catch {
      return tell("The browser would not let the page copy; select the text instead.",
                  { wrong: true });
    }
    if (app.plan.maps.length > 0) {
      tell(advice(listed(app.plan.maps)),
           { action: { label: "Download", run: () => $("save-recipe").click() } });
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
      const { files } = await withProgress($("rendering"), "render", ask("render", query, ""));
      for (let index = 0; index < files; ++index) {
        // A browser drops downloads that follow each other too closely.
        if (index > 0) await pause(300);
        await program.save({ tab: TAB, index });
      }
    } catch (error) {
      if (!error.cancelled) tell(error.message, { wrong: true });
    }
    Object.assign(button, { textContent: "Render", onclick: render });
  };
  button.onclick = render;
}
