"""When each sample was taken, from when the samples arrived.

A sample can arrive late but never early. So on a plot of arrival time against sample number,
the amplifier's clock is the line that runs just under all the points, and bursts do not move it.
"""

from collections import deque
from itertools import pairwise

import numpy as np

Point = tuple[int, float]  # a sample's number, and a time by which it had been taken

_BUCKET_S = 0.5  # only the promptest arrival of each bucket is kept
_YOUNG_BUCKET_S = 0.2
_YOUNG_BUCKETS = 15
_BUCKETS = 400  # few enough to follow an oscillator that warms up
_TELLING_BUCKETS = 60  # enough for the slope to be worth remembering
_SHIFT_BUCKETS = 6
_SHIFT_S = 0.02
_RATE_TOLERANCE = 0.1


class SampleClock:
    def __init__(self, rate_hz: float) -> None:
        self.period_s = self._nominal_s = self._expected_s = 1 / rate_hz
        self.noise_s = 0.0  # how far above the line a bucket's promptest arrival usually lies
        self._points: deque[Point] = deque(maxlen=_BUCKETS)
        self._origin_s = 0.0
        self._bucket_end_s = 0.0

    @property
    def young(self) -> bool:
        return len(self._points) < _YOUNG_BUCKETS

    def time_s(self, sample: int) -> float:
        return self._origin_s + sample * self.period_s

    def lateness_s(self, point: Point) -> float:
        return point[1] - self.time_s(point[0])

    def restart(self) -> None:
        """Forget where the line lies. Its slope is still the best guess."""
        self._points.clear()
        self.period_s = self._expected_s

    def observe(self, point: Point) -> None:
        if self._points and self.lateness_s(point) < -self._shift_s:
            self.restart()  # everything so far had been held up
        if not self._points:
            self._origin_s += self.lateness_s(point)
            self._open_bucket(point)
        elif point[1] >= self._bucket_end_s:
            self._fit()
            self._open_bucket(point)
        elif self.lateness_s(point) < self.lateness_s(self._points[-1]):
            self._points[-1] = point
        if self.young:
            self._origin_s += min(0.0, self.lateness_s(point))

    @property
    def _shift_s(self) -> float:
        return _SHIFT_S + 4 * self.noise_s

    def _open_bucket(self, point: Point) -> None:
        self._points.append(point)
        self._bucket_end_s = point[1] + (_YOUNG_BUCKET_S if self.young else _BUCKET_S)

    def _fit(self) -> None:
        recent = list(self._points)[-_SHIFT_BUCKETS:]
        if min(map(self.lateness_s, recent)) > self._shift_s:  # the delay has grown for good
            self._points = deque(recent, maxlen=_BUCKETS)
        if len(self._points) < 3:
            return
        samples, times_s = np.array(self._points).T
        floor_s = _floor_slope(self._points, float(samples.mean()))
        above_s = times_s - samples * floor_s
        self.noise_s = float(np.median(above_s) - above_s.min())
        self.period_s = self._temper(floor_s, len(samples), samples[-1] - samples[0])
        promptest_s = np.sort(times_s - samples * self.period_s)[: 1 + len(samples) // 25]
        self._origin_s = float(promptest_s.mean())  # steadier than the one luckiest arrival
        if len(samples) >= _TELLING_BUCKETS:
            self._expected_s += (floor_s - self._expected_s) / _TELLING_BUCKETS

    def _temper(self, slope_s: float, count: int, span: float) -> float:
        """Leave the expected slope only as far as the evidence outweighs its noise.

        Three delays add up in an arrival (sampling, radio, polling), so the promptest of `count`
        nears the true line only as the cube root.
        """
        doubt_s = (5 * self.noise_s / count ** (1 / 3) + _SHIFT_S / count) / span
        change_s = slope_s - self._expected_s
        period_s = self._expected_s + change_s**3 / (change_s**2 + doubt_s**2)
        limit_s = _RATE_TOLERANCE * self._nominal_s
        return float(min(max(period_s, self._nominal_s - limit_s), self._nominal_s + limit_s))


def _floor_slope(points: deque[Point], middle: float) -> float:
    """Of all lines under the points, the nearest on average is the lower hull's middle edge."""
    hull: list[Point] = []
    for x, y in points:
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y))
    (x0, y0), (x1, y1) = next(edge for edge in pairwise(hull) if edge[1][0] >= middle)
    return (y1 - y0) / (x1 - x0)
