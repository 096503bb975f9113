"""Functions for a process's `prepare`."""

from celery import Task, current_app

from taryfikator.common.tables import tasks as table_tasks

_send = Task.apply_async


def send_twice(*args, **kwargs):
    _send(*args, **kwargs)
    return _send(*args, **kwargs)


def deliver_twice():
    Task.apply_async = send_twice


def sweep_often():
    current_app.conf.beat_schedule = {"jobs.sweep": current_app.conf.beat_schedule["jobs.sweep"]}
    current_app.conf.beat_schedule["jobs.sweep"]["schedule"] = 0.5


def import_in_pairs():
    table_tasks.BATCH = 2
