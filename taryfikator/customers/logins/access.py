from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser, User
from django.db.models import Q, QuerySet

from taryfikator.customers.models import Customer


def customer_logins() -> QuerySet[User]:
    """Never staff: the portal asks for no second factor, so it must not be a way round one."""
    return User.objects.filter(~Q(portal_accesses=None), is_active=True, is_staff=False, is_superuser=False)


def customers_of(user: AbstractBaseUser | AnonymousUser) -> QuerySet[Customer]:
    """The accounts that a login holds. A visitor, a blocked login and staff hold none."""
    return Customer.objects.filter(portal_accesses__user__in=customer_logins().filter(pk=user.pk or 0))


def login_named(name: str) -> User | None:
    """By its e-mail address or its username, in any case."""
    return customer_logins().filter(Q(email__iexact=name) | Q(username__iexact=name)).order_by("pk").first()
