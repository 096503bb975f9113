import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import taryfikator.common.fields
import taryfikator.common.identifiers
import taryfikator.common.search
import taryfikator.tariffs.models.contents
import taryfikator.tariffs.models.rates


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Company",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("street", models.CharField(blank=True, max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="postcode", max_length=40, verbose_name="postcode"
                    ),
                ),
                ("city", models.CharField(blank=True, max_length=100, verbose_name="city")),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in files and web addresses.",
                        max_length=40,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("issues_invoices", models.BooleanField(default=False, verbose_name="issues invoices")),
                (
                    "nip",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="nip", max_length=40, verbose_name="NIP"
                    ),
                ),
                (
                    "bank_account",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="account", max_length=40, verbose_name="bank account"
                    ),
                ),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "invoice_footer",
                    models.CharField(
                        blank=True,
                        help_text="Such as the court register and share capital.",
                        max_length=400,
                        verbose_name="invoice footer",
                    ),
                ),
                (
                    "illegal_consumption_taxed",
                    models.BooleanField(
                        default=False,
                        help_text="Courts differ. Without VAT it is charged on a debit note, and with VAT on an invoice.",
                        verbose_name="VAT on illegal consumption",
                    ),
                ),
                (
                    "second_person_publishes",
                    models.BooleanField(default=True, verbose_name="a second person publishes tariffs"),
                ),
                (
                    "search_text",
                    taryfikator.common.search.SearchTextField(
                        default="", editable=False, sources=("name", "slug", "nip")
                    ),
                ),
                (
                    "sort_key",
                    taryfikator.common.search.SortKeyField(default="", editable=False, sources=("name",)),
                ),
            ],
            options={
                "verbose_name": "company",
                "verbose_name_plural": "companies",
                "ordering": ["-issues_invoices", "sort_key"],
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("ure", "URE decision"), ("board", "board resolution")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("number", models.CharField(max_length=250, verbose_name="number")),
                ("decided_on", models.DateField(blank=True, null=True, verbose_name="decided on")),
                ("bulletin", models.CharField(blank=True, max_length=250, verbose_name="bulletin")),
                ("published_on", models.DateField(blank=True, null=True, verbose_name="published on")),
                (
                    "approved_until",
                    models.DateField(blank=True, null=True, verbose_name="approves the tariff until"),
                ),
                (
                    "approved_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="or for so many months",
                    ),
                ),
                (
                    "no_latest_start",
                    models.BooleanField(default=False, verbose_name="sets no latest day for the start"),
                ),
                (
                    "file",
                    models.FileField(
                        blank=True,
                        upload_to="decisions",
                        validators=[django.core.validators.FileExtensionValidator(["pdf"])],
                        verbose_name="file",
                    ),
                ),
                ("appeal", models.CharField(blank=True, max_length=250, verbose_name="appeal")),
                (
                    "amends",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="tariffs.decision",
                        verbose_name="amends or extends",
                    ),
                ),
            ],
            options={
                "verbose_name": "decision",
                "verbose_name_plural": "decisions",
            },
        ),
        migrations.CreateModel(
            name="HistoricalCompany",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("street", models.CharField(blank=True, max_length=200, verbose_name="street and number")),
                (
                    "postcode",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="postcode", max_length=40, verbose_name="postcode"
                    ),
                ),
                ("city", models.CharField(blank=True, max_length=100, verbose_name="city")),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in files and web addresses.", max_length=40, verbose_name="code"
                    ),
                ),
                ("issues_invoices", models.BooleanField(default=False, verbose_name="issues invoices")),
                (
                    "nip",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="nip", max_length=40, verbose_name="NIP"
                    ),
                ),
                (
                    "bank_account",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="account", max_length=40, verbose_name="bank account"
                    ),
                ),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "invoice_footer",
                    models.CharField(
                        blank=True,
                        help_text="Such as the court register and share capital.",
                        max_length=400,
                        verbose_name="invoice footer",
                    ),
                ),
                (
                    "illegal_consumption_taxed",
                    models.BooleanField(
                        default=False,
                        help_text="Courts differ. Without VAT it is charged on a debit note, and with VAT on an invoice.",
                        verbose_name="VAT on illegal consumption",
                    ),
                ),
                (
                    "second_person_publishes",
                    models.BooleanField(default=True, verbose_name="a second person publishes tariffs"),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical company",
                "verbose_name_plural": "historical companies",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalDecision",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("ure", "URE decision"), ("board", "board resolution")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("number", models.CharField(max_length=250, verbose_name="number")),
                ("decided_on", models.DateField(blank=True, null=True, verbose_name="decided on")),
                ("bulletin", models.CharField(blank=True, max_length=250, verbose_name="bulletin")),
                ("published_on", models.DateField(blank=True, null=True, verbose_name="published on")),
                (
                    "approved_until",
                    models.DateField(blank=True, null=True, verbose_name="approves the tariff until"),
                ),
                (
                    "approved_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="or for so many months",
                    ),
                ),
                (
                    "no_latest_start",
                    models.BooleanField(default=False, verbose_name="sets no latest day for the start"),
                ),
                (
                    "file",
                    models.TextField(
                        blank=True,
                        max_length=100,
                        validators=[django.core.validators.FileExtensionValidator(["pdf"])],
                        verbose_name="file",
                    ),
                ),
                ("appeal", models.CharField(blank=True, max_length=250, verbose_name="appeal")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "amends",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.decision",
                        verbose_name="amends or extends",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical decision",
                "verbose_name_plural": "historical decisions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalStatutoryFigure",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("charge", models.SlugField(db_index=False, max_length=40, verbose_name="what it is")),
                ("when", models.JSONField(blank=True, default=dict, verbose_name="conditions")),
                ("valid_from", models.DateField(blank=True, null=True, verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(blank=True, null=True, verbose_name="value"),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=taryfikator.tariffs.models.rates.unit_choices,
                        max_length=10,
                        verbose_name="per",
                    ),
                ),
                ("unconfirmed", models.BooleanField(default=False, verbose_name="unconfirmed")),
                ("example", models.BooleanField(default=False, verbose_name="only an example")),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                ("clause", models.CharField(max_length=100, verbose_name="source")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical statutory figure",
                "verbose_name_plural": "historical statutory figures",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalTariff",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in files and web addresses.", max_length=40, verbose_name="code"
                    ),
                ),
                (
                    "scope",
                    models.CharField(
                        choices=[
                            ("sale", "sale"),
                            ("distribution", "distribution"),
                            ("both", "sale and distribution"),
                        ],
                        max_length=20,
                        verbose_name="covers",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff",
                "verbose_name_plural": "historical tariffs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="StatutoryFigure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("charge", models.SlugField(db_index=False, max_length=40, verbose_name="what it is")),
                ("when", models.JSONField(blank=True, default=dict, verbose_name="conditions")),
                ("valid_from", models.DateField(blank=True, null=True, verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(blank=True, null=True, verbose_name="value"),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=taryfikator.tariffs.models.rates.unit_choices,
                        max_length=10,
                        verbose_name="per",
                    ),
                ),
                ("unconfirmed", models.BooleanField(default=False, verbose_name="unconfirmed")),
                ("example", models.BooleanField(default=False, verbose_name="only an example")),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                ("clause", models.CharField(max_length=100, verbose_name="source")),
            ],
            options={
                "verbose_name": "statutory figure",
                "verbose_name_plural": "statutory figures",
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                        name="statutoryfigure_dates_in_order",
                        violation_error_message="The end is before the start.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in files and web addresses.",
                        max_length=40,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                (
                    "scope",
                    models.CharField(
                        choices=[
                            ("sale", "sale"),
                            ("distribution", "distribution"),
                            ("both", "sale and distribution"),
                        ],
                        max_length=20,
                        verbose_name="covers",
                    ),
                ),
                (
                    "company",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tariffs",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff",
                "verbose_name_plural": "tariffs",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalTariffVersion",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in files and web addresses.", max_length=40, verbose_name="code"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "draft"),
                            ("submitted", "submitted"),
                            ("approved", "approved"),
                            ("published", "published"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("valid_from", models.DateField(blank=True, null=True, verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                ("extended_to", models.DateField(editable=False, null=True, verbose_name="extended to")),
                ("gross_prices", models.BooleanField(default=False, verbose_name="prices include VAT")),
                (
                    "clock",
                    models.CharField(
                        choices=[("local", "local time"), ("winter", "winter time all year")],
                        default="local",
                        max_length=10,
                        verbose_name="zone clocks keep",
                    ),
                ),
                (
                    "other_cycles_by_contract",
                    models.BooleanField(default=False, verbose_name="a contract may set another cycle"),
                ),
                ("example", models.BooleanField(default=False, verbose_name="only an example")),
                ("zone_names", models.JSONField(blank=True, default=dict, verbose_name="names of own zones")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "decision",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.decision",
                        verbose_name="decision",
                    ),
                ),
                (
                    "extension",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.decision",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff version",
                "verbose_name_plural": "historical tariff versions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="TariffVersion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                (
                    "slug",
                    models.SlugField(
                        help_text="Used in files and web addresses.",
                        max_length=40,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "draft"),
                            ("submitted", "submitted"),
                            ("approved", "approved"),
                            ("published", "published"),
                        ],
                        default="draft",
                        editable=False,
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("valid_from", models.DateField(blank=True, null=True, verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                ("extended_to", models.DateField(editable=False, null=True, verbose_name="extended to")),
                ("gross_prices", models.BooleanField(default=False, verbose_name="prices include VAT")),
                (
                    "clock",
                    models.CharField(
                        choices=[("local", "local time"), ("winter", "winter time all year")],
                        default="local",
                        max_length=10,
                        verbose_name="zone clocks keep",
                    ),
                ),
                (
                    "other_cycles_by_contract",
                    models.BooleanField(default=False, verbose_name="a contract may set another cycle"),
                ),
                ("example", models.BooleanField(default=False, verbose_name="only an example")),
                ("zone_names", models.JSONField(blank=True, default=dict, verbose_name="names of own zones")),
                (
                    "decision",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="tariffs.decision",
                        verbose_name="decision",
                    ),
                ),
                (
                    "extension",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.decision",
                    ),
                ),
                (
                    "submitted_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff version",
                "verbose_name_plural": "tariff versions",
                "ordering": [
                    "tariff",
                    models.OrderBy(models.F("valid_from"), descending=True, nulls_first=True),
                ],
                "permissions": [
                    ("view_drafts", "Can see drafts, and who changed a version"),
                    ("approve_tariffversion", "Can approve tariff version"),
                    ("publish_tariffversion", "Can publish tariff version"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Season",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("months", models.JSONField(default=list, verbose_name="months")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="seasons",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "season",
                "verbose_name_plural": "seasons",
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Rule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField(default=0, verbose_name="position")),
                (
                    "rule",
                    models.CharField(
                        choices=taryfikator.tariffs.models.contents.rule_choices,
                        max_length=40,
                        verbose_name="rule",
                    ),
                ),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("parameters", models.JSONField(blank=True, default=dict, verbose_name="parameters")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rules",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "rule",
                "verbose_name_plural": "rules",
                "ordering": ["position", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Remark",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField(max_length=4000, verbose_name="Your remark")),
                ("made_at", models.DateTimeField(auto_now_add=True)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="remarks",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "remark",
                "verbose_name_plural": "remarks",
                "ordering": ["pk"],
                "default_permissions": ("add",),
            },
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("charge", models.SlugField(db_index=False, max_length=40, verbose_name="what it is")),
                ("when", models.JSONField(blank=True, default=dict, verbose_name="conditions")),
                ("valid_from", models.DateField(blank=True, null=True, verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(blank=True, null=True, verbose_name="value"),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=taryfikator.tariffs.models.rates.unit_choices,
                        max_length=10,
                        verbose_name="per",
                    ),
                ),
                ("unconfirmed", models.BooleanField(default=False, verbose_name="unconfirmed")),
                ("example", models.BooleanField(default=False, verbose_name="only an example")),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                ("group", models.CharField(blank=True, max_length=40, verbose_name="group")),
                ("zone", models.CharField(blank=True, max_length=40, verbose_name="zone")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("gross", models.BooleanField(blank=True, null=True, verbose_name="includes VAT")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rates",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "rate",
                "verbose_name_plural": "rates",
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Publication",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.TextField()),
                ("checksum", models.CharField(max_length=64)),
                (
                    "version",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="publication",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="PriceSet",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                ("includes_excise", models.BooleanField(default=True, verbose_name="prices include excise")),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="price_sets",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "price set",
                "verbose_name_plural": "price sets",
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalZoneCalendar",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                (
                    "otherwise",
                    models.SlugField(
                        blank=True, db_index=False, max_length=40, verbose_name="zone of all other hours"
                    ),
                ),
                (
                    "days_off",
                    models.CharField(
                        choices=[
                            ("always", "always"),
                            ("unless_contract", "unless the contract says otherwise"),
                            ("if_contract", "only if the contract says so"),
                        ],
                        default="always",
                        max_length=20,
                        verbose_name="days off have their own zones",
                    ),
                ),
                (
                    "contract_night_hours",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="night hours that the contract places"
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical zone calendar",
                "verbose_name_plural": "historical zone calendars",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSeason",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("months", models.JSONField(default=list, verbose_name="months")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical season",
                "verbose_name_plural": "historical seasons",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRule",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("position", models.PositiveSmallIntegerField(default=0, verbose_name="position")),
                (
                    "rule",
                    models.CharField(
                        choices=taryfikator.tariffs.models.contents.rule_choices,
                        max_length=40,
                        verbose_name="rule",
                    ),
                ),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("parameters", models.JSONField(blank=True, default=dict, verbose_name="parameters")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical rule",
                "verbose_name_plural": "historical rules",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRate",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("charge", models.SlugField(db_index=False, max_length=40, verbose_name="what it is")),
                ("when", models.JSONField(blank=True, default=dict, verbose_name="conditions")),
                ("valid_from", models.DateField(blank=True, null=True, verbose_name="valid from")),
                ("valid_to", models.DateField(blank=True, null=True, verbose_name="valid to")),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(blank=True, null=True, verbose_name="value"),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=taryfikator.tariffs.models.rates.unit_choices,
                        max_length=10,
                        verbose_name="per",
                    ),
                ),
                ("unconfirmed", models.BooleanField(default=False, verbose_name="unconfirmed")),
                ("example", models.BooleanField(default=False, verbose_name="only an example")),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                ("group", models.CharField(blank=True, max_length=40, verbose_name="group")),
                ("zone", models.CharField(blank=True, max_length=40, verbose_name="zone")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("gross", models.BooleanField(blank=True, null=True, verbose_name="includes VAT")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical rate",
                "verbose_name_plural": "historical rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPriceSet",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("name", models.CharField(max_length=250, verbose_name="name")),
                ("includes_excise", models.BooleanField(default=True, verbose_name="prices include excise")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical price set",
                "verbose_name_plural": "historical price sets",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalGroup",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("calendar", models.CharField(blank=True, max_length=40, verbose_name="zone calendar")),
                (
                    "purpose",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("household", "household"),
                            ("public_charging", "public charging station"),
                            ("fire_service", "volunteer fire service"),
                        ],
                        max_length=20,
                        verbose_name="only for",
                    ),
                ),
                ("unmetered", models.BooleanField(default=False, verbose_name="without a meter")),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("low", "low (nN)"), ("medium", "medium (SN)"), ("high", "high (WN)")],
                        max_length=10,
                        verbose_name="voltage",
                    ),
                ),
                (
                    "power_up_to_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="power up to, kW"
                    ),
                ),
                (
                    "fuse_up_to_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="and fuse up to, A"
                    ),
                ),
                (
                    "power_above_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="power above, kW"
                    ),
                ),
                (
                    "or_fuse_above_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="or fuse above, A"
                    ),
                ),
                ("cycles", models.JSONField(blank=True, default=list, verbose_name="billing cycles")),
                (
                    "single_zone_group",
                    models.CharField(blank=True, max_length=40, verbose_name="its single-zone group"),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical tariff group",
                "verbose_name_plural": "historical tariff groups",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Group",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                ("calendar", models.CharField(blank=True, max_length=40, verbose_name="zone calendar")),
                (
                    "purpose",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("household", "household"),
                            ("public_charging", "public charging station"),
                            ("fire_service", "volunteer fire service"),
                        ],
                        max_length=20,
                        verbose_name="only for",
                    ),
                ),
                ("unmetered", models.BooleanField(default=False, verbose_name="without a meter")),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("low", "low (nN)"), ("medium", "medium (SN)"), ("high", "high (WN)")],
                        max_length=10,
                        verbose_name="voltage",
                    ),
                ),
                (
                    "power_up_to_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="power up to, kW"
                    ),
                ),
                (
                    "fuse_up_to_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="and fuse up to, A"
                    ),
                ),
                (
                    "power_above_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="power above, kW"
                    ),
                ),
                (
                    "or_fuse_above_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="or fuse above, A"
                    ),
                ),
                ("cycles", models.JSONField(blank=True, default=list, verbose_name="billing cycles")),
                (
                    "single_zone_group",
                    models.CharField(blank=True, max_length=40, verbose_name="its single-zone group"),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="groups",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "tariff group",
                "verbose_name_plural": "tariff groups",
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ZoneCalendar",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="code")),
                ("clause", models.CharField(max_length=100, verbose_name="point of the tariff")),
                (
                    "otherwise",
                    models.SlugField(
                        blank=True, db_index=False, max_length=40, verbose_name="zone of all other hours"
                    ),
                ),
                (
                    "days_off",
                    models.CharField(
                        choices=[
                            ("always", "always"),
                            ("unless_contract", "unless the contract says otherwise"),
                            ("if_contract", "only if the contract says so"),
                        ],
                        default="always",
                        max_length=20,
                        verbose_name="days off have their own zones",
                    ),
                ),
                (
                    "contract_night_hours",
                    models.PositiveSmallIntegerField(
                        blank=True, null=True, verbose_name="night hours that the contract places"
                    ),
                ),
                (
                    "version",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="calendars",
                        to="tariffs.tariffversion",
                    ),
                ),
            ],
            options={
                "verbose_name": "zone calendar",
                "verbose_name_plural": "zone calendars",
                "ordering": ["pk"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalZoneWindow",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("zone", models.SlugField(db_index=False, max_length=40, verbose_name="zone")),
                ("hours", models.CharField(max_length=100, verbose_name="hours")),
                ("months", models.JSONField(blank=True, default=list, verbose_name="months")),
                (
                    "days",
                    models.CharField(
                        choices=[
                            ("all", "every day"),
                            ("working", "working days"),
                            ("off", "Saturdays and days off"),
                        ],
                        default="all",
                        max_length=10,
                        verbose_name="days",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "calendar",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.zonecalendar",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical zone hours",
                "verbose_name_plural": "historical hours of the zones",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="ZoneWindow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("zone", models.SlugField(db_index=False, max_length=40, verbose_name="zone")),
                ("hours", models.CharField(max_length=100, verbose_name="hours")),
                ("months", models.JSONField(blank=True, default=list, verbose_name="months")),
                (
                    "days",
                    models.CharField(
                        choices=[
                            ("all", "every day"),
                            ("working", "working days"),
                            ("off", "Saturdays and days off"),
                        ],
                        default="all",
                        max_length=10,
                        verbose_name="days",
                    ),
                ),
                (
                    "calendar",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="windows",
                        to="tariffs.zonecalendar",
                    ),
                ),
            ],
            options={
                "verbose_name": "zone hours",
                "verbose_name_plural": "hours of the zones",
                "ordering": ["pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.CheckConstraint(
                condition=models.Q(("status", "published"), ("valid_from", None), _negated=True),
                name="published_version_has_a_start",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                name="version_dates_in_order",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "published")),
                fields=("tariff", "valid_from"),
                name="one_published_version_a_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="season",
            constraint=models.UniqueConstraint(fields=("version", "code"), name="season_code_once"),
        ),
        migrations.AddConstraint(
            model_name="rate",
            constraint=models.CheckConstraint(
                condition=models.Q(("valid_to__gte", models.F("valid_from"))),
                name="rate_dates_in_order",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="priceset",
            constraint=models.UniqueConstraint(fields=("version", "code"), name="priceset_code_once"),
        ),
        migrations.AddConstraint(
            model_name="group",
            constraint=models.UniqueConstraint(fields=("version", "code"), name="group_code_once"),
        ),
        migrations.AddConstraint(
            model_name="zonecalendar",
            constraint=models.UniqueConstraint(fields=("version", "code"), name="zonecalendar_code_once"),
        ),
    ]
