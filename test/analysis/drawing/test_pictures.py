import os
import shutil

import numpy as np
import pytest
from floors import save_map, two_rooms
from helpers import cli
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

import fish_school
from fish_school import load_scenario
from fish_school.analysis.drawing.floor import draw_floor, look_at


def test_a_gif_moves(tmp_path):
    run = fish_school.simulate(load_scenario("lab", {"duration": 10, "record_period": 1}))
    run.plot(tmp_path / "run.gif")
    with Image.open(tmp_path / "run.gif") as film:
        first = np.array(film.convert("RGB"))
        film.seek(10)
        assert (film.n_frames, np.any(np.array(film.convert("RGB")) != first)) == (12, True)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is missing")
def test_an_mp4_and_a_sheet_of_2048_fish(tmp_path):
    run = fish_school.simulate(load_scenario("sync", {"duration": 0.3}))
    figure = run.plot(tmp_path / "run.mp4")
    assert (tmp_path / "run.mp4").read_bytes()[4:8] == b"ftyp"
    assert len(figure.axes) == 5


def test_the_sheet_of_a_formation_has_its_slots_and_its_error(tmp_path):
    run = fish_school.simulate(load_scenario("school", {"formation.shape": "ring", "duration": 20}))
    _, at_the_end, *_, error = run.plot(tmp_path / "run.png").axes
    plotted = error.lines[0].get_ydata()
    assert plotted[0] > 0.1 > plotted[-1] == run.measures["formation_error"]
    darts, rings = (
        np.array([path.get_extents().get_points().mean(axis=0) for path in drawn.get_paths()])
        for drawn in at_the_end.collections
    )
    assert rings == pytest.approx(darts, abs=0.15)


def test_show_without_a_display_says_so():
    result = cli("sim", "--show", env=os.environ | {"MPLBACKEND": "agg"})
    assert (result.returncode, "needs a display" in result.stderr) == (2, True)


def test_a_turned_map_is_drawn_where_it_is(tmp_path):
    map_file = save_map(tmp_path, two_rooms(), quarter_turns=1)
    figure = Figure()
    axes, canvas = figure.add_subplot(), FigureCanvasAgg(figure)
    draw_floor(axes, load_scenario("school", {"world.map": str(map_file)}))
    look_at(axes, 2 + 1j, 7)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    crate, floor = axes.transData.transform([(3.8, 1.6), (3.8, 0.4)]).astype(int)
    assert (pixels[crate[1], crate[0], 0], pixels[floor[1], floor[0], 0]) == (204, 255)
