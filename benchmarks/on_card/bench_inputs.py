"""Turns a picture that morphogen drew into the inputs that it cannot draw."""

from pathlib import Path

# A pan moves by this many pixels in a frame.
PAN = 2
MUTED = bytes(96 + level // 4 for level in range(256))


def luma_rows(video: Path) -> list[bytes]:
    """Of the last frame of a grey Y4M file."""
    data = video.read_bytes()
    width, height = (int(word[1:]) for word in data[:100].split()[1:3])
    start = data.rindex(b"FRAME\n") + len(b"FRAME\n")
    return [data[at : at + width] for at in range(start, start + width * height, width)]


def write_pan(path: Path, rows: list[bytes], frames: int) -> None:
    """A colour video that pans from the left of the rows to their right."""
    width = len(rows[0]) - PAN * frames
    with path.open("wb") as file:
        file.write(f"YUV4MPEG2 W{width} H{len(rows)} F30:1 C420jpeg\n".encode())
        for left in range(0, PAN * frames, PAN):
            view = [row[left : left + width] for row in rows]
            chroma = b"".join(row[::2] for row in view[::2]).translate(MUTED)
            file.write(b"FRAME\n" + b"".join(view) + chroma + chroma)
