// Asking the program, and the few helpers that all the page's files share.

const $ = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Children that are strings become text, and never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A newer request cancels only the older ones of its own tab. */
const TAB = Math.random().toString(36).slice(2);

/** Gives a `Response`. */
const request = (path, query, body) => program.fetch(path, { tab: TAB, ...query }, body);

function saveFile(file) {
  const href = URL.createObjectURL(file);
  element("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Of a new canvas that is kept in memory, where it is quick to read. */
function contextOf(width, height) {
  return element("canvas", { width, height }).getContext("2d", { willReadFrequently: true });
}

/** A canvas of 8-bit grey or RGB samples, either perhaps with alpha. */
function canvasOf(samples, { width, height, channels }) {
  const image = new ImageData(width, height);
  const out = image.data;
  const step = channels >= 3 ? 1 : 0;
  const opaque = channels % 2 === 1;
  for (let to = 0, from = 0; to < out.length; to += 4, from += channels) {
    out[to] = samples[from];
    out[to + 1] = samples[from + step];
    out[to + 2] = samples[from + 2 * step];
    out[to + 3] = opaque ? 255 : samples[from + channels - 1];
  }
  const canvas = element("canvas", { width, height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/**
 * Gives JSON, or for pixels a layer: `{image, area, opaque}`, with a video's `frames` or a map's
 * `name`. An error may be `cancelled`.
 */
async function ask(path, query, body) {
  const response = await request(path, query, body);
  const pixels = JSON.parse(response.headers.get("X-Pixels"));
  if (pixels) {
    const samples = new Uint8Array(await response.arrayBuffer());
    const frames = Array.from({ length: pixels.frames }, (_, index) => ({
      image: canvasOf(samples.subarray(index * samples.length / pixels.frames), pixels),
      area: pixels.area, opaque: pixels.channels % 2 === 1 }));
    return { ...frames[0], frames, name: pixels.name };
  }
  if (response.headers.get("Content-Type") !== "application/json")
    throw new Error(await response.text() || response.statusText);
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { cancelled: answer.cancelled });
  return answer;
}

/** Shows a bar while long work goes on. `lane` is "view" or "render". */
async function withProgress(bar, lane, work, tab = TAB) {
  bar.waiting = (bar.waiting ?? 0) + 1;
  const timer = setInterval(async () => {
    bar.value = (await ask("progress", { tab }).catch(() => ({})))[lane] ?? 0;
    bar.hidden = bar.waiting === 0;
  }, 200);
  try {
    return await work;
  } finally {
    clearInterval(timer);
    if (--bar.waiting === 0) bar.hidden = true;
  }
}

/**
 * A line over the picture; with no text, none. `action` is `{label, run}`, and goes when the look
 * changes, unless it `lasts`.
 */
function tell(text, { wrong = false, action, lasts = false } = {}) {
  $("notice").isOfLook = Boolean(action) && !lasts;
  $("notice").hidden = !text;
  $("notice").classList.toggle("wrong", wrong);
  $("notice-text").textContent = text;
  Object.assign($("notice-action"),
                { hidden: !action, textContent: action?.label ?? "", onclick: action?.run });
}

/** Tells of the work's failure. */
const telling = (work) => work.catch((error) => tell(error.message, { wrong: true }));
