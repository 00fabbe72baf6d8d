"""How near their true samples flashes land over a simulated hour of a faulty Cyton radio.

With --live: on real time, how soon faults are noticed and mended, and what reading costs.
"""

import sys

import numpy as np

from tests.benchmarks.recovery import measure_recovery
from tests.emulators.radio import DELIVERIES, FLASH_EVERY_S, Conditions, simulate

# Shorter than a wrap of the counter, exactly one, a few, and long enough to force a reconnection.
OUTAGES_S = (0.3, 1.024, 1.5, 2.048, 2.5, 5.0, 20.0)
OUTAGES = 14


def configure(parser):
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--live", action="store_true")
    parser.add_argument("--reconnections", type=int, default=100, help="with --live")
    parser.add_argument("--seed", type=int, default=0)


def measure(duration_s, seed, **conditions):
    starts_s = np.linspace(0, duration_s, OUTAGES + 2)[1:-1]
    outages = tuple(zip(starts_s, np.resize(OUTAGES_S, OUTAGES), strict=True))
    wall_steps = ((0.3 * duration_s, 3600), (0.7 * duration_s, -3600))
    outcome = simulate(
        Conditions(duration_s, outages=outages, wall_steps=wall_steps, seed=seed, **conditions)
    )
    spread = outcome.spread
    return {
        "p99_samples": float(np.percentile(spread, 99)),
        "worst_samples": float(spread.max()),
        "worst_in_first_2_s_samples": float(spread[np.array(outcome.times_s) < 2].max()),
        "constant_delay_samples": -float(np.median(outcome.errors)),
        "flashes_placed_percent": 100 * len(spread) * FLASH_EVERY_S / duration_s,
        "connections": outcome.connections,
    }


def run(arguments):
    if arguments.live:
        return measure_recovery(arguments.reconnections)
    cases = {f"cyton_{delivery}_bursts": {"delivery": delivery} for delivery in DELIVERIES}
    cases["cyton_warming_by_100_ppm"] = {"warming_ppm": 100}
    cases["daisy_random_bursts"] = {"daisy": True, "ppm": -200}
    results = {}
    for name, conditions in cases.items():
        print(name, file=sys.stderr)
        results[name] = measure(60 * arguments.minutes, arguments.seed, **conditions)
    within_60_ms = [case for name, case in results.items() if "half_second" not in name]
    return {"p99_samples": max(case["p99_samples"] for case in within_60_ms), **results}
