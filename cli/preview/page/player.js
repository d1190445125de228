/** For a video: goes to a frame, and plays a draft of the seconds after it. */
class Player {
  constructor(app) {
    this.app = app;
    $("scrub").oninput = () => {
      this.showPlace($("scrub").valueAsNumber);
      this.seek();
    };
    $("play").onclick = () => this.turn ? this.stop() : this.play();
  }

  show() {
    const { clip } = this.app;
    $("player").hidden = !clip;
    if (!clip || this.isSeeking) return;
    this.sound ??= telling(this.drawSound(this.soundTurn));
    Object.assign($("scrub"), { max: clip.frames - 1, value: clip.frame });
    this.showPlace(clip.frame);
  }

  forgetSound() {
    Object.assign(this, { sound: null, soundTurn: {} });
    $("loudness").hidden = true;
  }

  /** Behind the slider. Each column has the loudest of its frames. */
  async drawSound(turn) {
    const { levels } = await ask("loudness");
    if (turn !== this.soundTurn || levels.length === 0) return;
    const canvas = Object.assign($("loudness"), { hidden: false, width: Math.min(levels.length, 1200) });
    const context = canvas.getContext("2d");
    context.fillStyle = "#8d8a86";
    levels.forEach((level, frame) => context.fillRect(
        Math.floor(frame * canvas.width / levels.length), canvas.height * (1 - level) / 2, 1,
        canvas.height * level));
  }

  showPlace(frame) {
    const seconds = frame / this.app.clip.rate;
    $("place").value = `Frame ${frame} · ${Math.floor(seconds / 60)}:` +
                       (seconds % 60).toFixed(2).padStart(5, "0");
  }

  /** One request at a time, always for where the handle is by then. */
  async seek() {
    const { app } = this;
    if (this.isSeeking) return;
    this.isSeeking = true;
    this.halt();
    try {
      for (let frame = -1; frame !== $("scrub").valueAsNumber;) {
        app.renderer.stop();
        app.setState("working");
        frame = $("scrub").valueAsNumber;
        app.showSource((await ask("seek", { frame }, "")).source);
        app.renderer.refresh();
        await app.renderer.firstPicture;
      }
    } catch (error) {
      app.failed(error);
    }
    this.isSeeking = false;
  }

  async play() {
    const { app } = this;
    const { stage } = app;
    app.tools.pick("");
    const turn = this.turn = {};
    $("play").textContent = "Stop";
    app.renderer.stop();
    app.setState("working");
    try {
      const { frames } = await withProgress($("working"), "view", ask("play", { look: app.look }));
      const { frame: first, rate } = app.clip;
      for (const start = performance.now(); turn === this.turn;) {
        const index = Math.floor((performance.now() - start) / 1000 * rate) % frames.length;
        Object.assign(stage, { overview: frames[index], detail: null });
        stage.draw();
        this.showPlace(first + index);
        app.setState("playing");
        await new Promise(requestAnimationFrame);
      }
    } catch (error) {
      if (turn !== this.turn) return;
      this.halt();
      app.failed(error);
    }
  }

  /** Ends the playing, and leaves the stage to whoever draws next. */
  halt() {
    this.turn = null;
    $("play").textContent = "Play";
    this.show();
  }

  stop() {
    if (!this.turn) return;
    this.halt();
    this.app.renderer.refresh();
  }
}
