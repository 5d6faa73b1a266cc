import random
from contextlib import ExitStack, closing

from tests.support.basics import wait_for
from tests.support.service import site_text
from tests.support.webhook import HANG, WebhookReceiver

LIMIT = 'gust_limit = "20 m/s"'


def hook(receiver, keys=""):
    return f'[[alerts]]\ntype = "webhook"\nurl = "{receiver.url}"\n{keys}\n'


def heard(receiver, **wanted):
    return [body for body in receiver.received if wanted.items() <= body.items()]


def test_an_alarm_repeats_and_escalates_across_a_restart(serve, anemometer, webhook):
    with closing(WebhookReceiver()) as second, closing(WebhookReceiver()) as third:
        routes = hook(webhook, "repeat_minutes = 0.01") + hook(second, "after_minutes = 0.1")
        routes += hook(third, "after_minutes = 60")
        anemometer.blow(25)
        service = serve(site_text(anemometer.source, structure=LIMIT, more=routes))
        (repeat,) = wait_for(lambda: heard(webhook, repeat=1))
        assert repeat["id"] != webhook.received[0]["id"]
        service.kill()
        service.start()
        wait_for(lambda: heard(second, kind="rise", level="evacuate", repeat=0))
        assert service.act("acknowledge").status_code == 200
        wait_for(lambda: heard(webhook, kind="acknowledged") and heard(second, kind="acknowledged"))
        assert third.attempts == []


def test_50_evacuations_to_4_recipients_outlast_time_outs_429s_500s_and_kill_9(
    serve, anemometer, webhook
):
    chance = random.Random(5)
    # Each wind is the limit of ten more tents.
    limits = {f"tent{n}": 10 + 2 * (n // 10) for n in range(50)}
    tents = "".join(
        f'[[structures]]\nid = "{tent}"\ngust_limit = "{limit} m/s"\n'
        for tent, limit in limits.items()
    )
    with ExitStack() as stack:
        receivers = [webhook, *(stack.enter_context(closing(WebhookReceiver())) for _ in range(3))]
        for receiver in receivers:
            receiver.script = chance.choices([200, 429, 500, HANG], [6, 3, 3, 1], k=10)
        more = tents + "".join(map(hook, receivers))
        anemometer.blow(1)
        service = serve(site_text(anemometer.source, structure=LIMIT, more=more))
        for step, wind in enumerate(range(11, 20, 2), 1):
            anemometer.blow(wind)
            wait_for(lambda n=step * 10: service.structure(n)["level"] == "evacuate")
            if step % 2 == 0:
                service.kill()
                service.start()

        def has_every_evacuation_last(receiver):
            first_copies = {}
            for body in list(receiver.received):
                first_copies.setdefault(body["id"], body)
            last = {t: one["level"] for one in first_copies.values() for t in one["structures"]}
            return all(last.get(tent) == "evacuate" for tent in limits)

        wait_for(lambda: all(map(has_every_evacuation_last, receivers)), 50)
