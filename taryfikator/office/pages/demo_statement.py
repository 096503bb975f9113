from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone

from taryfikator.common.admin.pages import download, page
from taryfikator.demo import is_demo
from taryfikator.demo.statements import todays_statement


@page("demo/statement.sta", permission="billing.add_statementfile")
def download_statement(request: HttpRequest) -> HttpResponse:
    if not is_demo():
        raise Http404
    return download(todays_statement(timezone.localdate()), "wyciag.sta", "text/plain; charset=iso-8859-2")
