import socket

from tests.support.basics import windguard
from windguard.demo import write_site


def test_a_port_in_use_is_explained_before_anything_starts(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        site = write_site(tmp_path, f"tcp://127.0.0.1:{port}")
        data = tmp_path / "data"
        result = windguard("run", site, "--host", "127.0.0.1", "--port", port, "--data", data)
    assert result.returncode == 2
    assert f"port {port}: the port is in use" in result.stderr
    assert "Traceback" not in result.stderr
    assert not data.exists()
