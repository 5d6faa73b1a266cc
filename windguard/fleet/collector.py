"""Takes the sites' reports from the firm's broker, stores them, and only then sends receipts."""

import logging
import threading
from collections import deque
from typing import Any, Self

import psycopg

from windguard.errors import UserError
from windguard.fleet.config import SITE_ID
from windguard.fleet.link import Link
from windguard.fleet.messages import LARGEST_PACKED, Report, down_topic, pack, unpack, up_topic
from windguard.fleet.schema import prepare
from windguard.fleet.storing import store

USER = "collector"
# A site that floods loses its own oldest messages, and holds up no other.
WAITING_PER_SITE = 4
LOOK_SECONDS = 1.0

logger = logging.getLogger(__name__)


class Collector:
    def __init__(self, database_url: str, host: str, port: int, password: str | None) -> None:
        self._url, self._broker = database_url, (host, port, USER, password)
        self._link = Link(up_topic("+"), self._deliver)
        self._changed = threading.Condition()
        self._waiting: dict[str, deque[bytes]] = {}
        self._stopping = False
        self._storing = True
        self._troubles: dict[str, str | None] = {}
        self._thread = threading.Thread(target=self._run, name="collector", daemon=True)

    def __enter__(self) -> Self:
        try:
            self._connection = self._connect()
        except psycopg.Error as error:
            raise UserError(f"cannot use the database: {_explain(error)}.") from None
        self._link.open(*self._broker)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._stopping = True
            self._changed.notify()
        self._thread.join()
        self._link.close()
        self._connection.close()

    def healthy(self) -> bool:
        return self._link.up and self._storing and self._thread.is_alive()

    def _connect(self) -> psycopg.Connection[Any]:
        connection = psycopg.connect(
            self._url, autocommit=True, connect_timeout=5, tcp_user_timeout=15_000
        )
        try:
            connection.execute("SET statement_timeout = '30s'")
            prepare(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def _deliver(self, topic: str, payload: bytes) -> None:
        # The broker lets a site write under its own id only, so the topic says who it is.
        site = topic.split("/")[1]
        if SITE_ID.fullmatch(site):
            with self._changed:
                waiting = self._waiting.setdefault(site, deque(maxlen=WAITING_PER_SITE))
                waiting.append(payload[: LARGEST_PACKED + 1])
                self._changed.notify()

    def _run(self) -> None:
        while not self._stopping:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._stopping, LOOK_SECONDS)
                turn, self._waiting = self._waiting, {}
            try:
                if self._connection.closed:
                    self._connection = self._connect()
                    self._storing = True
                for site, payloads in turn.items():
                    for payload in payloads:
                        self._handle(site, payload)
            except psycopg.Error as error:
                # What was waiting gets no receipt, so the sites will send it again.
                self._storing = False
                self._tell("The database", _explain(error))
                with self._changed:
                    self._changed.wait_for(lambda: self._stopping, LOOK_SECONDS)
            self._tell("The broker", self._broker_trouble())

    def _handle(self, site: str, payload: bytes) -> None:
        try:
            receipt = store(self._connection, site, unpack(Report, payload))
        except (ValueError, psycopg.DataError, psycopg.errors.ProgramLimitExceeded) as error:
            why = str(error) if isinstance(error, ValueError) else "the database refused it"
            self._tell(f"Site {site}", f"a message was dropped: {why}")
            return
        self._storing = True
        self._tell("The database", None)
        self._link.send(down_topic(site), pack(receipt))

    def _broker_trouble(self) -> str | None:
        if self._link.refused:
            return f"it refuses the user {USER}; check WINDGUARD_BROKER_PASSWORD"
        return None if self._link.up else "no connection; check Mosquitto and --broker"

    def _tell(self, subject: str, trouble: str | None) -> None:
        """Logs a trouble when it begins and ends, and not each time that it is met."""
        if self._troubles.get(subject) != trouble:
            self._troubles[subject] = trouble
            logger.warning("%s: %s", subject, trouble or "in order again")


def _explain(error: psycopg.Error) -> str:
    """Only the server's own words are passed on: the driver's may quote the password."""
    if error.sqlstate:
        return f"{error.diag.message_primary}; check PostgreSQL and this user's rights"
    if isinstance(error, psycopg.OperationalError):
        return "no connection; check that PostgreSQL runs, and the names and password in --database"
    return "--database is not a PostgreSQL address; write postgresql://USER@HOST/NAME"
