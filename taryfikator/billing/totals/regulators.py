from django.contrib.auth.models import Group, Permission

NAME = "Regulator"
PERMISSIONS = ("tariffs.view_tariffversion", "tariffs.add_remark", "billing.view_tarifftotal")


def regulators() -> Group:
    """The group whose members review tariffs. They see no draft and no person, and can add only remarks."""
    group, _ = Group.objects.get_or_create(name=NAME)
    names = (name.split(".") for name in PERMISSIONS)
    group.permissions.set(
        Permission.objects.get(content_type__app_label=app, codename=codename) for app, codename in names
    )
    return group
