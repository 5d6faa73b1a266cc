"""The planning page: the answer first, then each structure's wind and months."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from importlib.resources import files

from windguard.language import Voice, Wind
from windguard.monitor.specs import StructureSpec
from windguard.replay import NO_DATE
from windguard.reports.planning.chart import Chart
from windguard.reports.planning.study import Case, Month, Study
from windguard.reports.planning.words import Words, badge, duration, label
from windguard.units import format_number

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


@dataclass(frozen=True)
class Source:
    site: str
    file: str
    sensor_height: float


def page(study: Study, source: Source, voice: Voice) -> str:
    words = Words(voice)
    chart = Chart(study, words)
    style = (files(__package__) / "page.css").read_text("utf-8")
    answers = (_answer(each, cases, study, words) for each, cases in study.structures)
    details = (
        f"<section><h2>{escape(each.name)}</h2>{chart.figure(cases)}"
        f"{_months(cases, study, words)}</section>"
        for each, cases in study.structures
    )
    assumed = "".join(f"<li>{text}</li>" for text in _assumptions(study, source, words))
    return "\n".join(
        [
            f'<!doctype html><html lang="{voice.language}"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{words('title', site=source.site)}</title><style>{style}</style></head><body>",
            f"<h1>{words('title', site=source.site)}</h1>",
            f'<p class="note">{" ".join(_period(study, source, words))}</p>',
            *answers,
            chart.shapes(),
            *details,
            f"<section><h2>{words('assumed')}</h2><ul>{assumed}</ul></section></body></html>\n",
        ]
    )


def _period(study: Study, source: Source, words: Words) -> Iterator[str]:
    start, end = (f"{study.time_at(at):%Y-%m-%d %H:%M}" for at in (0, study.end))
    yield words("period", file=source.file, start=start, end=end, zone=words.voice.zone)
    yield words("highest", gust=Wind(max(study.gusts.values)))
    if missing := sum(study.missing.values()):
        yield f"<strong>{words('missing', time=duration(missing))}</strong>"
    for structure in study.left_out:
        yield words("left_out", structure=structure.name, sensor=study.sensor)


def _cost(case: Case) -> tuple[float, int]:
    return case.all_closed, case.all_evacuations


def _verdict(cases: list[Case], words: Words) -> str:
    """The planned state against the best that a crew can reach, or else against the worst."""
    rated = [case for case in cases if case.rated]
    if not rated:
        return words("none_rated")
    planned = next((case for case in rated if case.planned), max(rated, key=_cost))
    better = [case for case in rated if _cost(case) < _cost(planned)]
    if better:
        weak, strong = planned, min(better, key=lambda c: (c.state.work is None, _cost(c)))
    else:
        weak, strong = max(rated, key=_cost), planned
    closed, count = duration(strong.all_closed), strong.all_evacuations
    if _cost(weak) != _cost(strong):
        return words(
            "saved_time" if count == weak.all_evacuations else "saved",
            strong=label(strong),
            weak=label(weak),
            saved=duration(weak.all_closed - strong.all_closed),
            count=count,
            weak_count=weak.all_evacuations,
        )
    if not count:
        return words("never_closed" if len(rated) == len(cases) else "never_closed_if_rated")
    return words("no_difference" if len(rated) > 1 else "closed_for", closed=closed, count=count)


def _answer(structure: StructureSpec, cases: list[Case], study: Study, words: Words) -> str:
    longest = max(case.all_closed for case in cases) or 1.0
    rows = "".join(
        f'<tr><th scope="row">{badge(number)} {words.say(label(case))}'
        f"<small>{' · '.join(_remarks(case, len(cases), study, words))}</small></th>"
        f"<td>{case.all_evacuations}</td><td>{words.say(duration(case.all_closed))}"
        f'<i class="bar" style="width:{case.all_closed / longest:.1%}"></i></td></tr>'
        for number, case in enumerate(cases, 1)
    )
    heads = "".join(f"<th>{words(key)}</th>" for key in ("state", "evacuations", "closed"))
    return (
        f'<article><h2>{escape(structure.name)}</h2><p class="verdict">{_verdict(cases, words)}</p>'
        f"<table><thead><tr>{heads}</tr></thead><tbody>{rows}</tbody></table></article>"
    )


def _remarks(case: Case, states: int, study: Study, words: Words) -> Iterator[str]:
    if not case.rated:
        yield f"<strong>{words('precaution')}</strong>"
    if case.planned and states > 1:
        yield words("planned")
    unit, limits = words.voice.unit, case.state.limits[study.sensor]
    for key, speeds in (
        ("gust_limit", sorted(limit.gust for limit in limits if limit.gust)),
        ("mean_limit", sorted(limit.mean for limit in limits if limit.mean)),
    ):
        if speeds:
            ends = dict.fromkeys(format_number(speed, unit) for speed in (speeds[0], speeds[-1]))
            yield f"{words(key)} {'&ndash;'.join(ends)}&nbsp;{unit}"
    if case.cut_short:
        yield words("cut_short", count=case.cut_short)


def _months(cases: list[Case], study: Study, words: Words) -> str:
    def row(title: str, months: dict[Month, float]) -> str:
        missing = sum(study.missing[month] for month in months)
        unseen = 0 < sum(months.values()) <= missing + 1e-6
        cells = []
        for case in cases:
            count = sum(case.evacuations[month] for month in months)
            closed = sum(case.closed[month] for month in months)
            if count or closed:
                cells.append(f"<b>{count}</b> <span>({words.say(duration(closed))})</span>")
            else:
                cells.append("?" if unseen else "0")
        cells.append(words.say(duration(missing)))
        return f'<tr><th scope="row">{title}</th>{"".join(f"<td>{c}</td>" for c in cells)}</tr>'

    months = study.months()
    heads = "".join(
        f'<th>{badge(number)} <span class="long">{words.say(label(case))}</span></th>'
        for number, case in enumerate(cases, 1)
    )
    rows = "".join(row(f"{y}-{m:02}", {(y, m): span}) for (y, m), span in months.items())
    return (
        f'<div class="months"><table><caption>{words("by_month")}</caption><thead><tr>'
        f"<th>{words('month')}</th>{heads}<th>{words('no_data')}</th></tr></thead>"
        f"<tbody>{rows}</tbody><tfoot>{row(words('total'), months)}</tfoot></table></div>"
    )


def _assumptions(study: Study, source: Source, words: Words) -> Iterator[str]:
    rules = study.rules
    yield words("assume_sensor", sensor=study.sensor, height=f"{source.sensor_height:g}")
    yield words("assume_state")
    yield words("assume_all_clear", quiet=duration(rules.quiet), share=round(rules.prepare * 100))
    yield words("assume_gap")
    yield words("assume_chart")
    if study.replay.start == NO_DATE:
        yield words("assume_no_date")
