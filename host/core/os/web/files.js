// Makes Emscripten's files in memory behave as the engine expects of Linux's.
(Module.preRun ??= []).push(() => {
  FS.mkdirTree("/var/tmp");
  // An open file can be opened again by its number, even once it has no name.
  const lookUp = FS.lookupPath;
  FS.lookupPath = (path, options) => {
    const stream = FS.getStream(Number(path.match(/^\/proc\/self\/fd\/(\d+)$/)?.[1]));
    return stream && !options?.parent ? { path, node: stream.node } : lookUp(path, options);
  };
});
