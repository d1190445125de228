// Under Node, the program sees the folder that it was started in, and nothing else of the machine.
(Module.preRun ??= []).push(() => {
  FS.mkdir("/here");
  FS.mount(NODEFS, { root: "." }, "/here");
  FS.chdir("/here");
});
