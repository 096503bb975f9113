from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from taryfikator.common.admin.pages import page
from taryfikator.office.first_steps import OPTIONAL, set_skipped


@page("first-steps/skip/", permission="customers.add_customer", methods=["POST"])
def skip_step(request: HttpRequest) -> HttpResponse:
    if (step := request.POST.get("step")) not in OPTIONAL:
        raise Http404
    set_skipped(step=step, skipped="back" not in request.POST)
    return redirect("admin:index")
