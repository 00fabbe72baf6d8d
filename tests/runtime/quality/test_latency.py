import numpy as np
import pytest

from facespell.runtime.errors import UserError
from facespell.runtime.quality.latency import (
    Latency,
    estimate_latency,
    load_latency_s,
    save_latency,
)

TIMES_S = np.arange(0, 25, 0.004)
ONSETS_S = 2 + 0.517 * np.arange(40)


def photodiode(delays_s, swing):
    since_s = TIMES_S[:, None] - (ONSETS_S + delays_s)
    lit = ((since_s >= 0) & (since_s < 0.15)).any(1)
    return 500 + swing * lit + np.random.default_rng(0).normal(0, 2, len(TIMES_S))


@pytest.mark.parametrize(("delay_s", "swing"), [(0.037, 400), (-0.02, -300), (0.2, 60)])
def test_the_delay_and_its_jitter(delay_s, swing):
    delays_s = np.random.default_rng(1).normal(delay_s, 0.003, 40)
    latency = estimate_latency(ONSETS_S, TIMES_S, photodiode(delays_s, swing))
    assert latency.latency_s == pytest.approx(np.median(delays_s), abs=0.001)
    assert latency.jitter_s == pytest.approx(np.std(delays_s), abs=0.001)
    assert latency.flashes == 40


@pytest.mark.parametrize(
    ("light", "words"),
    [
        (photodiode(0, 0), "saw 0 of 40"),
        (photodiode(np.linspace(0, 0.2, 40), 400), "too much to trust"),
        (np.random.default_rng(0).normal(500, 100, len(TIMES_S)), "flickers"),
        (500 + 300 * np.sin(2 * np.pi * 100 * TIMES_S), "flickers"),
    ],
)
def test_a_poor_reading_is_refused(light, words):
    with pytest.raises(UserError, match=words):
        estimate_latency(ONSETS_S, TIMES_S, light)


def test_it_is_stored(tmp_path):
    path = tmp_path / "new" / "latency.json"
    assert load_latency_s(path) == 0
    save_latency(path, Latency(-0.012, 0.002, 40))
    assert (load_latency_s(path), path.stat().st_mode & 0o777) == (-0.012, 0o640)
    path.write_text('{"format": 1,\r\n "latency_s": 0.03}\r\n', "utf-16")
    assert load_latency_s(path) == 0.03


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "damaged"),
        ("[" * 4000, "damaged"),
        ('{"format": 1, "latency_s": NaN}', "damaged"),
        ('{"format": 1, "latency_s": 35}', "damaged"),
        ('{"format": 2}', "format 2"),
        (" " * 5000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_file_is_refused(tmp_path, content, words):
    (path := tmp_path / "latency.json").write_text(content)
    with pytest.raises(UserError, match=words):
        load_latency_s(path)
