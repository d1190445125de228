"""What first contact with a card consists of."""

import csv
import filecmp
import importlib.util
import os
import platform
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bench_inputs import PAN, luma_rows, write_pan
from steps import Command, Record, Step

BENCHMARKS = Path(__file__).resolve().parent.parent
BACKENDS = ("cpu", "cuda")

# A number in braces is a size or a count, which a rehearsal makes small.
JOBS = {
    "halftone": "halftone photo.png -o out.png --size {2048}x --radius 4",
    "classic": "halftone photo.png -o out.png --size {2048}x --radius 4 --rule classic",
    "print": "halftone photo.png -o out.tif --size {16384}x --radius 16 --depth 1",
    "engraving": "halftone photo.png -o out.tif --size {16384}x --preset engraving --depth 1",
    "lines": "halftone photo.png -o out.tif --size {16384}x --radius 16 --rule lines --depth 1",
    "pattern": "pattern -o out.png --size {4096}x{4096} --inner 3 --outer 6 --depth 1",
    "react": "react -o out.png --size {2048}x{2048} --cell 1 --iterations {10000}",
    "react over a photograph": "react photo.png -o out.png --size {4000}x",
    "multiscale": "multiscale -o out.png --size {2048}x{2048} --iterations {150}",
    "painting": "paint photo.png -o out.tif --size {10000}x --brush bristle",
    "video": "halftone clip.y4m -o out.y4m",
    "lines video": "halftone clip.y4m -o out.y4m --rule lines",
    "painted video": "paint clip.y4m -o out.y4m",
}
SANITIZED_JOBS = {
    "flips": "halftone small.png -o out.png --radius 2 --iterations 4 --convolution direct",
    "dense": "halftone small.png -o out.png --rule classic --radius 1.5 --iterations 2 "
    "--convolution direct",
    "fft": "halftone small.png -o out.png --radius 2 --iterations 2 --convolution fft",
    "lines": "halftone small.png -o out.png --radius 2 --rule lines",
    "react": "react -o out.png --size 96x64 --iterations 16",
    "cycle": "react -o out.y4m --size 96x64 --cell 1 --iterations 16 --animate 2 --cycle",
    "multiscale": "multiscale -o out.png --size 96x64 --iterations 2",
    "painting": "paint small.png -o out.png --brush bristle",
    "video": "halftone clip.y4m -o out.y4m --size 96x --frames 0:2",
}
# A pattern for each kernel's name, and the job that runs it.
HOT_KERNELS = {
    "flip_step": JOBS["halftone"] + " --convolution direct",
    "dense_step": JOBS["classic"] + " --convolution direct",
    "fused_blur": JOBS["halftone"],
    "stage::Draw": JOBS["print"],
    "stage::Engrave": JOBS["lines"],
    "react_in_registers": "react -o out.png --size {2048}x{2048} --cell 1 --iterations 64",
    "stage::PaintMarks": JOBS["painting"],
    "stage::MatchPatches": JOBS["video"] + " --frames 0:3",
}


@dataclass(frozen=True)
class Peer:
    name: str
    # The workload of `morphogen bench` that does the same work, and the command that does.
    workload: str
    job: str
    # The Python package that it needs, if any; and its command, less the number of repeats.
    package: str
    command: str


CLASSIC = "halftone square.png -o out.png --radius 4 --cell 1 --depth 1 --rule classic"
PEERS = [
    *(
        Peer(
            f"PyTorch by {way}",
            "classic",
            CLASSIC,
            "torch",
            f"halftone_torch.py square.png peer.png 4 20 {way}",
        )
        for way in ("fft", "conv2d")
    ),
    Peer(
        "CuPy, round marks",
        "classic-round",
        f"{CLASSIC} --anisotropy 1",
        "cupy",
        "halftone_cupy.py square.png peer.png 4 20",
    ),
    Peer(
        "CuPy, pattern",
        "masks",
        "pattern -o out.png --size {2048}x{2048} --inner 3 --outer 6 --depth 1",
        "cupy",
        "pattern_cupy.py peer.png {2048} 3 6 30",
    ),
    Peer(
        "plain CUDA",
        "react",
        "react -o out.png --size {2048}x{2048} --cell 1 --iterations 256 --height-map",
        "",
        "react_cuda peer.pgm {2048} 256",
    ),
]


