import pickle
import shutil
import time

import numpy as np
import pytest
from floors import points_on, save_map, solid_distance, two_rooms
from PIL import Image

from fish_school.common.errors import InputError
from fish_school.scenario.loading import load_scenario
from fish_school.scenario.map_file import read_map
from fish_school.scenario.saving import digest, save_scenario
from fish_school.scenario.world import World

CELLS = two_rooms()
POINTS = points_on(CELLS, 500)


def assert_is_the_floor(path):
    clearance = World(map=str(path)).floor.clearance(POINTS)
    np.testing.assert_allclose(np.maximum(clearance, 0), solid_distance(CELLS, POINTS), atol=1e-9)


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"name": "map.png"},
        {"name": "map.bmp"},
        {"negate": 1},
        {"negate": True, "name": "map.png"},
        *({"quarter_turns": turns} for turns in (1, 2, 3)),
        {"mode": "trinary"},
        {"mode": "scale", "name": "map.png"},
        {"mode": "raw"},
        {"mode": "Trinary", "free_thresh": 0.196, "saved_by": "another program"},
        {"image": "/home/someone/maps/map.pgm"},
    ],
    ids=str,
)
def test_every_form_of_one_floor_gives_the_same_clearances(tmp_path, form):
    assert_is_the_floor(save_map(tmp_path, CELLS, **form))


@pytest.mark.parametrize("kind", ["RGB", "RGBA", "P", "LA", "16 bits"])
def test_an_image_that_an_editor_has_saved_again_is_the_same_floor(tmp_path, kind):
    path, image = save_map(tmp_path, CELLS, "map.png"), tmp_path / "map.png"
    with Image.open(image) as old:
        deep = np.asarray(old).astype(np.uint16) * 257
        new = Image.fromarray(deep) if kind == "16 bits" else old.convert(kind)
    new.save(image)
    assert_is_the_floor(path)


def test_a_pgm_may_have_comments(tmp_path):
    path, image = save_map(tmp_path, CELLS), tmp_path / "map.pgm"
    image.write_bytes(image.read_bytes().replace(b"P5\n", b"P5\n# CREATOR: 0.050 m/pix\n", 1))
    assert_is_the_floor(path)


def test_an_origin_at_any_angle_turns_the_floor_about_it(tmp_path):
    floor = World(map=str(save_map(tmp_path, CELLS, origin=[3, 4, 0.7]))).floor
    turned = 3 + 4j + (POINTS - (-1 - 0.5j)) * np.exp(0.7j)
    np.testing.assert_allclose(
        np.maximum(floor.clearance(turned), 0), solid_distance(CELLS, POINTS), atol=1e-9
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"image": "gone.pgm"}, r"image: there is no file .*gone.pgm"),
        ({"image": "map.yaml"}, "not an image"),
        ({"resolution": -1}, r"map.yaml:\d+: resolution: must be at least"),
        ({"resolution": 5}, "600 m long, past the limit of 200 m"),
        ({"origin": [0, 0]}, "origin: must be a list of 3"),
        ({"mode": "binary"}, "did you mean 'trinary'"),
        ({"negat": 1}, "negat: unknown key; did you mean 'negate'"),
        ({"free_thresh": 0.9}, "free_thresh: must be at most occupied_thresh"),
        ({"free_thresh": 0}, "no pixel is free"),
    ],
)
def test_a_bad_map_is_refused_with_the_cause(tmp_path, scenario_file, changes, message):
    save_map(tmp_path, CELLS, **changes)
    with pytest.raises(InputError, match=f"scenario.yaml:1: world.map: .*{message}"):
        load_scenario(scenario_file("world: {map: map.yaml}"))


def test_damaged_and_oversized_images_are_refused_quickly(tmp_path):
    path, image, started = save_map(tmp_path, CELLS), tmp_path / "map.pgm", time.process_time()
    with pytest.raises(InputError, match="name the map's YAML file"):
        read_map(image)
    for content, message in [
        (image.read_bytes()[:3000], "cannot read .*map.pgm"),
        (b"P5 6000 6000 255\n", "limit of 25,000,000 pixels"),
        (b"P5 60000 60000 255\n", "limit of 25,000,000 pixels"),
        (b"P5 1001 1000 255\n" + b"\0\xfe" * 500_500, "edge is longer than the limit"),
    ]:
        image.write_bytes(content)
        with pytest.raises(InputError, match=message):
            read_map(path)
    assert time.process_time() - started < 2


def test_a_saved_scenario_keeps_its_map_when_it_is_moved(tmp_path):
    for folder in ("first", "bag"):
        (tmp_path / folder).mkdir()
    path = save_map(tmp_path / "first", CELLS, quarter_turns=1, negate=1)
    scenario = load_scenario("school", [f"world.map={path}"])
    save_scenario(scenario, tmp_path / "bag")
    shutil.rmtree(tmp_path / "first")
    moved = (tmp_path / "bag").rename(tmp_path / "moved")
    assert_is_the_floor(moved / "map.yaml")
    assert digest(load_scenario(str(moved / "scenario.yaml"))) == digest(scenario)
    assert pickle.loads(pickle.dumps(scenario)).world.occupancy == scenario.world.occupancy
