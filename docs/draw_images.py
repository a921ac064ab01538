"""Redraw the pictures in docs/images: python docs/draw_images.py"""

from pathlib import Path

import numpy as np
from matplotlib import pyplot
from PIL import Image

import whitneycell as wc

IMAGES = Path(__file__).parent / "images"
MESHES = Path(__file__).parents[1] / "meshes"
WIDTH = 1200


def shrink(path: Path) -> None:
    """Keep the repository small. A palette would put bands into a smooth field."""
    picture = Image.open(path).convert("RGB")
    picture.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
    if path.stem != "field":
        picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    picture.save(path, optimize=True)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    sphere = wc.read_cell_file(MESHES / "sphere.toml").cell
    fields = wc.cell_fields(sphere, 4.42, accuracy="fine")
    fields.plot("mean H along z", "e", screenshot=IMAGES / "field.png")

    result = wc.homogenize(sphere, np.linspace(4, 6, 401), accuracy="fine")
    result.plot(blocks=["epsilon", "mu"])
    pyplot.savefig(IMAGES / "spectrum.png", dpi=130)

    wc.read_cell_file(MESHES / "split_ring.toml").cell.plot(screenshot=IMAGES / "cell.png")
    for name in ("field", "spectrum", "cell"):
        shrink(IMAGES / f"{name}.png")


if __name__ == "__main__":
    main()
