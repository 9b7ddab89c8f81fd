"""The manual's pictures are those that examples/figures.sh draws.

Fonts, and with them the margins, differ between machines. So no text is compared, but all that lies inside
the frame of a panel is, scaled to that frame.
"""
import os
import shlex
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage, spatial

from command import SOURCE, SPINREF, run

NAMES = ["figure1.png", "figure2.png"]
SLACK = 2.5  # pixels: a mark and the frame are each rounded to one
TICKS = 11  # pixels from the frame, since the length of a tick goes with the font
LINE = 150  # pixels: a longer black stroke belongs to a frame


def load(path):
    return Image.open(path).convert("RGB")


def panels(picture):
    """The pixels of each frame with its inside, from left to right. A colour bar is too narrow to count."""
    pixels = np.asarray(picture, dtype=int)
    black = pixels.max(axis=2) < 128
    across, down = (ndimage.binary_opening(black, np.ones(shape)) for shape in [(1, LINE), (LINE, 1)])
    boxes = sorted(ndimage.find_objects(ndimage.label(across | down)[0]), key=lambda box: box[1].start)
    return [pixels[box] for box in boxes if min(pixels[box].shape[:2]) >= LINE]


def inks(panel):
    """For each kind of ink: where it surely is, and where it may be, since edges are smoothed."""
    red, green, blue = np.moveaxis(panel, 2, 0)
    shade = 255 - panel.min(axis=2)
    strengths = {"grid": 8 * shade, "mark": shade, "warm mark": red - blue, "cool mark": blue - red}
    inside = np.zeros(panel.shape[:2], dtype=bool)
    inside[TICKS:-TICKS, TICKS:-TICKS] = True
    return {kind: ((strength > 120) & inside, strength > 20) for kind, strength in strengths.items()}


def strays(panel, other):
    """The kinds of ink that `panel` has at some place where `other` has none."""
    scale = (np.array(other.shape[:2]) - 1) / (np.array(panel.shape[:2]) - 1)
    found = set()
    for (kind, (sure, _)), (_, possible) in zip(inks(panel).items(), inks(other).values()):
        distances, _ = spatial.KDTree(np.argwhere(possible)).query(np.argwhere(sure) * scale)
        if np.any(distances > SLACK):
            found.add(kind)
    return found


def differences(picture, other, count=2):
    assert picture.size == other.size
    first, second = panels(picture), panels(other)
    assert len(first) == len(second) == count
    return {kind for a, b in zip(first, second) for kind in strays(a, b) | strays(b, a)}


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """A folder with the pictures, and with the same in another font and other margins."""
    folder = tmp_path_factory.mktemp("figures")
    gnuplot = shlex.quote(shutil.which("gnuplot"))
    (folder / "gnuplot").write_text(f"""#!/bin/bash
        script=$(cat) count=$(find . -name 'other-*' | wc -l)
        {gnuplot} "$@" <<<"${{script/sans,10/serif,12}}" >"other-$count.png"
        {gnuplot} "$@" <<<"$script"
        """)
    (folder / "gnuplot").chmod(0o755)
    subprocess.run([SOURCE / "examples/figures.sh"], cwd=folder, check=True,
                   env={**os.environ, "SPINREF": SPINREF, "PATH": f"{folder}:{os.environ['PATH']}"})
    return folder


@pytest.mark.parametrize("name", NAMES)
def test_the_manual_shows_what_is_drawn(drawn, name):
    assert not differences(load(drawn / name), load(SOURCE / "docs" / name))


@pytest.mark.parametrize("index", range(len(NAMES)))
def test_another_font_makes_no_difference(drawn, index):
    usual, other = load(drawn / NAMES[index]), load(drawn / f"other-{index}.png")
    assert panels(usual)[0].shape != panels(other)[0].shape
    assert not differences(usual, other)


def test_the_ageing_curves_are_those_of_their_certificate(tmp_path):
    run("plot", SOURCE / "docs/ageing.json", "--panels", "ageing", "-o", tmp_path / "ageing.png")
    assert not differences(load(tmp_path / "ageing.png"), load(SOURCE / "docs/ageing.png"), count=1)


def test_the_other_figure_is_caught():
    assert "mark" in differences(*(load(SOURCE / "docs" / name) for name in NAMES))


@pytest.mark.parametrize("shift", [6, 1000], ids=["moved", "missing"])
def test_one_wrong_point_is_caught(shift):
    right = load(SOURCE / "docs/figure2.png")
    pixels = np.asarray(right, dtype=int)[:, :right.width // 2]
    y, x = np.argwhere(pixels[..., 2] - pixels[..., 0] > 120)[-1]  # the foot of the lowest circle
    box = (x - 9, y - 12, x + 9, y + 2)
    wrong = right.copy()
    wrong.paste("white", box)
    wrong.paste(right.crop(box), (box[0], box[1] - shift))
    assert "cool mark" in differences(wrong, right)
