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
            # Short runs of failures: a long one would only wait out the back-off.
            for failures in ([429, 500, HANG], [429, 500], [429, 500]):
                receiver.script += [*chance.sample(failures, len(failures)), 200]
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


def test_200_alerts_leave_everyone_with_the_latest_state_and_no_evacuation_untold(
    serve, anemometer, webhook
):
    chance = random.Random(7)
    tents = [f"tent{n}" for n in range(10)]
    more = "".join(f'[[structures]]\nid = "{tent}"\n{LIMIT}\n' for tent in tents)
    with closing(WebhookReceiver()) as second:
        receivers = webhook, second
        for receiver in receivers:
            receiver.script = chance.choices([200, 429, 500, HANG], [14, 3, 3, 1], k=20)
        more += "".join(map(hook, receivers)) + "[rules]\nquiet_minutes = 0.001"
        anemometer.blow(1)
        service = serve(site_text(anemometer.source, structure=LIMIT, more=more))
        levels, heard_before_order = {}, {}
        for number in range(200):
            tent = chance.choice(tents)
            if levels.get(tent) == "evacuate":
                wait_for(lambda t=tent: service.act("all-clear", t).status_code == 200)
                levels[tent] = "normal"
            else:
                heard_before_order[tent] = [len(each.received) for each in receivers]
                assert service.act("evacuate", tent).status_code == 200
                levels[tent] = "evacuate"
            if number % 67 == 40:
                service.kill()
                service.start()

        def is_up_to_date(place, receiver):
            for tent, level in levels.items():
                since = receiver.received[heard_before_order[tent][place] :]
                about = [body for body in since if tent in body["structures"]]
                # An evacuation that ended during an outage is named in the message of its end.
                named = (b["level"] == "evacuate" or "was evacuated" in b["text"] for b in about)
                if not (any(named) and about[-1]["level"] == level):
                    return False
            return True

        wait_for(lambda: all(is_up_to_date(*pair) for pair in enumerate(receivers)), 120)
