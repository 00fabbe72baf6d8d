import numpy as np
import pytest

from facespell.firmware_bridge.amplifiers.boards import load_brainflow
from facespell.runtime.recordings.read import read_signal
from tests.runtime.recordings.samples import noise, refusal
from tests.support import shared

OLD_HEADER = "%OpenBCI Raw EEG Data\n%\n%Sample Rate = {} Hz\n%First Column = SampleIndex\n"


def old_gui_text(eeg_uv, rate_hz=250.0, decimal="."):
    rows = (
        f"{number}, {', '.join(f'{value:.2f}' for value in [*row, 0, 0, 0])}".replace(".", decimal)
        for number, row in enumerate(eeg_uv)
    )
    return OLD_HEADER.format(rate_hz) + "".join(f"{row}, 18:51:16.059\n" for row in rows)


@pytest.mark.parametrize(
    ("name", "samples", "value"),
    [
        ("openbci-gui-blinks-clench-alpha.txt", 22490, 2118.70),
        ("brainflow-cyton-railed.csv", 3007, 187500),
    ],
)
def test_the_real_files(name, samples, value):
    montage, eeg_uv = read_signal(shared(f"formats/{name}"))
    assert (montage.rate_hz, eeg_uv.shape, eeg_uv[1, 7]) == (250, (samples, 8), value)
    assert "not a speller recording" in refusal(shared(f"formats/{name}"))


@pytest.mark.parametrize(("channels", "rate_hz"), [(4, 200), (8, 250), (16, 125)])
@pytest.mark.parametrize(("decimal", "encoding"), [(".", "utf-8"), (",", "utf-16")])
def test_the_old_gui_layout(tmp_path, channels, rate_hz, decimal, encoding):
    eeg_uv = noise(20, channels).round(2)
    text = old_gui_text(eeg_uv, rate_hz, decimal) + "20, 1"  # stopped in the middle of a line
    (tmp_path / "a.txt").write_text(text, encoding, newline="\r\n")
    montage, read_uv = read_signal(tmp_path / "a.txt")
    assert montage.rate_hz == rate_hz
    np.testing.assert_array_equal(read_uv, eeg_uv)


@pytest.mark.parametrize("name", ["CYTON", "CYTON_DAISY", "GANGLION", "UNICORN", "CYTON_WIFI"])
@pytest.mark.parametrize("delimiter", "\t,")
def test_brainflow_files_follow_brainflows_own_descriptions(tmp_path, name, delimiter):
    if (shim := load_brainflow()) is None:
        pytest.skip("BrainFlow's library does not run here")
    board = shim.BoardShim.get_board_descr(shim.BoardIds[f"{name}_BOARD"])
    table = noise(600, board["num_rows"]).round(6)
    table[:, board["timestamp_channel"]] = 1.7e9 + np.arange(600) // 8 * 8 / board["sampling_rate"]
    np.savetxt(tmp_path / "a.csv", table, "%f", delimiter)
    montage, eeg_uv = read_signal(tmp_path / "a.csv")
    assert montage.rate_hz == board["sampling_rate"]
    np.testing.assert_array_equal(eeg_uv, table[:, board["eeg_channels"]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,3\n4,5,6\n", "no samples that facespell knows"),
        (("1\t" * 23 + "1\n") * 3, "no samples that facespell knows"),
        (OLD_HEADER.format(250), "no samples"),
        (old_gui_text(noise(2, 8)).replace("Sample Rate", ""), "Sample Rate"),
        (old_gui_text(noise(2, 8)) + "2, 1.0\n", "line 7"),
        (old_gui_text(noise(2, 8) * np.nan), "not numbers"),
    ],
)
def test_other_text_is_refused(tmp_path, text, cause):
    (tmp_path / "a.txt").write_text(text)
    assert cause in refusal(tmp_path / "a.txt", read_signal)