class FirstContact:
    def __init__(self, record: Record, archive: Path, is_rehearsal: bool) -> None:
        self.record = record
        self.program = archive / "bin" / "morphogen"
        self.tools = archive / "lib" / "morphogen"
        self.is_rehearsal = is_rehearsal

    def sized(self, number: int) -> int:
        return max(number // 256, 20) * 2 if self.is_rehearsal else number

    def words(self, text: str) -> list[str]:
        return re.sub(r"{(\d+)}", lambda found: str(self.sized(int(found[1]))), text).split()

    def ours(self, name: str, text: str, limit: float = 60, under: Command = ()) -> Step:
        return self.record.run(name, [*under, self.program, *self.words(text)], limit)

    def bench(self, name: str, flags: str, limit: float) -> Step:
        small = " --sizes 32 --repeats 1" if self.is_rehearsal else ""
        return self.ours(name, f"bench --json {flags}{small}", limit)

    def make_inputs(self) -> None:
        if (self.record.work / "clip.y4m").exists():
            return
        draw = "multiscale --backend cpu --iterations 20 --quiet"
        sizes = {"photo": "{4000}x{3000}", "square": "{2048}x{2048}", "small": "96x64"}
        for name, size in sizes.items():
            self.ours(f"making {name}.png", f"{draw} --preset amber --size {size} -o {name}.png")
        frames = 12 if self.is_rehearsal else 750
        size = f"{self.sized(1920) + PAN * frames}x{self.sized(1080)}"
        if self.ours("making a scene", f"{draw} --size {size} --animate 2 -o scene.y4m").ok:
            rows = luma_rows(self.record.work / "scene.y4m")
            write_pan(self.record.work / "clip.y4m", rows, frames)

    def keep_output(self, step: Step) -> None:
        step.figures["output"] = self.record.output
        self.record.save()

    def machine(self) -> None:
        """The machine's facts, the time that finding the card takes, and the self-test."""
        facts = {"system": platform.platform(), "python": platform.python_version()}
        self.record.add(Step("system", "ok", figures=facts | {"cores": os.cpu_count()}))
        card = "name,driver_version,memory.total,persistence_mode,clocks.max.sm,power.limit"
        query = ["nvidia-smi", f"--query-gpu={card},pcie.link.gen.max", "--format=csv"]
        self.keep_output(self.record.run("nvidia-smi", query))
        for name in ("devices, cold", "devices, again"):
            self.keep_output(self.ours(name, "devices"))
        selftest = self.ours("selftest", "selftest --stages", 300)
        misses = re.findall(r"missed a whole number by ([\d.]+)", self.record.output)
        selftest.figures["worst_fft_miss"] = max(map(float, misses), default=None)

    def pins(self) -> None:
        """The pinned pixels, by direct convolution and through the FFT."""
        check: Command = [sys.executable, "-B", BENCHMARKS.parent / "tests/pins/check.py"]
        every = ["--every", "27" if self.is_rehearsal else "1"]
        for way in ("direct", "fft"):
            flags = ["--backend", "cuda", "--convolution", way]
            self.keep_output(self.record.run(way, [*check, *every, self.program, *flags], 220))

    def compare_backends(self, name: str, job: str, backends: tuple[str, ...]) -> None:
        """Times a job on each, and compares their files with the first one's."""
        files, seconds = [], {}
        for backend in backends:
            file = backend + re.findall(r"-o out(\.\w+)", job)[0]
            flags = f"-o {file} --backend {backend} --memory 8G --timings"
            step = self.ours(f"{name} on {backend}", re.sub(r"-o \S+", flags, job))
            step.figures["said"] = self.record.output.splitlines()[-2:]
            if step.ok:
                files.append(self.record.work / file)
                seconds[backend] = step.seconds
        if len(files) == len(backends):
            same = all(filecmp.cmp(files[0], file, shallow=False) for file in files[1:])
            outcome, detail = ("ok", "") if same else ("failed", "the files differ")
            self.record.add(Step(f"{name}: pixels", outcome, detail, figures=seconds))
        for path in files:
            path.unlink()

    def jobs(self) -> None:
        """Real jobs on the CPU, on the card and under `auto`: their pixels, times and memory."""
        self.make_inputs()
        for name, job in JOBS.items():
            self.compare_backends(name, job, (*BACKENDS, "auto"))

    def threshold(self) -> None:
        """Jobs of growing size on the CPU, the card and `auto`, to find where the card pays."""
        self.make_inputs()
        for side in (1024,) if self.is_rehearsal else (1024, 2048, 4096, 8192, 16384):
            for rule in ("feedback", "classic"):
                job = f"halftone photo.png -o out.tif --size {{{side}}}x --radius 4 --depth 1"
                name = f"{rule}, {self.sized(side)} wide"
                self.compare_backends(name, f"{job} --rule {rule}", (*BACKENDS, "auto"))

    def sanitizer(self) -> None:
        """compute-sanitizer's memcheck, racecheck and synccheck, on small jobs."""
        self.make_inputs()
        for tool in ("memcheck", "synccheck", "racecheck"):
            under = ["compute-sanitizer", "--tool", tool, "--error-exitcode", "9"]
            for name, job in SANITIZED_JOBS.items():
                self.ours(f"{tool}, {name}", f"{job} --backend cuda", under=under)

    def ceilings(self) -> None:
        """A copy, pinned transfers, an empty launch, CUDA's start, and cuFFT's plans."""
        sizes = ["1", "32"] if self.is_rehearsal else ["1024", "1024"]
        for name in ("cold", "again"):
            self.record.run(name, [self.tools / "ceilings", *sizes])

    def benchmark(self) -> None:
        """`morphogen bench` on the CPU and on the card, and its sweeps over the radius."""
        for backend in reversed(BACKENDS):
            self.bench(backend, f"--backend {backend}", 120)
        radii = "1,2" if self.is_rehearsal else "1,2,3,4,6,8,12,16"
        for workload in ("bank", "gaussian", "classic"):
            flags = f"--backend cuda --sweep --workloads {workload} --radii {radii}"
            self.bench(f"sweep of {workload}", flags, 70)

    def peer_command(self, peer: Peer, repeats: int) -> Command:
        program, *arguments = self.words(peer.command)
        if not peer.package:
            return [self.tools / program, *arguments, str(repeats)]
        device = "cpu" if self.is_rehearsal else "cuda"
        script = BENCHMARKS / "peers" / program
        return [sys.executable, "-B", script, *arguments, device, str(repeats)]

    def peers(self) -> None:
        """PyTorch, CuPy and plain CUDA beside morphogen: warm, and as whole processes."""
        self.make_inputs()
        for peer in PEERS:
            # In a rehearsal, NumPy and SciPy stand in for CuPy.
            package = peer.package.replace("cupy", "scipy") if self.is_rehearsal else peer.package
            needed = [package, "scipy", "cv2"] if package else []
            if missing := [name for name in needed if not importlib.util.find_spec(name)]:
                self.record.add(Step(peer.name, "skipped", f"Python has no {missing[0]}"))
                continue
            flags = f"--backend cuda --workloads {peer.workload}"
            ours = self.bench(f"{peer.workload}, warm", flags, 40)
            theirs = self.record.run(f"{peer.name}, warm", self.peer_command(peer, 5), 90)
            job = self.ours(f"{peer.workload}, whole process", f"{peer.job} --backend cuda")
            process = self.record.run(f"{peer.name}, whole process", self.peer_command(peer, 0))
            if all(step.ok for step in (ours, theirs, job, process)):
                assert job.seconds and process.seconds
                our_seconds = ours.figures["results"][0]["median_seconds"]
                warm = theirs.figures["median_seconds"] / our_seconds
                ratios = {"warm": warm, "whole_process": process.seconds / job.seconds}
                detail = ", ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
                self.record.add(Step(f"{peer.name} over ours", "ok", detail, figures=ratios))

    def profile(self) -> None:
        """ncu on a few launches of each hot kernel, with the card's clocks left alone."""
        self.make_inputs()
        ncu = ["ncu", "--clock-control", "none", "--csv", "--launch-count", "4"]
        ncu += ["--kernel-name-base", "demangled"]
        for section in ("SpeedOfLight", "LaunchStats", "Occupancy", "MemoryWorkloadAnalysis"):
            ncu += ["--section", section]
        for kernel, job in HOT_KERNELS.items():
            under = [*ncu, "--kernel-name", f"regex:{kernel}"]
            step = self.ours(kernel, f"{job} --backend cuda --quiet", 55, under)
            table = [line for line in self.record.output.splitlines() if line.startswith('"')]
            for row in csv.DictReader(table):
                if row.get("Metric Name"):
                    metric = f"{row['Metric Name']} ({row['Metric Unit']})"
                    step.figures.setdefault(metric, []).append(row["Metric Value"])
            if step.ok and not step.figures:
                self.record.add(Step(f"{kernel}: metrics", "failed", "ncu gave none"))


PHASES: list[Callable[[FirstContact], None]] = [
    FirstContact.machine,
    FirstContact.pins,
    FirstContact.jobs,
    FirstContact.sanitizer,
    FirstContact.ceilings,
    FirstContact.benchmark,
    FirstContact.peers,
    FirstContact.threshold,
    FirstContact.profile,
]
