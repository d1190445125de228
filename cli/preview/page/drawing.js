/** A map that is being drawn. Its canvas is in the overlay's colour, and is opaque where it is black. */
class Drawing {
  static COLOUR = [255, 90, 54];

  /** The part of the canvas, as [left, top, right, bottom], that is newer than `greys`. */
  touched = null;

  constructor(width, height) {
    Object.assign(this, { width, height, context: contextOf(width, height) });
    this.greys = new Uint8Array(width * height).fill(255);
  }

  /** Takes a picture in place of what it held. */
  take(image) {
    const { context, width, height, greys } = this;
    context.fillStyle = "#fff";
    context.fillRect(0, 0, width, height);
    context.drawImage(image, 0, 0, width, height);
    const pixels = context.getImageData(0, 0, width, height);
    const { data } = pixels;
    const [red, green, blue] = Drawing.COLOUR;
    for (let i = 0, at = 0; i < greys.length; ++i, at += 4) {
      greys[i] = Math.round(0.299 * data[at] + 0.587 * data[at + 1] + 0.114 * data[at + 2]);
      data[at] = red;
      data[at + 1] = green;
      data[at + 2] = blue;
      data[at + 3] = 255 - greys[i];
    }
    context.putImageData(pixels, 0, 0);
  }

  invert() {
    this.take(canvasOf(this.greys.map((grey) => 255 - grey), { ...this, channels: 1 }));
  }

  /** `soft` is the share of the radius over which it fades. */
  dab([x, y], radius, soft, erases) {
    const { context } = this;
    const ink = context.createRadialGradient(x, y, radius * (0.99 - 0.99 * soft), x, y, radius);
    // Dabs overlap, so a straight fall would add up to a hard edge.
    for (const at of [0, 0.25, 0.5, 0.75, 1])
      ink.addColorStop(at, `rgba(${Drawing.COLOUR}, ${(1 - at * at) ** 2 * (1 - 0.45 * soft)})`);
    context.globalCompositeOperation = erases ? "destination-out" : "source-over";
    context.fillStyle = ink;
    context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    const [left, top, right, bottom] = this.touched ?? [x, y, x, y];
    this.touched = [Math.min(left, x - radius), Math.min(top, y - radius),
                    Math.max(right, x + radius), Math.max(bottom, y + radius)];
  }

  /** Reading all of the canvas would take as long as a draft. */
  readTouched() {
    const { greys, width, height, touched } = this;
    this.touched = null;
    if (!touched) return;
    const [left, top] = touched.map((edge) => Math.max(Math.floor(edge), 0));
    const columns = Math.min(Math.ceil(touched[2]), width) - left;
    const rows = Math.min(Math.ceil(touched[3]), height) - top;
    if (columns <= 0 || rows <= 0) return;
    const { data } = this.context.getImageData(left, top, columns, rows);
    for (let y = 0, from = 3; y < rows; ++y) {
      const first = (top + y) * width + left;
      for (let x = 0; x < columns; ++x, from += 4) greys[first + x] = 255 - data[from];
    }
  }

  /** A PNG, which is named after its flag and its content. */
  fileFor(flag) {
    this.readTouched();
    const { bytes, crc } = pngOf(this.greys, this.width, this.height);
    return new File([bytes], `${flag}-${crc.toString(16).padStart(8, "0").slice(0, 6)}.png`);
  }
}
