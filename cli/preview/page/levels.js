/** Black and white, set by two handles under a histogram of what the print shows of the source. */
class LevelsControl extends Control {
  static BINS = 128;

  get ends() {
    return /^[\d.]+:[\d.]+$/.test(this.value) ? this.value.split(":").map(Number) : [0, 1];
  }

  makeInputs() {
    super.makeInputs();
    this.auto = element("button", { id: "auto-levels" }, "Auto");
    this.auto.onclick = () => this.set(this.value === "auto" ? "0:1" : "auto");
    this.inputs.prepend(this.auto);
    this.canvas = element("canvas", { id: "histogram", width: 4 * LevelsControl.BINS, height: 80,
                                      role: "img", ariaLabel: "How much there is of each tone" });
    this.handles = ["Black", "White"].map((word, end) => new Slider(
        { usual: [0, 1] }, { id: `slider-levels-${end}`, ariaLabel: `${word} point` },
        (value, gesture) => {
          const [black, white] = this.ends;
          const kept = end === 0 ? Math.min(value, white - 0.02) : Math.max(value, black + 0.02);
          this.set(this.ends.with(end, +kept.toFixed(2)).join(":"), gesture);
        }));
    this.below.classList.add("levels");
    this.below.append(this.canvas, ...this.handles.map(({ input }) => input));
  }

  showValue(plan) {
    super.showValue(plan);
    this.auto.ariaPressed = String(this.value === "auto");
    this.handles.forEach((handle, end) => handle.show(this.ends[end]));
    this.below.hidden = !plan?.source_area;
    if (plan?.source_area) this.draw(plan).catch(() => {});
  }

  async draw(plan) {
    const key = [this.app.sourceNumber, plan.source_area, plan.picture].join();
    if (key !== this.countedFor) {
      this.countedFor = key;
      this.counts = this.app.smallSource.then((image) => LevelsControl.count(image, plan));
    }
    const counts = await this.counts;
    const { width, height } = this.canvas;
    const context = this.canvas.getContext("2d");
    const [black, white] = this.ends;
    // A few tall bins, such as a plain background's, would flatten the rest.
    const top = 1.2 * counts.toSorted().at(-4) || 1;
    context.clearRect(0, 0, width, height);
    counts.forEach((count, bin) => {
      const tone = (bin + 0.5) / counts.length;
      context.fillStyle = tone < black || tone > white ? "#5b4a36" : "#a3a09c";
      context.fillRect(4 * bin, height, 4, -height * Math.min(count / top, 1));
    });
  }

  static count(image, { source_area: area, picture: [left, top, width, height] }) {
    const side = 160;
    const context = contextOf(side, side);
    context.imageSmoothingEnabled = false;
    context.scale(side / width, side / height);
    context.drawImage(image, area[0] - left, area[1] - top, area[2], area[3]);
    const { data } = context.getImageData(0, 0, side, side);
    const counts = new Uint32Array(LevelsControl.BINS);
    for (let i = 0; i < data.length; i += 4) {
      const luma = 0.299 * data[i] + 0.587 * data[i + 1] + 0.114 * data[i + 2];
      if (data[i + 3] > 0) counts[Math.floor(luma / 256 * counts.length)]++;
    }
    return counts;
  }
}
