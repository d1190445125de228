// Maps: the pictures that flags name. The program keeps them, and a name always means the same one.

/** The name of the map in a flag's value, or null. */
const mapIn = (value) => value?.match(/^([\w-]+\.[a-z_][\w-]*)(:|$)/i)?.[1] ?? null;

/** Gives the name that flags may use for it. */
async function keepMap(file) {
  return (await ask("map", { name: file.name }, file)).name;
}

/** A frame has no file of its own, so it becomes a PNG. */
async function keepOpenPicture(app) {
  const { source } = app;
  if (!source.clip) return (await ask("map", { from: "source" }, "")).name;
  const canvas = await app.fullSource;
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  return keepMap(new File([png], `frame-${source.clip.frame}.png`));
}

async function fetchMap(name) {
  const response = await request("map", { name });
  if (!response.ok) throw new Error((await response.json()).error);
  return new File([await response.blob()], name);
}
