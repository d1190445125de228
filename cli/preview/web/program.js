/** How the page reaches morphogen: here, the engine in a worker. No picture leaves this machine. */
const program = {
  clipFormats: ["gif"],
  /** A render and its scratch files must fit in the browser's memory. This is A0 at 300 dpi. */
  MOST_PIXELS: 140e6,
  INSTALLED: "needs the installed program",

  waiting: new Map(),
  asked: 0,

  async start() {
    tell("Starting…");
    await this.isolate();
    this.worker = new Worker("worker.js");
    this.worker.onerror = ({ message }) => this.fail(message ?? "its files did not load");
    this.worker.onmessage = ({ data: { id, loaded, failure, body, ...facts } }) => {
      if (failure) return this.fail(failure);
      if (loaded) return tell(`Loading morphogen… ${(loaded / 1e6).toFixed(1)} MB`);
      this.waiting.get(id)?.resolve({ body, ...facts });
      this.waiting.delete(id);
    };
  },

  /** Threads need two headers. Where the host has not sent them, a service worker does, after a reload. */
  async isolate() {
    const hasTried = sessionStorage.getItem("isolating");
    sessionStorage.removeItem("isolating");
    if (crossOriginIsolated) return;
    if (!isSecureContext || location.protocol === "file:")
      throw new Error("This page must come from a web server, by https or from localhost.");
    const isReady = !hasTried && await Promise.race([
      navigator.serviceWorker?.register("isolation.js").then(() => navigator.serviceWorker.ready, () => null),
      pause(15_000)]);
    if (!isReady) {
      throw new Error("The browser gives this page no threads. Open it in a tab of its own, and not in " +
                      "a private window; or allow service workers.");
    }
    sessionStorage.setItem("isolating", "true");
    location.reload();
    await new Promise(() => {});
  },

  fail(cause) {
    this.failure ??= new Error(`morphogen has stopped (${cause}). Reload the page; the look is kept.`);
    this.worker.terminate();
    for (const { reject } of this.waiting.values()) reject(this.failure);
    tell(this.failure.message, { wrong: true });
  },

  async fetch(path, query, given) {
    const { width = 0, height = 0 } = this.app?.plan ?? {};
    if (path === "render" && width * height > this.MOST_PIXELS) {
      throw new Error(`A print of ${Math.round(width * height / 1e6)} megapixels ${this.INSTALLED}. ` +
                      `There, run: ${this.app.plan.line}`);
    }
    const file = given instanceof File ? await this.readable(given) : given;
    const texts = Object.entries({ ...query, ...file !== given && { name: file.name } })
        .map(([name, value]) => [name, String(value).toWellFormed()]);
    const sent = await new Blob([file ?? ""]).arrayBuffer();
    if (this.failure) throw this.failure;
    const id = ++this.asked;
    this.worker.postMessage({ id, method: given === undefined ? "GET" : "POST", path: `/${path}`,
                              query: Object.fromEntries(texts), body: sent }, [sent]);
    const { body, status, headers } =
        await new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject }));
    return new Response(status === 422 ? this.reworded(body) : body, { status, headers });
  },

  /** The engine's advice is for the command line. */
  reworded(bytes) {
    let { error } = JSON.parse(new TextDecoder().decode(bytes));
    if (/^--memory|too little memory/.test(error))
      error = `This takes more memory than a browser gives, so it ${this.INSTALLED}; copy the command below.`;
    if (/ffmpeg|ffprobe|\.so\b|'morphogen preview'/.test(error))
      error = `${error.split(": ")[0]}: this kind of file ${this.INSTALLED}; or save it as PNG, JPEG or TIFF.`;
    return JSON.stringify({ error });
  },

  /** What the engine cannot decode, the browser turns into a PNG. */
  async readable(file) {
    if (file.type.startsWith("video/") || /\.(y4m|mkv|mov|mp4|webm|avi)$/i.test(file.name)) {
      const word = `'./${file.name.replace(/\p{Cc}/gu, "?").replaceAll("'", "'\\''")}'`;
      throw new Error(`Video ${this.INSTALLED}. There, run: morphogen preview ${word}`);
    }
    if (!/\.(webp|avif|heic|heif|jxl|bmp|svg)$/i.test(file.name)) return file;
    const image = element("img", { src: URL.createObjectURL(file) });
    const isDecoded = await image.decode().then(() => true, () => false);
    URL.revokeObjectURL(image.src);
    if (!isDecoded) throw new Error(`This browser cannot read ${file.name}, so it ${this.INSTALLED}.`);
    // A drawing's own size is often that of an icon.
    const { naturalWidth: width, naturalHeight: height } = image;
    const scale = /\.svg$/i.test(file.name) ? 2048 / Math.max(width, height) : 1;
    const context = contextOf(Math.round(scale * width), Math.round(scale * height));
    context.drawImage(image, 0, 0, context.canvas.width, context.canvas.height);
    const blob = await new Promise((resolve) => context.canvas.toBlob(resolve));
    if (!blob) throw new Error(`${file.name} is too large for this browser, so it ${this.INSTALLED}.`);
    const png = new File([blob], file.name.replace(/\w+$/, "png"));
    tell(`The browser read ${file.name}. For the same pixels elsewhere, use its copy, ${png.name}.`,
         { action: { label: "Download", run: () => saveFile(png) }, lasts: true });
    return png;
  },

  async save(query) {
    const response = await this.fetch("download", query);
    const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    saveFile(new File([await response.blob()], name));
  },

  /** Opens the sample, and the look that the address holds. */
  async welcome(app) {
    this.app = app;
    const sample = await fetch("sample.png");
    const { source } = await ask("picture", { name: "sample.png", as: "source" }, await sample.blob());
    app.showSource(source);
    app.makeStrip();
    app.changed();
    tell("This is a sample. Open a picture of your own; it stays on this device.",
         { action: { label: "Open…", run: () => $("open").click() }, lasts: true });
    $("copy-line").before(element("button", { id: "copy-link", title: "An address that holds this look" }, "Copy link"));
    offerCopy(app, $("copy-link"), () => this.linkTo(app.plan), (maps) => `The link does not hold ${maps}.`);
    addEventListener("hashchange", () => telling(this.takeLink()));
    // After a reload the look is still there, with its presets, but what was drawn is not.
    location.hash === sessionStorage.getItem("link") ? this.dropMaps() : await this.takeLink();
  },

  /** What follows the # is never sent to the host. */
  linkTo({ recipe }) {
    return new URL(`#${new URLSearchParams({ recipe })}`, location.href).href;
  },

  planned(plan) {
    clearTimeout(this.timer);
    // Browsers limit how often an address may change.
    this.timer = this.app && setTimeout(() => {
      history.replaceState(null, "", this.linkTo(plan));
      sessionStorage.setItem("link", location.hash);
    }, 400);
  },

  /** It may come from anyone, so it is read as a dropped recipe is: it sets the look, and names no file. */
  async takeLink() {
    const recipe = new URLSearchParams(location.hash.slice(1)).get("recipe");
    clearTimeout(this.timer);
    if (recipe) await openFile(this.app, new File([recipe], "link.toml"));
    this.dropMaps();
  },

  dropMaps() {
    const { looks } = this.app;
    const names = Object.keys(looks.given).filter((name) => mapIn(looks.given[name][0]));
    if (names.length === 0) return;
    looks.set(Object.fromEntries(names.map((name) => [name, null])));
    tell(`An address holds no pictures, so this look lacks its ${
           listed(names.map((name) => labelOf(name).toLowerCase()))}.`);
  },
};
