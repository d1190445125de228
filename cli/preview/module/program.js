/** How the page reaches morphogen: here, the installed program, which serves it. */
const program = {
  clipFormats: ["mp4", "mov", "webm", "gif"],

  async start() {},

  address(path, query) {
    const token = new URLSearchParams(location.search).get("token");
    return `/${path}?${new URLSearchParams({ token, ...query })}`;
  },

  /** Gives a `Response`. With a body, it is a POST. */
  fetch(path, query, body) {
    const options = body === undefined ? {} : {
      method: "POST", body, headers: { "Content-Type": "application/octet-stream" } };
    return fetch(this.address(path, query), options).catch(() => {
      throw new Error("morphogen does not answer; start the preview again");
    });
  },

  /** Has the browser save one of the last render's files, which may be too large for it to hold. */
  async save(query) {
    element("a", { href: this.address("download", query), download: "" }).click();
  },
};
