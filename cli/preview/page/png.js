// Drawings as PNG files. A stroke waits for its file, so that is grey and is not compressed: the
// browser's own encoder would take longer than the draft.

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

/** The parts of a zlib stream (RFC 1950) whose blocks are stored as they are. */
function storedStream(bytes) {
  // In a block of this length, the sums of the Adler-32 checksum stay small integers.
  const [blockBytes, modulus] = [2048, 65521];
  const parts = [[0x78, 0x01]];
  let [low, high] = [1, 0];
  for (let at = 0; at < bytes.length; at += blockBytes) {
    const block = bytes.subarray(at, at + blockBytes);
    const { length } = block;
    const isLast = Number(at + length === bytes.length);
    parts.push([isLast, length, length >> 8, ~length, ~length >> 8], block);
    for (let i = 0; i < length; ++i) high += low += block[i];
    [low, high] = [low % modulus, high % modulus];
  }
  return [...parts, bigEndian(high << 16 | low)];
}

/** It is as dark as the drawing is opaque. Gives its `bytes`, and the `crc` of its pixels. */
function pngOf(context) {
  const { width, height } = context.canvas;
  const { data } = context.getImageData(0, 0, width, height);
  // Each row begins with the number of its filter, which is 0.
  const rows = new Uint8Array((width + 1) * height);
  for (let y = 0, to = 1, from = 3; y < height; ++y, ++to) {
    for (let x = 0; x < width; ++x, from += 4) rows[to++] = 255 - data[from];
  }
  const letters = (text) => Array.from(text, (letter) => letter.charCodeAt(0));
  const chunk = (name, ...content) => {
    const named = joinedBytes([letters(name), ...content]);
    const crc = crc32(named);
    return { crc, parts: [bigEndian(named.length - 4), named, bigEndian(crc)] };
  };
  const header = chunk("IHDR", bigEndian(width), bigEndian(height), [8, 0, 0, 0, 0]);
  const pixels = chunk("IDAT", ...storedStream(rows));
  const parts = [header, pixels, chunk("IEND")].flatMap((one) => one.parts);
  return { bytes: joinedBytes([letters("\x89PNG\r\n\x1a\n"), ...parts]), crc: pixels.crc };
}
