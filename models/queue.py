"""The contract between those who send messages and the workers. A message is one job id, and only a nudge."""

import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

from models.broker_address import read_address
from models.errors import CutbenchError, LastingFault
from models.text import without_passwords

QUEUE = "cutbench"
TASK = "cutbench.work"
_STRAY_MESSAGES_LAST_S = 3600
_REMEDIES = {
    r"certificate.verify.failed|hostname mismatch": (
        "Name its authority with ?ssl_ca_certs=FILE on the URL, or skip the check with ?ssl_cert_reqs=none"
    ),
    r"certificate.required|unknown.ca": "Add ?ssl_certfile=FILE&ssl_keyfile=FILE to the URL",
    r"wrong.version.number|record.layer.failure": "It does not encrypt, so write redis:// in place of rediss://",
    r"NOPERM|no permissions": "Its administrator can allow that with: ACL SETUSER NAME ~* &* +@all -@dangerous",
    r"WRONGPASS|NOAUTH|invalid (username-)?password|authenticat|without any password|no password is set": (
        "Check the user and the password in --broker or CUTBENCH_BROKER"
    ),
    r"DB index is out of range|Database is int between": "End the URL with the number of a database, such as /0",
    r"unknown command|cluster mode|MOVED|CROSSSLOT|Protocol Error": "It must be one Redis 6.2 or later, or Valkey",
    r"protected mode": "Give it a password",
}


class BrokerDown(CutbenchError):
    pass


class Queue:
    """The sending end. It speaks Celery's protocol through kombu, so no other project's Celery settings reach it."""

    def __init__(self, url: str) -> None:
        self._url, self._address = url, read_address(url)
        self._connection: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if connection := self._connection:
            self._connection = None
            with suppress(Exception):  # it may be broken in any way, and is not needed again
                connection.release()

    def nudge(self, job_ids: Iterable[int], queue: str = QUEUE) -> None:
        with self._channel() as channel:
            producer = self._connection.Producer(channel)
            for job_id in job_ids:
                task_id = str(uuid.uuid4())
                headers = {"lang": "py", "task": TASK, "id": task_id, "argsrepr": f"({job_id},)", "kwargsrepr": "{}"}
                body: Any = ([job_id], {}, {})
                producer.publish(body, queue, serializer="json", headers=headers, correlation_id=task_id, retry=False)
            if queue != QUEUE:  # a worker's own, which nobody empties once that worker is killed
                channel.client.expire(queue, _STRAY_MESSAGES_LAST_S)

    def waiting(self, queue: str = QUEUE) -> int:
        with self._channel() as channel:
            return channel.client.llen(queue)

    def free_clients(self) -> int | None:
        """None if the server does not say."""
        from redis.exceptions import ResponseError

        with self._channel() as channel, suppress(ResponseError, KeyError):
            clients = channel.client.info("clients")
            return clients["maxclients"] - clients["connected_clients"]
        return None

    def require_worker_rights(self) -> bool:
        """Try what Celery will do, which would retry a refusal for ever. Returns whether channels may be used too."""
        from redis.exceptions import NoPermissionError

        with self._channel() as channel:
            client, probe = channel.client, f"{QUEUE}.{uuid.uuid4().hex}"
            client.pipeline().lpush(probe, "").brpop([probe], 1).execute()
            client.pipeline().srem(f"_kombu.binding.{QUEUE}", probe).hdel(channel.unacked_key, probe).execute()
            client.zrange(channel.unacked_index_key, 0, 0, byscore=True)  # new in Redis 6.2
            try:
                client.publish(probe, "")
            except NoPermissionError:
                return False
            return True

    @contextmanager
    def _channel(self) -> Iterator[Any]:
        from kombu import Connection
        from kombu.exceptions import KombuError
        from redis import RedisError

        try:
            if not self._connection:
                url, options, tls = self._address
                self._connection = Connection(url, transport_options=options, ssl=tls or False)
                self._connection.ensure_connection(max_retries=0)
            yield self._connection.default_channel
        except (KombuError, RedisError, OSError, ValueError) as error:
            self.__exit__()
            cause = str(error).rstrip(".")
            for words, remedy in _REMEDIES.items():
                if re.search(words, cause, re.IGNORECASE):
                    refusal = f"the broker at {without_passwords(self._url)} cannot be used ({cause}). {remedy}"
                    raise LastingFault(refusal) from None
            raise BrokerDown(without_passwords(f"cannot reach the broker at {self._url} ({cause})")) from None
