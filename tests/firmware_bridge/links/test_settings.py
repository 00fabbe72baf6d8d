import pytest

from facespell.firmware_bridge.links.settings import LinkSettings
from facespell.runtime.storage.schema import convert


@pytest.mark.parametrize(
    ("to", "name"),
    [
        (" Serial: /dev/ttyUSB0", "serial:/dev/ttyUSB0"),
        ("bluetooth:aa:bb:cc:dd:ee:0f", "bluetooth:AA:BB:CC:DD:EE:0F"),
        ("usb-keyboard", "usb-keyboard:/dev/hidg0"),
        ("BLE-keyboard", "ble-keyboard"),
    ],
)
def test_a_link_has_one_name_however_it_is_spelt(to, name):
    assert LinkSettings(to=to).name == name


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        *[({"to": to}, "no link") for to in ("", "serial", "alarm", "speech:x", "bluetooth:12")],
        ({"to": "serial:socket://x"}, "no link"),
        ({"to": "speech", "protocol": "json"}, "protocol"),
        ({"baud": 0}, "baud"),
        ({"voice": "--help"}, "voice"),
        ({"words_per_min": 1}, "words_per_min"),
        ({"call_text": "x" * 201}, "call_text"),
    ],
)
def test_a_bad_value_is_named(settings, named):
    with pytest.raises(ValueError, match=named):
        LinkSettings(**settings)


def test_it_is_filled_from_a_config():
    table = {"To": "speech", "unit": "Word", "stop-bits": 2}
    assert convert(table, LinkSettings, "") == LinkSettings("speech", "word", stop_bits=2)
