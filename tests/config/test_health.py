from datetime import timedelta

from django.db import OperationalError
from django.utils import timezone

from taryfikator.common.jobs import heartbeats
from taryfikator.common.jobs.models import Job


def all_alive():
    heartbeats.note_alive(heartbeats.roles(), timezone.now() - timedelta(seconds=30))


def test_a_healthy_installation(client, clerk):
    all_alive()
    response = client.get("/healthz")

    assert (response.status_code, response.json()["status"]) == (200, "ok")
    assert "Background work" not in clerk.get("/admin/").text


def test_a_silent_worker_shows_by_its_queue(client, clerk):
    all_alive()
    heartbeats.note_alive(["worker_pdf"], timezone.now() - timedelta(seconds=91))
    response, home = client.get("/healthz"), clerk.get("/admin/").text

    assert response.status_code == 503
    assert response.json() == {
        "status": "degraded",
        "database": True,
        "worker_main": True,
        "worker_pdf": False,
        "scheduler": True,
    }
    assert client.get("/healthz?only=web").status_code == 200
    assert "The worker for PDFs and e-mails is not running" in home
    assert "scheduler is not running" not in home


def test_a_lost_database(client, monkeypatch):
    def fail(now):
        raise OperationalError

    monkeypatch.setattr(heartbeats, "silent", fail)
    response = client.get("/healthz?only=web")

    assert (response.status_code, response.json()["database"]) == (503, False)


def test_the_home_page_counts_stalled_and_failed_jobs(clerk):
    all_alive()
    for state in ("running", "failed"):
        Job.objects.create(state=state, advanced_at=timezone.now() - timedelta(hours=1))

    [panel] = (one for one in clerk.get("/admin/").context["panels"] if one.title == "Background work")

    assert [entry[:2] for entry in panel.entries] == [("Jobs that stand still", 1), ("Jobs that failed", 1)]
