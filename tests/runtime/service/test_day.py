from tests.runtime.service.day import live


def test_threads_descriptors_and_objects_stay_flat_through_faults_sleep_and_waking(calibrated):
    _, early, *_, late = live(calibrated, rounds=6, round_s=500)
    assert late["threads"] <= early["threads"]
    assert late["descriptors"] <= early["descriptors"] + 2  # a recording may be open
    assert late["objects"] < early["objects"] + 3000
