"""The strips of docs/flags.md: pictures side by side, each with another value of one flag."""

import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

PAGE = Path(__file__).resolve().parent.parent / "docs" / "flags.md"
WIDTH = 240

STRIP = re.compile(
    r"^`--(?P<flag>[\w-]+)` at (?P<values>.+?`)(?:, with `(?P<others>[^`]+)`)?\. "
    r".*\n\n!\[\]\(pictures/(?P<name>.+)\)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Strip:
    name: str
    command: str
    flag: str
    values: list[str]

    def script(self) -> str:
        """Makes the file of its name."""
        # A PNG holds no CMYK.
        tiles = [f"tile-{index}.tif" for index in range(len(self.values))]
        lines = [
            f"{self.command.replace('one.png', tile)} --{self.flag}={shlex.quote(value)}"
            for tile, value in zip(tiles, self.values, strict=True)
        ]
        join = f"-colorspace sRGB -resize {WIDTH}x -background white +smush 6 -strip -quality 60"
        return "\n".join(
            [*lines, "mkdir -p strips", f"convert {' '.join(tiles)} {join} {self.name}"]
        )


def strips() -> list[Strip]:
    found = []
    for section in PAGE.read_text().split("```sh\n")[1:]:
        for match in STRIP.finditer(section):
            command = f"{section.splitlines()[0]} {match['others'] or ''}"
            values = re.findall("`(.+?)`", match["values"])
            found.append(Strip(match["name"], command, match["flag"], values))
    return found


def unshown_flags(program: str) -> set[str]:
    """The chief flags that have no strip, but for those that the gallery and the tutorial show."""
    commands = {strip.command.split()[1] for strip in strips()}
    helps = "".join(subprocess.check_output([program, name, "-h"], text=True) for name in commands)
    chief = set(re.findall(r"^  --([\w-]+)", helps, re.MULTILINE))
    return chief - {strip.flag for strip in strips()} - {"size", "preset"}
