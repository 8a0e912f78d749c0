import httpx
import pytest

from tests.home import Home
from tests.signals import an_epoch


@pytest.mark.system
def test_thirty_days_offline_are_kept_and_then_sent(tmp_path):
    home, count, sizes = Home(tmp_path, []), 30 * 6 * 2880, []

    def fill():
        with home.gateway.spool.transaction():
            rows = [(an_epoch().model_dump_json(),)] * count
            home.gateway.spool._db.executemany("INSERT INTO epochs (epoch) VALUES (?)", rows)

    def accept(request):
        if request.method == "POST":
            sizes.append(request.content.count(b'"site"'))
            return httpx.Response(200, json={"committed": sizes[-1]})
        return None

    home.answer = lambda request: httpx.Response(503)
    assert home.live(fill, 60).status.backlog_epochs == count
    assert (tmp_path / "spool-p.db").stat().st_size < 450e6
    home.answer = accept
    assert home.live(60).status.backlog_epochs == 0
    assert (sum(sizes), max(sizes)) == (count, 500)
