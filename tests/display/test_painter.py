from dataclasses import replace
from itertools import combinations

import numpy as np
import pygame
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facespell.display import style
from facespell.display.drawn_face import draw_face
from facespell.display.lettering import fit
from facespell.display.painter import Painter
from facespell.display.regions import Regions
from facespell.display.scene import Electrode, Grid, Key, Scene, Stimulus
from facespell.display.sites import site_position
from facespell.runtime.keyboard.layout import load_layout

SIZE = (800, 480)
MATRIX = Grid(3, 4, tuple(Key(c, i // 4, i % 4) for i, c in enumerate("ABCDEFGHIJKL")))
SPARSE = Grid(3, 4, (Key("", 0, 0), Key("word", 1, 1, 3, "word"), Key("Wake", 2, 0, 2, "control")))
OPAQUE = Stimulus(transparency=0)
ANY_TEXT = st.text(st.characters(), max_size=60) | st.sampled_from(
    ["\0", "\ud800", "\u200b", "\u0301" * 50, "😀 ñß", "a\nb", "W" * 5000, " " * 900]
)


def pixels(painter):
    return pygame.surfarray.array3d(painter.surface).astype(int)


def paint(scene, cells=None, size=SIZE, **options):
    painter = Painter(size, **options)
    painter.compose(scene)
    painter.light(cells)
    return pixels(painter)


def part(picture, box):
    return picture[box.left : box.right, box.top : box.bottom]


def key(picture, cell, grid=MATRIX):
    return part(picture, Regions.of(picture.shape[:2], photodiode=False).key_boxes(grid)[cell])


def changed_keys(a, b, grid=MATRIX):
    return {cell for cell in range(len(grid.keys)) if key(a - b, cell, grid).any()}


def lit_key(stimulus, cell=0):
    return key(paint(Scene(grid=MATRIX, stimulus=stimulus), frozenset({cell})), cell)


@pytest.mark.parametrize("size", [SIZE, (480, 800), (240, 240), (3840, 2160)])
@pytest.mark.parametrize(
    "stimulus", [Stimulus(), Stimulus(kind="brighten"), Stimulus(placement="above")]
)
def test_a_flash_changes_its_own_keys_and_leaves_no_trace(size, stimulus):
    painter = Painter(size)
    painter.compose(Scene(text="Hi", grid=MATRIX, stimulus=stimulus))
    rest = painter.surface.copy()
    painter.light(frozenset({1, 6, 99}))
    boxes = painter.regions.key_boxes(MATRIX)

    def raw(surface, box=None):
        return pygame.image.tobytes(surface.subsurface(box or surface.get_rect()), "RGB")

    assert {i for i, box in enumerate(boxes) if raw(painter.surface, box) != raw(rest, box)} == {
        1,
        6,
    }
    painter.light(None)
    assert raw(painter.surface) == raw(rest)


def test_a_flash_scales_tints_and_lays_out_nothing(monkeypatch):
    painter = Painter(SIZE)
    painter.compose(Scene(grid=MATRIX, stimulus=Stimulus(standards=True)))
    rest = pixels(painter)
    with monkeypatch.context() as patch:
        for name in ("transform", "surfarray", "font", "draw"):
            patch.setattr(pygame, name, None)
        patch.setattr("facespell.display.keys.fit", None)
        painter.light(frozenset({0}))
    assert changed_keys(pixels(painter), rest) == set(range(12))


@pytest.mark.parametrize("primary", range(3))
def test_a_tint_is_one_pure_primary(primary):
    stimulus = Stimulus(tint=("red", "green", "blue")[primary], placement="above", transparency=0)
    face = lit_key(stimulus)[:, :70]
    assert face[..., primary].max() > 245
    assert not np.delete(face, primary, axis=2).any()


def test_an_opaque_face_hides_the_label_and_a_semitransparent_one_halves_it():
    rest, half = paint(Scene(grid=MATRIX)), Stimulus(transparency=0.5)
    labels = key(rest, 0) - key(rest, 1)
    assert np.abs(lit_key(OPAQUE, 0) - lit_key(OPAQUE, 1)).max() <= 3
    assert np.abs(lit_key(half, 0) - lit_key(half, 1) - labels / 2).max() <= 3


def test_the_mismatch_is_an_inverted_negative_face_among_smiling_ones():
    above = replace(OPAQUE, placement="above")
    negative = replace(above, expression="negative")
    mismatch = Scene(grid=MATRIX, stimulus=replace(negative, inverted=True, standards=True))
    picture = paint(mismatch, frozenset({0}))
    assert (key(picture, 5) == lit_key(replace(above, expression="smiling"), 5)).all()
    rest = key(paint(mismatch), 0)

    def face(lit):
        across, down = np.nonzero((lit - rest).any(axis=2))
        return lit[across.min() : across.max() + 1, down.min() : down.max() + 1]

    assert (face(key(picture, 0)) == face(lit_key(negative))[::-1, ::-1]).all()


def test_the_expressions_share_an_outline_and_differ_in_brows_and_mouth():
    faces = [draw_face(name).astype(int) for name in ("neutral", "smiling", "negative")]
    for a, b in combinations(faces, 2):
        difference = np.abs(a - b)
        assert difference[..., 3].max() <= 8
        assert min(difference[130:175].max(), difference[255:310].max()) > 50
    assert len(np.unique(faces[0][..., 3])) > 50  # a smooth edge


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG broken", b"x" * 3_000_000])
def test_a_missing_or_broken_photograph_leaves_the_drawn_face(tmp_path, content):
    if content is not None:
        (tmp_path / "self.png").write_bytes(content)
    scene, cells = Scene(grid=MATRIX, stimulus=Stimulus(photo="self")), frozenset({0})
    photos = {"self": tmp_path / "self.png"}
    assert (paint(scene, cells, photos=photos) == paint(Scene(grid=MATRIX), cells)).all()


def test_the_grid_stays_put_whatever_surrounds_it():
    busy = Scene(
        "word " * 200, "", "Look " * 50, MATRIX, progress=0.5, notices=("Fault. " * 50,) * 4
    )
    assert not changed_keys(paint(busy), paint(Scene(grid=MATRIX)))


def test_the_cue_and_the_choice_mark_their_keys_differently():
    plain = Scene(grid=MATRIX)
    cued, chosen = paint(replace(plain, cue=2)), paint(replace(plain, chosen=2))
    assert changed_keys(cued, paint(plain)) == changed_keys(chosen, paint(plain)) == {2}
    assert changed_keys(cued, chosen) == {2}


def test_asleep_the_screen_is_dim_and_an_empty_place_never_lights():
    asleep = Scene(text="Good night", grid=SPARSE, dim=True)
    assert 50 < paint(asleep).max() < 110
    assert changed_keys(paint(asleep, frozenset({0, 2})), paint(asleep), SPARSE) == {2}


def test_the_photodiode_patch_is_white_for_any_flash_and_otherwise_black():
    scene, patch = (
        Scene(notices=("Fault. " * 80,), dim=True),
        Regions.of(SIZE, photodiode=True).patch,
    )
    assert patch.width > 30
    assert (part(paint(scene, frozenset(), photodiode=True), patch) == 255).all()
    assert not part(paint(scene, None, photodiode=True), patch).any()
    assert (paint(scene, frozenset()) == paint(scene)).all()


SCENES = st.builds(
    Scene,
    text=ANY_TEXT,
    sent=ANY_TEXT,
    prompt=ANY_TEXT,
    banner=ANY_TEXT,
    grid=st.sampled_from([None, MATRIX])
    | ANY_TEXT.map(lambda label: replace(SPARSE, keys=(Key(label, 0, 0), *SPARSE.keys[1:]))),
    stimulus=st.sampled_from([Stimulus(), Stimulus(kind="brighten"), Stimulus(standards=True)]),
    cue=st.none() | st.integers(0, 3),
    chosen=st.none() | st.integers(0, 3),
    electrodes=st.lists(
        st.builds(Electrode, ANY_TEXT | st.just("Cz"), st.booleans(), ANY_TEXT), max_size=2
    ).map(tuple),
    progress=st.none() | st.floats(),
    notices=st.lists(ANY_TEXT, max_size=2).map(tuple),
    dim=st.booleans(),
)


@given(SCENES, SCENES, st.sets(st.sampled_from(sorted(Scene.__dataclass_fields__))))
def test_repainting_what_changed_equals_painting_afresh(first, other, fields):
    second = replace(first, **{name: getattr(other, name) for name in fields})
    painter = Painter((320, 240))
    painter.compose(first)
    painter.light(frozenset({0, 1}))
    screen = painter.surface.copy()
    for area in painter.compose(second) + painter.light(frozenset({0, 2})):
        screen.blit(painter.surface, area, area)
    assert (pygame.surfarray.array3d(screen) == paint(second, frozenset({0, 2}), (320, 240))).all()


def test_a_new_cue_repaints_two_keys_only():
    painter = Painter(SIZE)
    painter.compose(Scene(text="a", grid=MATRIX, cue=0))
    boxes = painter.regions.key_boxes(MATRIX)
    assert painter.compose(Scene(text="a", grid=MATRIX, cue=5)) == [boxes[0], boxes[5]]


def test_long_text_shows_its_end():
    block = fit("start " + "word " * 500 + "Ende", (600, 80), 50, 30, keep="end")
    assert block.lines[0].startswith("…")
    assert " ".join(block.lines).endswith("word Ende")
    assert block.height_px <= 80


def test_german_and_spanish_letters_are_in_the_font():
    letters = "äöüßẞÄÖÜñÑáéíóú¿¡€£😀"
    assert len({paint(Scene(text=letter), size=(240, 240)).tobytes() for letter in letters}) == 20


@pytest.mark.parametrize("size", [SIZE, (480, 800), (1920, 1080)])
@pytest.mark.parametrize("layout", ["english", "german"])
def test_labels_fit_their_keys_uncut(layout, size, monkeypatch):
    grid, blocks = load_layout(layout).grid, []
    words = [replace(k, label="Entschuldigung") if k.kind == "word" else k for k in grid.keys]
    monkeypatch.setattr(
        "facespell.display.keys.fit", lambda *given: blocks.append(fit(*given)) or blocks[-1]
    )
    picture = paint(Scene(grid=replace(grid, keys=tuple(words))), size=size)
    assert [" ".join(block.lines) for block in blocks] == [k.label for k in words if k.label]
    for cell in range(len(words)):
        inside = key(picture, cell, grid)
        assert inside[[0, -1]].sum() + inside[:, [0, -1]].sum() == 0


def test_sites_lie_where_the_10_20_system_puts_them():
    expected = {"Cz": (0, 0), "FZ": (0, -0.4), "c3": (-0.4, 0), "T4": (0.8, 0), "Oz": (0, 0.8)}
    expected |= {"O1": (-0.247, 0.761), "Fp2": (0.247, -0.761), "PO8": (0.47, 0.647)}
    for name, place in expected.items():
        assert site_position(name) == pytest.approx(place, abs=0.001)
    assert not any(map(site_position, ("", "EEG 1", "Ch3", "C11", "O7")))


@pytest.mark.parametrize("size", [SIZE, (480, 800)])
def test_the_head_map_marks_a_bad_electrode_on_its_own_side(size):
    def warnings(bad):
        electrodes = tuple(Electrode(name, name != bad, "add gel.") for name in ("C3", "C4", "X1"))
        return (paint(Scene(electrodes=electrodes), size=size) == style.WARNING).all(axis=2)

    left, right = warnings("C3"), warnings("C4")
    assert np.nonzero(left & ~right)[0].mean() + 50 < np.nonzero(right & ~left)[0].mean()
    assert 0 == warnings(None).sum() < warnings("X1").sum() < left.sum()
