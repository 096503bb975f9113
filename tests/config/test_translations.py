import re

from scripts.messages import messages_by_area, translations


def test_every_message_has_its_polish_and_none_is_left_over():
    """`python -m scripts.messages` brings the .po files in step."""
    used = {source for sources in messages_by_area().values() for source in sources}

    assert used == set(translations())


def test_translations_keep_their_placeholders():
    def placeholders(text):
        return set(re.findall(r"%\(\w+\)s|%.", text))

    for source, entry in translations().items():
        for text in entry.msgstr_plural.values() or [entry.msgstr]:
            assert placeholders(text) == placeholders(source.text) | placeholders(source.plural), source.text


def test_pages_are_polish_until_english_is_chosen(admin_client):
    assert "Na dziś" in admin_client.get("/admin/", headers={"accept-language": "en"}).text

    admin_client.post("/language/", {"language": "en"})

    assert "First steps" in admin_client.get("/admin/").text
