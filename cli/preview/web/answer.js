// The function by which entry.cpp answers. Emscripten runs it in the worker, whichever thread calls.
addToLibrary({
  morphogen_answer__proxy: "sync",
  morphogen_answer__sig: "vippp",
  morphogen_answer__deps: ["$FS", "$UTF8ToString"],
  morphogen_answer: (id, head, body, bytes) => {
    const { file, status, headers } = JSON.parse(UTF8ToString(head));
    const copy = new Uint8Array(bytes);
    if (file === undefined) copy.set(HEAPU8.subarray(body, body + bytes));
    else FS.read(FS.getStream(file), copy, 0, bytes, 0);
    postMessage({ id, body: copy, status, headers }, [copy.buffer]);
  },
});
