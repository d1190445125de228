"""The published oriented rule on PyTorch: eight angles, in float32 without TF32.

Usage: halftone_torch.py INPUT OUTPUT RADIUS STEPS fft|conv2d cuda|cpu REPEATS
"""

import math
import sys
from collections.abc import Callable

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import conv2d, pad

from classic import NOISE, Picture, read_grey
from halftone_scipy import ANGLES, ANISOTROPY, spectrum
from warm import time_warm

# From a plane to its blurs at all the angles.
Bank = Callable[[Tensor], Tensor]


def spectra(shape: tuple[int, int], sigma: float, device: str) -> Tensor:
    each = [spectrum(shape, sigma, np.pi * index / ANGLES) for index in range(ANGLES)]
    return torch.from_numpy(np.stack(each)).to(device)


def by_fft(shape: tuple[int, int], sigmas: list[float], device: str) -> Bank:
    kernels = torch.cat([spectra(shape, sigma, device) for sigma in sigmas])
    return lambda plane: torch.fft.irfft2(torch.fft.rfft2(plane) * kernels, shape)


def by_conv2d(_: tuple[int, int], sigmas: list[float], device: str) -> Bank:
    def taps(sigma: float) -> Tensor:
        side = 2 * round(3 * sigma / ANISOTROPY) + 1
        kernels = torch.fft.irfft2(spectra((side, side), sigma, device), (side, side))
        centred: Tensor = torch.fft.fftshift(kernels, dim=(1, 2))
        return centred[:, None]

    def convolve(plane: Tensor, kernels: Tensor) -> Tensor:
        return conv2d(pad(plane[None], [kernels.shape[-1] // 2] * 4, "circular"), kernels)

    banks = [taps(sigma) for sigma in sigmas]
    return lambda plane: torch.cat([convolve(plane, kernels) for kernels in banks])


def nearest_angles(grey: Tensor, radius: float) -> Tensor:
    scharr = torch.tensor([[-3.0, 0, 3], [-10, 0, 10], [-3, 0, 3]], device=grey.device)
    slopes = torch.stack([scharr, -scharr.T])[:, None]
    right, up = conv2d(pad(grey[None], [1] * 4, "reflect"), slopes)
    reach = round(8 * radius)
    gaussian = cv2.getGaussianKernel(2 * reach + 1, 2 * radius, cv2.CV_32F)
    taps = torch.from_numpy(gaussian).to(grey.device)[None, None]
    doubled = torch.stack([up * up - right * right, -2 * right * up])[:, None]
    cosine, sine = conv2d(conv2d(pad(doubled, [reach] * 4, "reflect"), taps), taps.mT)
    nearest: Tensor = torch.round(torch.atan2(sine, cosine) * (ANGLES / 2 / math.pi)).long()
    return nearest % ANGLES


def settle(grey: Tensor, alive: Tensor, bank: Bank, radius: float, steps: int) -> Tensor:
    nearest = nearest_angles(grey, radius)
    picked = torch.cat([nearest, nearest + ANGLES])
    weight = (2 - grey.clamp(min=0.1).log()) / 2.6
    for _ in range(steps):
        active, inhibited = bank(torch.randn_like(grey).mul_(NOISE).add_(alive)).gather(0, picked)
        alive = weight * inhibited < active
    return alive


def main(
    source: str, output: str, radius: float, steps: int, way: str, device: str, repeats: int
) -> None:
    torch.backends.cudnn.allow_tf32 = False
    torch.backends.cudnn.benchmark = True
    picture = read_grey(source)
    make_bank = {"fft": by_fft, "conv2d": by_conv2d}[way]
    bank = make_bank((picture.shape[0], picture.shape[1]), [radius / 2, radius], device)
    levels = torch.from_numpy(np.rint(255 * picture).astype(np.uint8))

    def render() -> Picture:
        grey = levels.to(device) / 255
        alive = settle(grey, torch.rand_like(grey) < grey, bank, radius, steps)
        result: Picture = alive.cpu().numpy()
        return result

    with torch.inference_mode():
        time_warm(render, output, repeats)


if __name__ == "__main__":
    source, output, radius, steps, way, device, repeats = sys.argv[1:]
    main(source, output, float(radius), int(steps), way, device, int(repeats))
