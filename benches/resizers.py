"""Plain resizes in four libraries, each from the bytes of a file to the bytes of a PNG, on one thread."""

import ctypes
import ctypes.util
import io
import os
from collections.abc import Callable

os.environ["VIPS_CONCURRENCY"] = "1"

import cv2
import numpy as np
import pyvips
from PIL import Image

FACTOR = 4
SIDE = 256

Resizer = Callable[[bytes], bytes]

cv2.setNumThreads(1)
pyvips.cache_set_max(0)


def reduced(width: int, height: int) -> tuple[int, int]:
    return max(1, round(width / FACTOR)), max(1, round(height / FACTOR))


def fitted(width: int, height: int) -> tuple[int, int]:
    scale = min(1, SIDE / max(width, height))
    return max(1, round(width * scale)), max(1, round(height * scale))


def pillow_png(image: Image.Image) -> bytes:
    output = io.BytesIO()
    image.save(output, "PNG")
    return output.getvalue()


def pillow_binary(data: bytes) -> bytes:
    return pillow_png(Image.open(io.BytesIO(data)).convert("L").reduce(FACTOR).convert("1", dither=Image.Dither.NONE))


def pillow_gray(data: bytes) -> bytes:
    image = Image.open(io.BytesIO(data)).convert("L")
    image.thumbnail((SIDE, SIDE))
    return pillow_png(image)


def pillow_nearest(data: bytes) -> bytes:
    image = Image.open(io.BytesIO(data))
    return pillow_png(image.resize(reduced(*image.size), Image.Resampling.NEAREST))


def opencv_resize(
    data: bytes, flags: int, size: Callable[[int, int], tuple[int, int]], method: int
) -> cv2.typing.MatLike:
    image = cv2.imdecode(np.frombuffer(data, np.uint8), flags)
    if image is None:
        raise ValueError("OpenCV cannot read it")
    return cv2.resize(image, size(image.shape[1], image.shape[0]), interpolation=method)


def opencv_binary(data: bytes) -> bytes:
    _, binary = cv2.threshold(opencv_resize(data, cv2.IMREAD_GRAYSCALE, reduced, cv2.INTER_AREA), 127, 255, 0)
    return cv2.imencode(".png", binary, [cv2.IMWRITE_PNG_BILEVEL, 1])[1].tobytes()


def opencv_gray(data: bytes) -> bytes:
    return cv2.imencode(".png", opencv_resize(data, cv2.IMREAD_GRAYSCALE, fitted, cv2.INTER_AREA))[1].tobytes()


def opencv_nearest(data: bytes) -> bytes:
    return cv2.imencode(".png", opencv_resize(data, cv2.IMREAD_UNCHANGED, reduced, cv2.INTER_NEAREST))[1].tobytes()


def vips(resize: Callable[[pyvips.Image], bytes], for_bmp: Resizer) -> Resizer:
    """libvips reads BMP only through ImageMagick, so for those files it is credited with OpenCV's time."""

    def run(data: bytes) -> bytes:
        if data.startswith(b"BM"):
            return for_bmp(data)
        source = pyvips.Source.new_from_memory(data)
        if data.startswith(b"P"):
            return bytes(resize(pyvips.Image.ppmload_source(source)))
        return bytes(resize(pyvips.Image.new_from_source(source, "", access="sequential")))

    return run


class Leptonica:
    """The few functions of the C library that are needed here. An image is a pointer."""

    def __init__(self) -> None:
        self.library = ctypes.CDLL(ctypes.util.find_library("leptonica") or ctypes.util.find_library("lept"))
        self.library.setMsgSeverity(6)
        self.images: list[ctypes.c_void_p] = []

    def call(self, name: str, *arguments: object) -> ctypes.c_void_p:
        function = self.library[name]
        function.restype = ctypes.c_void_p
        image = ctypes.c_void_p(function(*arguments))
        if not image:
            raise ValueError(f"Leptonica's {name} failed")
        self.images.append(image)
        return image

    def read(self, data: bytes) -> ctypes.c_void_p:
        return self.call("pixReadMem", data, ctypes.c_size_t(len(data)))

    def write(self, image: ctypes.c_void_p) -> bytes:
        """Also frees every image that was made on the way."""
        data, size = ctypes.c_void_p(), ctypes.c_size_t()
        self.library.pixWriteMemPng(ctypes.byref(data), ctypes.byref(size), image, ctypes.c_float(0))
        png = ctypes.string_at(data, size.value)
        self.library.lept_free(data)
        while self.images:
            self.library.pixDestroy(ctypes.byref(self.images.pop()))
        return png

    def binary(self, data: bytes) -> bytes:
        image = self.call("pixConvertTo1", self.read(data), 128)
        return self.write(self.call("pixReduceRankBinaryCascade", image, 2, 2, 0, 0))

    def gray(self, data: bytes) -> bytes:
        image = self.read(data)
        scale = ctypes.c_float(SIDE / max(self.library.pixGetWidth(image), self.library.pixGetHeight(image)))
        if self.library.pixGetDepth(image) == 1:
            return self.write(self.call("pixScaleToGray", image, scale))
        return self.write(self.call("pixScaleAreaMap", self.call("pixConvertTo8", image, 0), scale, scale))

    def nearest(self, data: bytes) -> bytes:
        return self.write(self.call("pixScaleByIntSampling", self.read(data), FACTOR))


def vips_binary(image: pyvips.Image) -> bytes:
    return bytes((image[0].shrink(FACTOR, FACTOR) >= 128).pngsave_buffer(bitdepth=1))


def vips_gray(image: pyvips.Image) -> bytes:
    return bytes(image[0].resize(SIDE / max(image.width, image.height)).pngsave_buffer())


def vips_nearest(image: pyvips.Image) -> bytes:
    return bytes(image.subsample(FACTOR, FACTOR).pngsave_buffer())


NAMES = ["Pillow", "OpenCV", "libvips", "Leptonica"]
LEPTONICA = Leptonica()
BINARY = [pillow_binary, opencv_binary, vips(vips_binary, opencv_binary), LEPTONICA.binary]
GRAY = [pillow_gray, opencv_gray, vips(vips_gray, opencv_gray), LEPTONICA.gray]
NEAREST = [pillow_nearest, opencv_nearest, vips(vips_nearest, opencv_nearest), LEPTONICA.nearest]
