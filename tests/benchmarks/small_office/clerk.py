"""Someone who enters one new customer after another, over HTTP."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from itertools import count
from threading import Event
from urllib.parse import urlencode

from django.test import Client

from tests.factories import ADDRESS

FORM = "/admin/customers/customer/add/"
# Not so often that the jobs would never reach their full stride.
SECONDS_BETWEEN = 0.7


class Clerk:
    def __init__(self, user, port):
        browser = Client()
        browser.force_login(user)
        self.port, self.cookies = port, {name: one.value for name, one in browser.cookies.items()}
        self.serials = count(1)

    def _ask(self, method, fields=None):
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        headers = {"Cookie": cookies, "Content-Type": "application/x-www-form-urlencoded"}
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=180)) as web:
            web.request(method, FORM, fields and urlencode(fields), headers)
            response = web.getresponse()
            self.cookies |= dict(re.findall(r"(csrftoken)=(\w+)", response.getheader("Set-Cookie", "")))
            return response.status, response.read().decode()

    def save(self):
        """Gives the seconds from sending the form to its answer."""
        _, page = self._ask("GET")
        hidden = dict(re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', page))
        serial = next(self.serials)
        typed = {"number": f"N{serial}", "name": f"Nowy {serial}", "kind": "person", "country": "PL"}
        began = time.perf_counter()
        status, page = self._ask("POST", hidden | ADDRESS | typed)
        assert status == 302, (status, re.findall(r"errorlist.*", page))
        return time.perf_counter() - began

    @contextmanager
    def saving(self):
        """Gives a list, which holds the seconds of every save once the block has ended."""
        waits, enough = [], Event()

        def keep_saving():
            waits.append(self.save())
            while not enough.wait(SECONDS_BETWEEN):
                waits.append(self.save())

        with ThreadPoolExecutor(1) as threads:
            saves = threads.submit(keep_saving)
            try:
                yield waits
            finally:
                enough.set()
            saves.result()
