"""Fits the outlook and scores it on stations that it has not seen, by the rules in
docs/forecast.md.

The wind is summarised here for whole records at once; a test holds that equal to the product.
"""

import csv
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from windguard.monitor.outlook import CALM_SHARE, HORIZON, HOUR
from windguard.monitor.windows import FIRM_MEAN_SECONDS, MEAN_SECONDS, GustMeter

SCORED_LIMITS = (13.9, 17.2)
FITTED_LIMITS = (10.0, 12.0, 13.9, 17.2)
WATCH_SHARE = 0.6
BANDS = (0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)
LEAD = 600.0

# Records of an hour or less can hold neither a crossing nor quiet time.
_LEFT_OUT = ("false_spike", "dtu_21m", "fireflux2", "romania")
_SEIZED = {"zurich_mythenquai": ("2019-01-16T09:10Z", "2019-01-25T15:00Z")}
_LONGEST_GAP = 1800.0


def _seconds(text):
    return datetime.fromisoformat(text).timestamp()


def _over(operation, values, start, end):
    """Reduces values[start:end] for each pair; an empty span gives 0."""
    reduced = operation.reduceat(np.append(values, 0), np.column_stack([start, end]).ravel())
    return np.where(end > start, reduced[::2], 0)


class Stretch:
    """Wind without a long gap, with a row a minute or a row a reading if slower."""

    def __init__(self, station, time, speed, gust, direction):
        self.station, self._time, self._gust = station, time, gust
        self.step = np.median(np.diff(time))
        self.rows = time[np.unique(time // 60, return_index=True)[1]]
        meter = GustMeter()
        seconds = np.array([meter.cover(now, None) for now in time.tolist()])
        run = speed * seconds
        along = abs(self._sum(np.nan_to_num(run * np.exp(1j * np.radians(direction))), HOUR))
        steady = np.where(along > 0, along, self._sum(run, HOUR)) / self._sum(seconds, HOUR)
        peaks = [self.peak(-span, 0) for span in (MEAN_SECONDS, HORIZON, HOUR)]
        self.wind = np.column_stack([*peaks, steady])
        self.enough = self._sum(seconds, MEAN_SECONDS) >= FIRM_MEAN_SECONDS

    def _span(self, start, end):
        return (np.searchsorted(self._time, self.rows + edge, "right") for edge in (start, end))

    def _sum(self, values, span):
        return _over(np.add, values, *self._span(-span, 0))

    def peak(self, start, end):
        """The highest gust after `start` and up to `end`, in seconds from each row."""
        return _over(np.maximum, self._gust, *self._span(start, end))

    def crossings(self, limit):
        """For each crossing, the row that had to warn of it."""
        over = np.unique(self._time[self._gust >= limit])
        before = np.append(self._time[0] - self.step, over[:-1])[: len(over)]
        began = over[over - self.step - before >= HOUR] - self.step
        return np.searchsorted(self.rows, began - LEAD, "right") - 1

    def quiet(self, limit):
        """The seconds of quiet time that each row stands for."""
        return (self.peak(-HOUR, HOUR) < limit) * max(self.step, 60.0)

    def outcomes(self, limit):
        """Whether the limit came, and whether the record goes on long enough to tell."""
        known = self.rows + HORIZON <= self._time[-1]
        return self.peak(0, HORIZON) >= limit, known & self.enough


def read_stretches(path):
    station = "_".join(part for part in path.stem.split("_")[:2] if not part[0].isdigit())
    with path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in list(csv.reader(file))[1:] if row[1]]
    table = np.array([(_seconds(t), *(float(x or "nan") for x in wind)) for t, *wind in rows])
    table[:, 2] = np.fmax(table[:, 1], table[:, 2])
    if station in _SEIZED:
        start, end = map(_seconds, _SEIZED[station])
        table = table[(table[:, 0] < start) | (table[:, 0] > end)]
    parts = np.split(table, np.flatnonzero(np.diff(table[:, 0]) > _LONGEST_GAP) + 1)
    return [Stretch(station, *part.T) for part in parts if part[-1, 0] - part[0, 0] > HOUR]


def read_records(folder: Path):
    paths = [p for p in sorted(folder.glob("*.csv")) if not any(w in p.name for w in _LEFT_OUT)]
    return [stretch for path in paths for stretch in read_stretches(path)]


class Case:
    """One stretch against one limit."""

    def __init__(self, stretch, limit):
        self.station, self.limit, self.enough = stretch.station, limit, stretch.enough
        self.inputs = np.insert(np.log(stretch.wind / limit + CALM_SHARE), 0, 1, axis=1)
        self.reached = stretch.wind[:, 2] >= limit
        self.baseline = stretch.wind[:, 1] >= WATCH_SHARE * limit
        self.crossings, self.quiet = stretch.crossings(limit), stretch.quiet(limit)
        self.came, known = stretch.outcomes(limit)
        # A row each ten minutes, so that a quick sensor weighs no more than a slow one.
        self.sample = np.flatnonzero(known)[:: round(MEAN_SECONDS / max(stretch.step, 60))]

    def chances(self, model):
        under, reached = (self.inputs @ weights for weights in model)
        log_odds = np.where(self.reached, np.maximum(reached, under), under)
        return self.enough / (1 + np.exp(-log_odds))


def cases_of(stretches, limits):
    return [Case(stretch, limit) for stretch in stretches for limit in limits]


def _logistic(inputs, came):
    """Newton's method for the most likely weights."""
    weights = np.zeros(inputs.shape[1])
    for _ in range(50):
        chance = 1 / (1 + np.exp(-inputs @ weights))
        curvature = (inputs.T * (chance * (1 - chance))) @ inputs
        step = np.linalg.solve(curvature, inputs.T @ (came - chance))
        weights += step
        if abs(step).max() < 1e-4:
            return weights.round(3)
    raise ArithmeticError("The fit does not converge")


def fit(cases):
    """The weights for an hour under the limit, and for one that reached it."""
    inputs = np.vstack([case.inputs[case.sample] for case in cases])
    came = np.concatenate([case.came[case.sample] for case in cases])
    reached = np.concatenate([case.reached[case.sample] for case in cases])
    return [_logistic(inputs[part], came[part]) for part in (~reached, reached)]


def matching_threshold(cases, chances):
    """The highest threshold that warns of as many crossings as the baseline."""
    wanted = sum(case.baseline[case.crossings].sum() for case in cases)
    before = np.concatenate([p[case.crossings] for case, p in zip(cases, chances, strict=True)])
    return np.sort(before)[-wanted]


@dataclass(frozen=True)
class Score:
    crossings: int
    warned: int
    cost: float


def score(cases, warnings):
    pairs = list(zip(cases, warnings, strict=True))
    return Score(
        sum(len(case.crossings) for case in cases),
        int(sum(on[case.crossings].sum() for case, on in pairs)),
        sum(case.quiet @ on for case, on in pairs) / sum(case.quiet.sum() for case in cases),
    )


def baseline(cases):
    return score(cases, [case.baseline for case in cases])


def at_baseline_share(cases, chances):
    threshold = matching_threshold(cases, chances)
    return score(cases, [p >= threshold for p in chances])


def fit_with_threshold(cases):
    model = fit(cases)
    scored = [case for case in cases if case.limit in SCORED_LIMITS]
    return model, matching_threshold(scored, [case.chances(model) for case in scored])


def held_out(cases):
    """The scored cases, with the chances and warnings of a fit that never saw their station."""
    fits = {
        station: fit_with_threshold([case for case in cases if case.station != station])
        for station in {case.station for case in cases}
    }
    scored = [case for case in cases if case.limit in SCORED_LIMITS]
    chances = [case.chances(fits[case.station][0]) for case in scored]
    warnings = [p >= fits[case.station][1] for case, p in zip(scored, chances, strict=True)]
    return scored, chances, warnings


def calibration(cases, chances):
    """For each band of chance: its rows, their mean chance, and how often the limit came."""
    said = np.concatenate([p[case.sample] for case, p in zip(cases, chances, strict=True)])
    came = np.concatenate([case.came[case.sample] for case in cases])
    for low, high in pairwise(BANDS):
        band = (said > low) & (said <= high)
        yield low, high, band.sum(), said[band].mean(), came[band].mean()
