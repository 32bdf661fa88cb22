import socket

import pytest

from cutbench.web.app import create_app
from models.store.database import Database


@pytest.mark.parametrize(
    "listen_on, host, status",
    [
        ("127.0.0.1", "localhost:8050", 200),
        ("127.0.0.1", "example.org", 400),
        ("127.0.0.1", "tunnel.test", 200),
        ("0.0.0.0", "127.0.0.1:8050", 200),
        ("0.0.0.0", "192.0.2.7:8050", 200),
        ("0.0.0.0", socket.gethostname(), 200),
        ("0.0.0.0", "example.org:8050", 400),
    ],
)
def test_the_dashboard_answers_only_to_its_own_names_wherever_it_listens(tmp_path, listen_on, host, status):
    """The test client calls the app directly, and opens no socket."""
    with Database.open(tmp_path / "a.db", create=True) as database:
        client = create_app(database, listen_on, ["Tunnel.test"]).test_client()
        assert client.get("/progress", headers={"Host": host}).status_code == status
