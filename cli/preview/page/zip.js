// ZIP archives of a few small files, as PKWARE's APPNOTE describes them.

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; ++bit) value = (value >>> 1) ^ (value & 1 ? 0xedb88320 : 0);
  return value;
});

function crc32(bytes) {
  let crc = -1;
  for (let i = 0; i < bytes.length; ++i) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[i]) & 255];
  return ~crc >>> 0;
}

async function zipped(files) {
  const halves = (value) => [value & 0xffff, value >>> 16];
  const record = (signature, ...words) => Uint16Array.of(...halves(signature), ...words);
  const now = new Date();
  const time = now.getHours() << 11 | now.getMinutes() << 5;
  const date = (now.getFullYear() - 1980) << 9 | (now.getMonth() + 1) << 5 | now.getDate();
  const [version, namesAreUtf8, deflated] = [20, 1 << 11, 8];
  const contents = [];
  const directory = [];
  for (const file of files) {
    const name = new TextEncoder().encode(file.name);
    const crc = crc32(new Uint8Array(await file.arrayBuffer()));
    const packed =
        await new Response(file.stream().pipeThrough(new CompressionStream("deflate-raw"))).blob();
    const facts = [version, namesAreUtf8, deflated, time, date, ...halves(crc),
                   ...halves(packed.size), ...halves(file.size), name.length, 0];
    const place = halves(new Blob(contents).size);
    directory.push(record(0x02014b50, version, ...facts, 0, 0, 0, 0, 0, ...place), name);
    contents.push(record(0x04034b50, ...facts), name, packed);
  }
  const end = record(0x06054b50, 0, 0, files.length, files.length,
                     ...halves(new Blob(directory).size), ...halves(new Blob(contents).size), 0);
  return new Blob([...contents, ...directory, end], { type: "application/zip" });
}

/** Gives its files without their folders, and leaves out hidden ones. */
async function unzipped(archive) {
  const damaged = new Error(`${archive.name}: it cannot be unpacked here; unpack it, and drop its files`);
  const bytes = new Uint8Array(await archive.arrayBuffer());
  const view = new DataView(bytes.buffer);
  const [short, long] = [(at) => view.getUint16(at, true), (at) => view.getUint32(at, true)];
  const files = [];
  try {
    let end = bytes.length - 22;
    while (long(end) !== 0x06054b50) --end;
    for (let at = long(end + 16), left = short(end + 10); left > 0; --left) {
      const path = new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + short(at + 28)));
      const header = long(at + 42);
      const first = header + 30 + short(header + 26) + short(header + 28);
      let data = archive.slice(first, first + long(at + 20)).stream();
      if (short(at + 10) !== 0) data = data.pipeThrough(new DecompressionStream("deflate-raw"));
      const content = new Uint8Array(await new Response(data).arrayBuffer());
      if (crc32(content) !== long(at + 16)) throw damaged;
      const name = path.split("/").at(-1);
      if (/^[^.]/.test(name)) files.push(new File([content], name));
      at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
    }
  } catch {
    throw damaged;
  }
  return files;
}
