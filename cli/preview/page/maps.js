// Maps: the pictures that flags name. The program keeps them, and a name always means the same one.

/** The name of the map in a flag's value, or null. */
const mapIn = (value) => value?.match(/^([\w-]+\.[a-z_][\w-]*)(:|$)/i)?.[1] ?? null;

/** Gives the name that flags may use for it. */
async function keepMap(file) {
  return (await ask("map", { name: file.name }, file)).name;
}

/** As a PNG on white, named after its flag and its content. */
function keepDrawing(canvas, flag) {
  const { width, height } = canvas;
  const context = contextOf(width, height);
  context.fillStyle = "#fff";
  context.fillRect(0, 0, width, height);
  context.drawImage(canvas, 0, 0);
  // toBlob would wait until the page is idle.
  const text = atob(context.canvas.toDataURL().split(",")[1]);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; ++i) bytes[i] = text.charCodeAt(i);
  const tag = crc32(bytes).toString(16).padStart(8, "0").slice(0, 6);
  return keepMap(new File([bytes], `${flag}-${tag}.png`));
}

/** A frame has no file of its own, so it becomes a PNG. */
async function keepOpenPicture(source) {
  if (source.clip) return keepDrawing((await ask("source")).image, "frame");
  return (await ask("map", { from: "source" }, "")).name;
}

async function fetchMap(name) {
  const response = await fetch(address("map", { name }));
  if (!response.ok) throw new Error((await response.json()).error);
  return new File([await response.blob()], name);
}
