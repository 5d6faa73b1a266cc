"""A UDP port or a broker's topics, where several senders and stations may be heard."""

from dataclasses import replace
from urllib.parse import quote

from windguard.language import Phrase, phrase
from windguard.sensors.probe import guesses
from windguard.sensors.probe.findings import Finding, Question, Result
from windguard.sensors.probe.listener import MOST_STREAMS, Listener, Search
from windguard.sensors.probe.target import MQTT, Target, origin

NEWCOMER_SECONDS = 20.0
"""How long to wait for one more station. Most radio stations send every 12 to 18 s."""
_PASSWORD = Question("password", phrase("probe.ask_password"))


def probe_messages(target: Target, search: Search) -> Result:
    address = target.address
    broker = address.scheme in MQTT
    wildcard = broker and bool(set(address.path) & {"#", "+"})

    def source_of(sender: str) -> str:
        return f"{origin(address)}/{quote(sender, safe='/:$,=')}" if broker else address.shown

    def done(heard: Listener) -> bool:
        fits = [trial for _, trial in heard.fits()]
        if wildcard or any(trial.guess.format in guesses.RADIO for trial in fits):
            live = any(trial.live for trial in fits)
            return live and heard.seconds_without_newcomer > NEWCOMER_SECONDS
        return heard.sure

    tried = guesses.passive(address.scheme)
    heard = Listener(search, tried, source_of, done, any_topic=wildcard)
    problem = heard.run(target.transport())
    findings = sorted(heard.findings(), key=lambda finding: (finding.retained, finding.source))
    problems: list[Phrase] = []
    if problem:
        own = {"link.port_taken": "probe.port_taken", "link.login_refused": "probe.login_refused"}
        problems.append(replace(problem, key=own.get(problem.key, problem.key)))
    elif heard.overflowed:
        problems.append(phrase("probe.too_many", most=MOST_STREAMS))
    elif not findings and heard.head:
        no_topic = phrase("probe.no_wind_topic", source=address.shown)
        problems.append(no_topic if wildcard else heard.why_no_wind(address.shown))
    elif not findings:
        key = "probe.silent_topic" if broker else "probe.silent_port"
        problems.append(phrase(key, source=address.shown))
    return Result(tuple(_with_login(finding, target) for finding in findings), tuple(problems))


def _with_login(finding: Finding, target: Target) -> Finding:
    given = {key: value for key, value in target.settings if value is not None}
    questions = (*finding.questions, _PASSWORD) if "password" in given else finding.questions
    login = {
        key: value if isinstance(value, str) else str(value.absolute())
        for key, value in given.items()
        if key != "password"
    }
    return replace(finding, keys={**finding.keys, **login}, questions=questions)
