import gc


def collect_garbage_seldom() -> None:
    """For a started server or worker. Each full collection would go through all of Django, and hold up the work."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(100_000, 2, 2)


def collect_garbage_in_short_pauses() -> None:
    """For the web server, where one long collection would hold up somebody's page."""
    collect_garbage_seldom()
    gc.set_threshold(10_000, 5, 20)
