"""Plain decoders of what morphogen writes, which need nothing but Python.

They share no code with morphogen, so a fault in its reader cannot hide one in its writer.
"""

import struct
import zlib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    # RGBA or CMYK, in 16 bits with the high byte first.
    samples: bytes


def unpacked(rows: list[bytes], count: int, depth: int) -> bytes:
    """A byte for each of the rows' `count` values, where they have fewer than 8 bits."""
    shifts = range(8 - depth, -1, -depth)
    values = [bytes(byte >> shift & (1 << depth) - 1 for shift in shifts) for byte in range(256)]
    return b"".join(b"".join(map(values.__getitem__, row))[:count] for row in rows)


def widened(values: bytes, channels: int, depth: int) -> bytes:
    """Four channels of 16 bits, from one to four of 8 or 16."""
    size = depth // 8
    result = bytearray(b"\xff" * (len(values) // channels // size * 8))
    sources = {1: (0, 0, 0), 2: (0, 0, 0, 1), 3: (0, 1, 2), 4: (0, 1, 2, 3)}[channels]
    for to, source in enumerate(sources):
        for byte in (0, 1):
            result[2 * to + byte :: 8] = values[size * source + byte % size :: size * channels]
    return bytes(result)


def grey_or_colour(rows: list[bytes], width: int, channels: int, depth: int) -> bytes:
    if depth >= 8:
        return widened(b"".join(rows), channels, depth)
    levels = bytes(value * 255 // ((1 << depth) - 1) % 256 for value in range(256))
    return widened(unpacked(rows, width, depth).translate(levels), 1, 8)


def paeth(left: int, up: int, corner: int) -> int:
    a, b, c = abs(up - corner), abs(left - corner), abs(left + up - 2 * corner)
    return left if a <= b and a <= c else up if b <= c else corner


def unfiltered(kind: int, filtered: bytes, above: bytes, step: int) -> bytes:
    if kind == 0:
        return filtered
    row, up = bytearray(step) + filtered, bytes(step) + above
    for i in range(step, len(row)):
        if kind == 1:
            guess = row[i - step]
        elif kind == 2:
            guess = up[i]
        elif kind == 3:
            guess = (row[i - step] + up[i]) // 2
        else:
            guess = paeth(row[i - step], up[i], up[i - step])
        row[i] = (row[i] + guess) & 255
    return bytes(row[step:])


def read_png(data: bytes) -> Picture:
    chunks: dict[bytes, bytes] = {}
    at = 8
    while at < len(data):
        length, name = struct.unpack_from(">I4s", data, at)
        chunks[name] = chunks.get(name, b"") + data[at + 8 : at + 8 + length]
        at += length + 12
    width, height, depth, kind = struct.unpack_from(">IIBB", chunks[b"IHDR"])
    channels = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[kind]
    pitch = (width * channels * depth + 7) // 8 + 1
    stream = zlib.decompress(chunks[b"IDAT"])
    rows = [bytes(pitch - 1)]
    for at in range(0, height * pitch, pitch):
        filtered = stream[at + 1 : at + pitch]
        rows.append(unfiltered(stream[at], filtered, rows[-1], max(channels * depth // 8, 1)))
    if kind != 3:
        return Picture(width, height, grey_or_colour(rows[1:], width, channels, depth))
    alphas = chunks.get(b"tRNS", b"").ljust(256, b"\xff")
    colours = [chunks[b"PLTE"][3 * i : 3 * i + 3] + alphas[i : i + 1] for i in range(256)]
    indices = unpacked(rows[1:], width, depth)
    return Picture(width, height, widened(b"".join(map(colours.__getitem__, indices)), 4, 8))


def lzw_decompress(data: bytes) -> bytes:
    clear, end = 256, 257
    bits = format(int.from_bytes(data, "big"), f"0{8 * len(data)}b")
    table = [bytes([i % 256]) for i in range(258)]
    result = bytearray()
    last, at = b"", 0
    while True:
        # TIFF widens its codes one entry early.
        width = min((len(table) + 1).bit_length(), 12)
        code, at = int(bits[at : at + width], 2), at + width
        if code == end:
            return bytes(result)
        if code == clear:
            table, last = table[:258], b""
            continue
        string = table[code] if code < len(table) else last + last[:1]
        if last:
            table.append(last + string[:1])
        result += string
        last = string


def read_tiff(data: bytes) -> Picture:
    """Of 1 or 8 bits, in strips of LZW."""
    (directory,) = struct.unpack_from("<I", data, 4)
    tags: dict[int, tuple[int, ...]] = {}
    for entry in range(struct.unpack_from("<H", data, directory)[0]):
        at = directory + 2 + 12 * entry
        tag, kind, count, offset = struct.unpack_from("<HHII", data, at)
        if letter := {3: "H", 4: "I"}.get(kind):
            form = f"<{count}{letter}"
            start = offset if struct.calcsize(form) > 4 else at + 8
            tags[tag] = struct.unpack_from(form, data, start)
    width, height, depth, compression, photometric, channels = (
        tags[tag][0] for tag in (256, 257, 258, 259, 262, 277)
    )
    if compression != 5 or depth > 8 or photometric == 3:
        raise ValueError("a pinned TIFF needs --compression lzw, at most 8 bits, and no palette")
    strips = zip(tags[273], tags[279], strict=True)
    stream = b"".join(lzw_decompress(data[at : at + length]) for at, length in strips)
    pitch = (width * channels * depth + 7) // 8
    rows = [stream[at : at + pitch] for at in range(0, height * pitch, pitch)]
    if tags.get(317) == (2,):
        rows = [unfiltered(1, row, b"", channels) for row in rows]
    if photometric == 0:
        rows = [row.translate(bytes(range(255, -1, -1))) for row in rows]
    return Picture(width, height, grey_or_colour(rows, width, channels, depth))


def read_picture(path: Path) -> Picture:
    return (read_png if path.suffix == ".png" else read_tiff)(path.read_bytes())


def y4m_samples(path: Path) -> bytes:
    """Those of all its frames, which have 8 bits."""
    header, frames = path.read_bytes().split(b"\n", 1)
    fields = {word[:1]: word[1:] for word in header.split()[1:]}
    width, height = int(fields[b"W"]), int(fields[b"H"])
    halved = (width + 1) // 2 * ((height + 1) // 2)
    chroma = {b"mon": 0, b"444": width * height, b"420": halved}[fields[b"C"][:3]]
    size, mark = width * height + 2 * chroma, len(b"FRAME\n")
    return b"".join(frames[at : at + size] for at in range(mark, len(frames), mark + size))
