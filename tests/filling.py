"""A page's form, filled in and sent as a browser would."""

from collections import defaultdict
from urllib.parse import urljoin

from lxml import html


class OpenForm:
    """The first form in the page's content, or the one with that button."""

    def __init__(self, client, url, button="", *, response=None):
        page = html.fromstring((response or client.get(url)).content.decode())
        forms = page.xpath("//*[@id='content']//form[@method='post']")
        form = next(one for one in forms if button in one.text_content())
        self.client, self.url, self.values = client, urljoin(url, form.action or ""), defaultdict(list)
        for name, value in form.form_values():
            self.values[name].append(value.removeprefix("\n"))

    def send(self, follow=False, **typed):
        return self.client.post(self.url, {**self.values, **typed}, follow=follow)

    def shown_again(self, response):
        return OpenForm(self.client, self.url, response=response)


def text_of(response):
    return " ".join(html.fromstring(response.content.decode()).text_content().split())
