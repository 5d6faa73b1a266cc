"""Fits the outlook to wind records, and prints the tables of docs/forecast.md."""

import argparse
from pathlib import Path

import outlook_scoring as scoring

FITTED = Path(__file__).parents[1] / "windguard/monitor/outlook_fit.py"


def module_text(model, threshold):
    under, reached = (tuple(weights.tolist()) for weights in model)
    return (
        '"""Written by scripts/fit_outlook.py: a constant, then a weight for each input."""\n\n'
        f"UNDER = {under}\nREACHED = {reached}\nWARNING = {threshold:.4f}\n"
    )


def _score_row(title, score, baseline):
    warned = f"{score.warned} of {score.crossings} ({score.warned / score.crossings:.1%})"
    return f"| {title} | {warned} | {score.cost:.2%} | {score.cost / baseline.cost:.2f} |"


def _scores(cases, chances, warnings):
    yield "| Limits | Rule | Crossings warned | Cost | Of the baseline's cost |"
    yield "|---|---|---|---|---|"
    for limits in (scoring.SCORED_LIMITS, *zip(scoring.SCORED_LIMITS)):
        chosen = [i for i, case in enumerate(cases) if case.limit in limits]
        part, said, on = ([each[i] for i in chosen] for each in (cases, chances, warnings))
        baseline = scoring.baseline(part)
        name = " and ".join(map(str, limits))
        yield _score_row(f"{name} | baseline", baseline, baseline)
        yield _score_row(f"{name} | matched", scoring.at_baseline_share(part, said), baseline)
        yield _score_row(f"{name} | set beforehand", scoring.score(part, on), baseline)


def _stations(cases, warnings):
    yield "| Station | Crossings | Warned: baseline | outlook | Cost: baseline | outlook |"
    yield "|---|---|---|---|---|---|"
    for station in sorted({case.station for case in cases}):
        part = [case for case in cases if case.station == station]
        on = [w for case, w in zip(cases, warnings, strict=True) if case.station == station]
        old, new = scoring.baseline(part), scoring.score(part, on)
        counts = f"{old.crossings} | {old.warned} | {new.warned}"
        yield f"| {station} | {counts} | {old.cost:.1%} | {new.cost:.1%} |"


def _calibration(cases, chances):
    yield "| Chance given | Rows | On average | The limit came |"
    yield "|---|---|---|---|"
    for low, high, rows, said, came in scoring.calibration(cases, chances):
        yield f"| {low:.0%} to {high:.0%} | {rows} | {said:.2%} | {came:.2%} |"


def tables(cases):
    scored, chances, warnings = scoring.held_out(cases)
    parts = (
        _scores(scored, chances, warnings),
        _stations(scored, warnings),
        _calibration(scored, chances),
    )
    return ["\n".join(lines) for lines in parts]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path, help="a folder of CSV files as `decode` writes them")
    parser.add_argument("--write", action="store_true", help=f"replace {FITTED.name}")
    arguments = parser.parse_args()
    stretches = scoring.read_records(arguments.records)
    if len({stretch.station for stretch in stretches}) < 2:
        parser.error(f"{arguments.records} must hold records of two stations or more")
    cases = scoring.cases_of(stretches, scoring.FITTED_LIMITS)
    print(*tables(cases), sep="\n\n")
    if arguments.write:
        FITTED.write_text(module_text(*scoring.fit_with_threshold(cases)), "utf-8")


if __name__ == "__main__":
    main()
