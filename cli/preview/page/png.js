// Drawings as PNG files. A stroke waits for its file, and the browser's own encoder would take longer
// than the draft. A drawing is mostly flat, so this one only packs runs of one grey.

const bigEndian = (value) => [value >>> 24, value >>> 16, value >>> 8, value];

function joinedBytes(parts) {
  const bytes = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** Writes a zlib stream (RFC 1950) of one block with deflate's fixed codes (RFC 1951, 3.2.6). */
class RunDeflater {
  static LONGEST_RUN = 258;

  /** For each symbol, the length of its code; and the code, with its first bit lowest. */
  static BITS = Uint8Array.from({ length: 288 }, (_, symbol) =>
      symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8);
  static CODES = Uint16Array.from(RunDeflater.BITS, (bits, symbol) => {
    const code = symbol + (symbol < 144 ? 48 : symbol < 256 ? 256 : symbol < 280 ? -256 : -88);
    return parseInt([...code.toString(2).padStart(bits, "0")].reverse().join(""), 2);
  });

  length = 0;
  waiting = 0;
  waitingBits = 0;
  /** The two sums of the Adler-32 checksum. */
  low = 1;
  high = 0;

  /** `count` is of all the bytes that it will be given. */
  constructor(count) {
    this.bytes = new Uint8Array(Math.ceil(9 * count / 8) + 8);
    const [header, lastBlockWithFixedCodes] = [0x0178, 0b011];
    this.put(header, 16);
    this.put(lastBlockWithFixedCodes, 3);
  }

  put(value, bits) {
    this.waiting |= value << this.waitingBits;
    for (this.waitingBits += bits; this.waitingBits >= 8; this.waitingBits -= 8) {
      this.bytes[this.length++] = this.waiting;
      this.waiting >>= 8;
    }
  }

  putSymbol(symbol) {
    this.put(RunDeflater.CODES[symbol], RunDeflater.BITS[symbol]);
  }

  /** After its first byte, a run is a match with the byte before. */
  addRun(byte, count) {
    this.high = (this.high + count * this.low + byte * (count * (count + 1) >> 1)) % 65521;
    this.low = (this.low + count * byte) % 65521;
    const beyondShortest = count - 4;
    for (let left = beyondShortest < 0 ? count : 1; left > 0; --left) this.putSymbol(byte);
    if (beyondShortest < 0) return;
    const extraBits = Math.max(29 - Math.clz32(beyondShortest), 0);
    this.putSymbol(257 + 4 * extraBits + (beyondShortest >> extraBits));
    this.put(beyondShortest & (1 << extraBits) - 1, extraBits);
    const distanceOfOne = 0;
    this.put(distanceOfOne, 5);
  }

  /** Gives the stream's parts. */
  finish() {
    this.putSymbol(256);
    this.put(0, 7);
    return [this.bytes.subarray(0, this.length), bigEndian(this.high << 16 | this.low)];
  }
}

/** Gives the `bytes` of a grey PNG, and the `crc` of its pixels. */
function pngOf(greys, width, height) {
  const deflater = new RunDeflater((width + 1) * height);
  for (let at = 0, rowEnd = width; at < greys.length; rowEnd += width) {
    const noFilter = 0;
    deflater.addRun(noFilter, 1);
    while (at < rowEnd) {
      const first = at;
      const grey = greys[at];
      const end = Math.min(rowEnd, at + RunDeflater.LONGEST_RUN);
      do ++at; while (at < end && greys[at] === grey);
      deflater.addRun(grey, at - first);
    }
  }
  const letters = (text) => Array.from(text, (letter) => letter.charCodeAt(0));
  const chunk = (name, ...content) => {
    const named = joinedBytes([letters(name), ...content]);
    const crc = crc32(named);
    return { crc, parts: [bigEndian(named.length - 4), named, bigEndian(crc)] };
  };
  const header = chunk("IHDR", bigEndian(width), bigEndian(height), [8, 0, 0, 0, 0]);
  const pixels = chunk("IDAT", ...deflater.finish());
  const parts = [header, pixels, chunk("IEND")].flatMap((one) => one.parts);
  return { bytes: joinedBytes([letters("\x89PNG\r\n\x1a\n"), ...parts]), crc: pixels.crc };
}
