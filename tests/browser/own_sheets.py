"""Importing a spreadsheet whose headings are the operator's own."""

from openpyxl import Workbook

from tests.browser.steps import press


def write_sheet(path, *rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def import_own_sheet(page, path, *, meanings=None, for_all=None, same_as=None):
    """From an import's page to stored rows, in three page loads. Gives the preview's text.

    `meanings` overrule the guesses, by the file's headings. `for_all` gives one value for each column that the
    file lacks, and `same_as` a heading to copy it from, both by our labels. A list's one item is chosen.
    """
    page.locator("[name=import_file]").set_input_files(path)
    press(page, "Pokaż podgląd")
    form = page.locator("form[data-matching]")
    form.wait_for(state="attached")
    for closed in page.locator("#content details").all():
        closed.evaluate("details => details.open = true")
    for heading, label in (meanings or {}).items():
        form.locator("table").get_by_label(heading, exact=True).select_option(label=label)
    for label, value in (for_all or {}).items():
        field = form.locator("[data-missing]").get_by_label(label, exact=True)
        if isinstance(value, list):
            field.select_option(label=value[0])
        else:
            field.fill(value)
    for label, heading in (same_as or {}).items():
        form.get_by_label(f"{label}: albo to samo co w kolumnie").select_option(label=heading)
    with page.expect_navigation():
        press(page, "Odczytaj w ten sposób")
    preview = page.locator("#content").inner_text()
    assert "Zatwierdź import" in preview, preview
    with page.expect_navigation():
        press(page, "Zatwierdź import")
    return preview
