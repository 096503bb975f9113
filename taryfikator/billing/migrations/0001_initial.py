from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.db.models.expressions
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import taryfikator.common.fields
import taryfikator.common.identifiers
import taryfikator.common.search


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0001_initial"),
        ("customers", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Report",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
            options={
                "verbose_name": "report",
                "verbose_name_plural": "reports",
                "managed": False,
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Basis",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("checksum", models.CharField(max_length=64, unique=True)),
                ("content", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="PrepaidContract",
            fields=[],
            options={
                "verbose_name": "prepaid contract",
                "verbose_name_plural": "prepaid sales",
                "proxy": True,
                "default_permissions": ("view",),
                "indexes": [],
                "constraints": [],
            },
            bases=("customers.contract",),
        ),
        migrations.CreateModel(
            name="AccountPrefix",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "digits",
                    models.CharField(
                        help_text="The digits that your bank fixes after the two check digits. Taryfikator numbers the customers itself, so use a prefix that no other system has given out.",
                        max_length=16,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{8,16}\\Z", "Enter 8 to 16 digits, with no spaces."
                            )
                        ],
                        verbose_name="prefix",
                    ),
                ),
                (
                    "collecting_account",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True,
                        help_text="Only if the bank gathers these payments on another account than the company's own.",
                        kind="account",
                        max_length=40,
                        verbose_name="collecting account",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        limit_choices_to={"issues_invoices": True},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "prefix of individual accounts",
                "verbose_name_plural": "individual accounts",
            },
        ),
        migrations.CreateModel(
            name="ArrearsLetter",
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
                        choices=[("reminder", "payment reminder"), ("demand", "payment demand")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("issued_on", models.DateField(verbose_name="issued on")),
                ("pay_by", models.DateField(verbose_name="due on")),
                ("amount", taryfikator.common.fields.MoneyField(verbose_name="amount")),
                (
                    "interest",
                    taryfikator.common.fields.MoneyField(
                        help_text="Not yet charged, to the letter's date. Only a demand states it.", null=True
                    ),
                ),
                ("seller", models.JSONField()),
                ("buyer", models.JSONField()),
                ("pay_to", models.CharField(max_length=26)),
                ("file", models.FileField(blank=True, max_length=200, upload_to="")),
                ("checksum", models.CharField(blank=True, max_length=64)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="arrears_letters",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                    ),
                ),
            ],
            options={
                "verbose_name": "reminder or demand",
                "verbose_name_plural": "reminders and demands",
                "default_permissions": ("add", "view"),
            },
        ),
        migrations.CreateModel(
            name="AssessedUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField(verbose_name="first day")),
                ("end", models.DateField(verbose_name="last day")),
                ("daily_kwh", models.JSONField(help_text="Exact fractions by zone, after the adjustment.")),
                ("working", taryfikator.common.fields.MessageField(verbose_name="working")),
                ("entered_at", models.DateTimeField(auto_now_add=True)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="assessed_uses",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="BillRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("until", models.DateField(verbose_name="periods ending by")),
                (
                    "reason",
                    models.CharField(blank=True, max_length=200, verbose_name="reason for the correction"),
                ),
                (
                    "since",
                    models.DateField(
                        help_text="With none, it checks the invoices that are flagged.", null=True
                    ),
                ),
                ("started_at", models.DateTimeField(auto_now_add=True, verbose_name="started at")),
                (
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.contract",
                        verbose_name="only for contract",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"issues_invoices": True},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="only for company",
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        editable=False,
                        help_text="Its latest.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.job",
                    ),
                ),
            ],
            options={
                "verbose_name": "bill run",
                "verbose_name_plural": "bill runs",
            },
        ),
        migrations.CreateModel(
            name="ClosedMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_day", models.DateField(verbose_name="closed up to")),
                ("closed_on", models.DateField(verbose_name="closed on")),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="closed by",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "closed month",
                "verbose_name_plural": "closed months",
                "default_permissions": ("add", "view"),
            },
        ),
        migrations.CreateModel(
            name="Document",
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
                        choices=[
                            ("invoice", "invoice"),
                            ("forecast", "forecast invoice"),
                            ("advance", "advance invoice"),
                            ("correction", "corrective invoice"),
                            ("debit_note", "debit note"),
                            ("interest_note", "interest note"),
                            ("corrective_note", "corrective note"),
                        ],
                        default="invoice",
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("draft", "draft"), ("issued", "issued")],
                        default="draft",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "count",
                    models.CharField(
                        blank=True, help_text="The year or month within which numbers run on.", max_length=7
                    ),
                ),
                ("sequence", models.PositiveIntegerField(null=True)),
                ("number", models.CharField(blank=True, max_length=60, verbose_name="number")),
                ("issued_on", models.DateField(db_index=True, null=True, verbose_name="issued on")),
                ("issued_at", models.DateTimeField(null=True)),
                ("due_on", models.DateField(null=True, verbose_name="due on")),
                ("start", models.DateField(verbose_name="first day")),
                ("end", models.DateField(verbose_name="last day")),
                (
                    "subject",
                    taryfikator.common.fields.MessageField(
                        blank=True,
                        help_text="What a one-off document or a correction is for.",
                        verbose_name="subject",
                    ),
                ),
                ("payment_days", models.PositiveSmallIntegerField()),
                ("seller", models.JSONField()),
                ("buyer", models.JSONField()),
                ("net", taryfikator.common.fields.MoneyField(verbose_name="net")),
                ("vat", taryfikator.common.fields.MoneyField(verbose_name="VAT")),
                ("gross", taryfikator.common.fields.MoneyField(verbose_name="gross")),
                (
                    "by_vat_rate",
                    models.JSONField(default=list, help_text="Triples of a rate, its net and its VAT."),
                ),
                (
                    "carried_over",
                    taryfikator.common.fields.MoneyField(
                        default=0, help_text="The balance before it. It is shown, but not owed again."
                    ),
                ),
                (
                    "pay_to",
                    models.CharField(blank=True, help_text="The account, set at issue.", max_length=26),
                ),
                (
                    "order",
                    models.JSONField(
                        help_text="What an advance is towards: its lines and gross value.", null=True
                    ),
                ),
                (
                    "fingerprint",
                    models.CharField(
                        blank=True,
                        help_text="Of the rows that a run drafted it from, if it needs no others.",
                        max_length=32,
                    ),
                ),
                (
                    "schema_checked",
                    models.BooleanField(
                        default=False,
                        help_text="Drafting found it fit for KSeF as it stands, so issuing need not.",
                    ),
                ),
                (
                    "warnings",
                    models.JSONField(
                        default=list, help_text="Messages for the clerk. The customer does not see them."
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        db_index=False,
                        help_text="Always the original, also for a correction of a correction.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="billing.document",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="invoiced by",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="billing.billrun",
                    ),
                ),
            ],
            options={
                "verbose_name": "document",
                "verbose_name_plural": "documents",
                "permissions": [("issue_document", "Can issue documents")],
            },
        ),
        migrations.CreateModel(
            name="ConnectionContract",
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
                ("number", models.CharField(max_length=40, unique=True, verbose_name="contract number")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("applied", "application"),
                            ("conditions", "conditions issued"),
                            ("signed", "contract signed"),
                            ("built", "built"),
                            ("connected", "connected"),
                            ("withdrawn", "given up"),
                        ],
                        default="applied",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                (
                    "network",
                    models.CharField(
                        choices=[
                            ("low", "up to 1 kV"),
                            ("medium", "above 1 kV and below 110 kV"),
                            ("high", "110 kV"),
                            ("highest", "above 110 kV"),
                        ],
                        default="low",
                        max_length=10,
                        verbose_name="voltage of the network",
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("consumption", "taking energy"),
                            ("charging", "public charging or public transport"),
                            ("storage", "energy store"),
                            ("micro_installation", "micro-installation"),
                            ("renewable", "renewable source"),
                            ("cogeneration", "cogeneration unit"),
                            ("source", "other source"),
                            ("network", "another distributor's network"),
                        ],
                        default="consumption",
                        max_length=20,
                        verbose_name="purpose",
                    ),
                ),
                (
                    "line",
                    models.CharField(
                        choices=[("cable", "cable"), ("overhead", "overhead")],
                        default="cable",
                        max_length=10,
                        verbose_name="kind of line",
                    ),
                ),
                (
                    "power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="connection power, kW",
                    ),
                ),
                (
                    "previous_power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="If empty, that of the delivery point.",
                        null=True,
                        verbose_name="connection power so far, kW",
                    ),
                ),
                (
                    "installed_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Of a source, if it differs.",
                        null=True,
                        verbose_name="installed power, kW",
                    ),
                ),
                (
                    "fuse_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="fuse, A"
                    ),
                ),
                (
                    "length_m",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="length of the line, m"
                    ),
                ),
                (
                    "temporary",
                    models.BooleanField(default=False, verbose_name="temporary, or for a year at most"),
                ),
                (
                    "rebuild",
                    models.BooleanField(default=False, verbose_name="the line is replaced or rebuilt"),
                ),
                (
                    "to_three_phases",
                    models.BooleanField(default=False, verbose_name="from one phase to three"),
                ),
                ("existing_network", models.BooleanField(default=False, verbose_name="no new line is built")),
                ("reserve", models.BooleanField(default=False, verbose_name="reserve supply")),
                ("additional", models.BooleanField(default=False, verbose_name="a further connection")),
                (
                    "outside_plan",
                    models.BooleanField(default=False, verbose_name="outside the municipal supply plan"),
                ),
                (
                    "own_documentation",
                    models.BooleanField(
                        default=False, verbose_name="the customer supplies the documentation"
                    ),
                ),
                (
                    "outlay",
                    taryfikator.common.fields.MoneyField(
                        blank=True,
                        help_text="Where the tariff takes the fee from it.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="expected outlay, net zł",
                    ),
                ),
                (
                    "agreed_fee",
                    taryfikator.common.fields.MoneyField(
                        blank=True,
                        help_text="Where the tariff leaves the fee to the contract.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="agreed fee, net zł",
                    ),
                ),
                (
                    "actual_outlay",
                    taryfikator.common.fields.MoneyField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="actual outlay, net zł",
                    ),
                ),
                (
                    "applied_on",
                    models.DateField(default=django.utils.timezone.localdate, verbose_name="applied for on"),
                ),
                (
                    "conditions_on",
                    models.DateField(blank=True, null=True, verbose_name="conditions issued on"),
                ),
                (
                    "conditions_until",
                    models.DateField(blank=True, null=True, verbose_name="conditions valid until"),
                ),
                (
                    "conditions",
                    models.TextField(blank=True, max_length=5000, verbose_name="technical conditions"),
                ),
                ("signed_on", models.DateField(blank=True, null=True, verbose_name="signed on")),
                ("build_by", models.DateField(blank=True, null=True, verbose_name="to be built by")),
                ("built_on", models.DateField(blank=True, null=True, verbose_name="built on")),
                ("connected_on", models.DateField(blank=True, null=True, verbose_name="connected on")),
                (
                    "signed",
                    models.JSONField(
                        blank=True, default=dict, help_text="The parties, group and fee, as they were signed."
                    ),
                ),
                (
                    "search_text",
                    taryfikator.common.search.SearchTextField(
                        default="", editable=False, sources=("number", "address")
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="connections",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        limit_choices_to={"issues_invoices": True},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="invoiced by",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        help_text="For more power or rebuilding. A new connection gets its point when it is connected.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="connections",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        limit_choices_to={"scope__in": ["distribution", "both"]},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="distribution tariff",
                    ),
                ),
                ("advances", models.ManyToManyField(blank=True, related_name="+", to="billing.document")),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="billing.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "connection contract",
                "verbose_name_plural": "connection contracts",
            },
        ),
        migrations.CreateModel(
            name="ExpectedUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "annual_kwh",
                    taryfikator.common.fields.PrintedNumberField(verbose_name="expected yearly use, kWh"),
                ),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="expected_uses",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "expected use",
                "verbose_name_plural": "use expected in forecasts",
                "ordering": ["valid_from"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAccountPrefix",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "digits",
                    models.CharField(
                        db_index=True,
                        help_text="The digits that your bank fixes after the two check digits. Taryfikator numbers the customers itself, so use a prefix that no other system has given out.",
                        max_length=16,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[0-9]{8,16}\\Z", "Enter 8 to 16 digits, with no spaces."
                            )
                        ],
                        verbose_name="prefix",
                    ),
                ),
                (
                    "collecting_account",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True,
                        help_text="Only if the bank gathers these payments on another account than the company's own.",
                        kind="account",
                        max_length=40,
                        verbose_name="collecting account",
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
                    "issuer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"issues_invoices": True},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical prefix of individual accounts",
                "verbose_name_plural": "historical individual accounts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalConnectionContract",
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
                ("number", models.CharField(db_index=True, max_length=40, verbose_name="contract number")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("applied", "application"),
                            ("conditions", "conditions issued"),
                            ("signed", "contract signed"),
                            ("built", "built"),
                            ("connected", "connected"),
                            ("withdrawn", "given up"),
                        ],
                        default="applied",
                        max_length=12,
                        verbose_name="state",
                    ),
                ),
                (
                    "network",
                    models.CharField(
                        choices=[
                            ("low", "up to 1 kV"),
                            ("medium", "above 1 kV and below 110 kV"),
                            ("high", "110 kV"),
                            ("highest", "above 110 kV"),
                        ],
                        default="low",
                        max_length=10,
                        verbose_name="voltage of the network",
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("consumption", "taking energy"),
                            ("charging", "public charging or public transport"),
                            ("storage", "energy store"),
                            ("micro_installation", "micro-installation"),
                            ("renewable", "renewable source"),
                            ("cogeneration", "cogeneration unit"),
                            ("source", "other source"),
                            ("network", "another distributor's network"),
                        ],
                        default="consumption",
                        max_length=20,
                        verbose_name="purpose",
                    ),
                ),
                (
                    "line",
                    models.CharField(
                        choices=[("cable", "cable"), ("overhead", "overhead")],
                        default="cable",
                        max_length=10,
                        verbose_name="kind of line",
                    ),
                ),
                (
                    "power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="connection power, kW",
                    ),
                ),
                (
                    "previous_power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="If empty, that of the delivery point.",
                        null=True,
                        verbose_name="connection power so far, kW",
                    ),
                ),
                (
                    "installed_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Of a source, if it differs.",
                        null=True,
                        verbose_name="installed power, kW",
                    ),
                ),
                (
                    "fuse_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="fuse, A"
                    ),
                ),
                (
                    "length_m",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="length of the line, m"
                    ),
                ),
                (
                    "temporary",
                    models.BooleanField(default=False, verbose_name="temporary, or for a year at most"),
                ),
                (
                    "rebuild",
                    models.BooleanField(default=False, verbose_name="the line is replaced or rebuilt"),
                ),
                (
                    "to_three_phases",
                    models.BooleanField(default=False, verbose_name="from one phase to three"),
                ),
                ("existing_network", models.BooleanField(default=False, verbose_name="no new line is built")),
                ("reserve", models.BooleanField(default=False, verbose_name="reserve supply")),
                ("additional", models.BooleanField(default=False, verbose_name="a further connection")),
                (
                    "outside_plan",
                    models.BooleanField(default=False, verbose_name="outside the municipal supply plan"),
                ),
                (
                    "own_documentation",
                    models.BooleanField(
                        default=False, verbose_name="the customer supplies the documentation"
                    ),
                ),
                (
                    "outlay",
                    taryfikator.common.fields.MoneyField(
                        blank=True,
                        help_text="Where the tariff takes the fee from it.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="expected outlay, net zł",
                    ),
                ),
                (
                    "agreed_fee",
                    taryfikator.common.fields.MoneyField(
                        blank=True,
                        help_text="Where the tariff leaves the fee to the contract.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="agreed fee, net zł",
                    ),
                ),
                (
                    "actual_outlay",
                    taryfikator.common.fields.MoneyField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="actual outlay, net zł",
                    ),
                ),
                (
                    "applied_on",
                    models.DateField(default=django.utils.timezone.localdate, verbose_name="applied for on"),
                ),
                (
                    "conditions_on",
                    models.DateField(blank=True, null=True, verbose_name="conditions issued on"),
                ),
                (
                    "conditions_until",
                    models.DateField(blank=True, null=True, verbose_name="conditions valid until"),
                ),
                (
                    "conditions",
                    models.TextField(blank=True, max_length=5000, verbose_name="technical conditions"),
                ),
                ("signed_on", models.DateField(blank=True, null=True, verbose_name="signed on")),
                ("build_by", models.DateField(blank=True, null=True, verbose_name="to be built by")),
                ("built_on", models.DateField(blank=True, null=True, verbose_name="built on")),
                ("connected_on", models.DateField(blank=True, null=True, verbose_name="connected on")),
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
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.customer",
                        verbose_name="customer",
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
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.document",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"issues_invoices": True},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="invoiced by",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="For more power or rebuilding. A new connection gets its point when it is connected.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"scope__in": ["distribution", "both"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="distribution tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical connection contract",
                "verbose_name_plural": "historical connection contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalExpectedUse",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("valid_from", models.DateField(verbose_name="valid from")),
                (
                    "annual_kwh",
                    taryfikator.common.fields.PrintedNumberField(verbose_name="expected yearly use, kWh"),
                ),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.contract",
                        verbose_name="contract",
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
                "verbose_name": "historical expected use",
                "verbose_name_plural": "historical use expected in forecasts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalKsefAccount",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("enabled", models.BooleanField(default=False, verbose_name="send invoices to KSeF")),
                (
                    "environment",
                    models.CharField(
                        choices=[
                            ("test", "test (no legal effect)"),
                            ("demo", "pre-production (no legal effect)"),
                            ("production", "production"),
                        ],
                        max_length=10,
                        verbose_name="environment",
                    ),
                ),
                (
                    "since",
                    models.DateField(
                        help_text="Those already issued since that day are sent too.",
                        verbose_name="invoices issued from",
                    ),
                ),
                ("consumers", models.BooleanField(default=False, verbose_name="also invoices to consumers")),
                ("login_certificate", models.TextField(blank=True, editable=False)),
                ("login_expires_at", models.DateTimeField(editable=False, null=True)),
                ("offline_certificate", models.TextField(blank=True, editable=False)),
                ("offline_expires_at", models.DateTimeField(editable=False, null=True)),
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
                        limit_choices_to={"issues_invoices": True},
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
                "verbose_name": "historical KSeF connection",
                "verbose_name_plural": "historical KSeF connections",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalNumberSeries",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("invoice", "invoice"),
                            ("forecast", "forecast invoice"),
                            ("advance", "advance invoice"),
                            ("correction", "corrective invoice"),
                            ("debit_note", "debit note"),
                            ("interest_note", "interest note"),
                            ("corrective_note", "corrective note"),
                        ],
                        default="invoice",
                        max_length=20,
                        verbose_name="kind of document",
                    ),
                ),
                (
                    "pattern",
                    models.CharField(
                        help_text="Such as FV/{year}/{number:05} or {number}/{month}/{year}. Counting starts again with each year or month that the pattern shows.",
                        max_length=40,
                        verbose_name="pattern",
                    ),
                ),
                (
                    "last_number",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="To continue an old series, give its last number and date.",
                        verbose_name="last number used",
                    ),
                ),
                ("last_issued_on", models.DateField(blank=True, null=True, verbose_name="last issued on")),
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
                        limit_choices_to={"issues_invoices": True},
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
                "verbose_name": "historical number series",
                "verbose_name_plural": "historical numbering",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalReminderPolicy",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("enabled", models.BooleanField(default=True, verbose_name="write reminders and demands")),
                (
                    "reminder_after",
                    models.PositiveSmallIntegerField(
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days overdue before a reminder",
                    ),
                ),
                (
                    "demand_after",
                    models.PositiveSmallIntegerField(
                        default=21,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days overdue before a demand",
                    ),
                ),
                (
                    "days_to_pay",
                    models.PositiveSmallIntegerField(
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "minimum",
                    taryfikator.common.fields.MoneyField(
                        default=Decimal("10.00"), verbose_name="smallest arrears worth a letter, zł"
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
                    "issuer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"issues_invoices": True},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical reminder policy",
                "verbose_name_plural": "historical reminder policies",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalServiceOrder",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "ordered_on",
                    models.DateField(default=django.utils.timezone.localdate, verbose_name="ordered on"),
                ),
                ("done_on", models.DateField(blank=True, null=True, verbose_name="done on")),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.contract",
                        verbose_name="contract",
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
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="billing.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical service order",
                "verbose_name_plural": "historical service orders",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Impact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("group", models.CharField(max_length=40)),
                ("before", taryfikator.common.fields.MoneyField(null=True)),
                ("after", taryfikator.common.fields.MoneyField(null=True)),
                ("problem", taryfikator.common.fields.MessageField(blank=True)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="customers.contract"
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="common.job"
                    ),
                ),
            ],
            options={
                "verbose_name": "effect on revenue",
                "verbose_name_plural": "effect on revenue",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="KsefAccount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("enabled", models.BooleanField(default=False, verbose_name="send invoices to KSeF")),
                (
                    "environment",
                    models.CharField(
                        choices=[
                            ("test", "test (no legal effect)"),
                            ("demo", "pre-production (no legal effect)"),
                            ("production", "production"),
                        ],
                        max_length=10,
                        verbose_name="environment",
                    ),
                ),
                (
                    "since",
                    models.DateField(
                        help_text="Those already issued since that day are sent too.",
                        verbose_name="invoices issued from",
                    ),
                ),
                ("consumers", models.BooleanField(default=False, verbose_name="also invoices to consumers")),
                ("token", models.TextField(blank=True, editable=False)),
                ("login_certificate", models.TextField(blank=True, editable=False)),
                ("login_key", models.TextField(blank=True, editable=False)),
                ("login_expires_at", models.DateTimeField(editable=False, null=True)),
                ("offline_certificate", models.TextField(blank=True, editable=False)),
                ("offline_key", models.TextField(blank=True, editable=False)),
                ("offline_expires_at", models.DateTimeField(editable=False, null=True)),
                (
                    "busy_until",
                    models.DateTimeField(editable=False, help_text="A worker's lease on sending.", null=True),
                ),
                ("retry_at", models.DateTimeField(editable=False, null=True)),
                ("failures", models.PositiveIntegerField(default=0, editable=False)),
                ("error", taryfikator.common.fields.MessageField(blank=True, editable=False)),
                (
                    "company",
                    models.OneToOneField(
                        limit_choices_to={"issues_invoices": True},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ksef_account",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "KSeF connection",
                "verbose_name_plural": "KSeF connections",
                "default_permissions": ("add", "change", "view"),
            },
        ),
        migrations.CreateModel(
            name="KsefSession",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reference", models.CharField(max_length=36, unique=True)),
                ("interactive", models.BooleanField(default=False)),
                ("offline", models.BooleanField(default=False)),
                ("opened_at", models.DateTimeField(auto_now_add=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sessions",
                        to="billing.ksefaccount",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="KsefReceipt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("content", models.BinaryField()),
                (
                    "session",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="receipts",
                        to="billing.ksefsession",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="KsefSubmission",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "waiting to be sent"),
                            ("sent", "sent, awaiting the answer"),
                            ("accepted", "accepted by KSeF"),
                            ("rejected", "rejected by KSeF"),
                            ("left_out", "left out of KSeF"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("to_consumer", models.BooleanField()),
                (
                    "parties",
                    models.JSONField(
                        help_text="The seller and buyer, if mended after a rejection.", null=True
                    ),
                ),
                (
                    "xml",
                    models.TextField(
                        blank=True, help_text="Fixed when first sent or first shown by a QR code."
                    ),
                ),
                ("xml_hash", models.CharField(blank=True, max_length=44)),
                (
                    "handed_out",
                    models.BooleanField(default=False, help_text="An offline PDF was made of it."),
                ),
                (
                    "replaces_hash",
                    models.CharField(
                        blank=True,
                        help_text="Of the rejected offline file, for a technical correction.",
                        max_length=44,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("next_try_at", models.DateTimeField(null=True)),
                ("reason", taryfikator.common.fields.MessageField(blank=True, verbose_name="Reason")),
                ("number", models.CharField(blank=True, max_length=36, verbose_name="KSeF number")),
                ("accepted_at", models.DateTimeField(null=True, verbose_name="accepted at")),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="billing.ksefaccount",
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="ksef",
                        to="billing.document",
                        verbose_name="document",
                    ),
                ),
                (
                    "receipt",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.ksefreceipt",
                    ),
                ),
                (
                    "session",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="billing.ksefsession",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice in KSeF",
                "verbose_name_plural": "invoices in KSeF",
                "default_permissions": ("change", "view"),
            },
        ),
        migrations.CreateModel(
            name="LedgerEntry",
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
                        choices=[
                            ("document", "document"),
                            ("payment", "payment"),
                            ("refund", "refund"),
                            ("write_off", "write-off"),
                            ("opening", "opening balance"),
                            ("reversal", "reversal"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("amount", taryfikator.common.fields.MoneyField(verbose_name="amount")),
                (
                    "remaining",
                    taryfikator.common.fields.MoneyField(
                        help_text="The amount less its allocations, kept for speed.", verbose_name="unsettled"
                    ),
                ),
                ("booked_on", models.DateField(db_index=True, verbose_name="booked on")),
                (
                    "value_on",
                    models.DateField(help_text="When the money moved. Interest counts by this day."),
                ),
                ("due_on", models.DateField(verbose_name="due on")),
                ("reference", models.CharField(blank=True, max_length=60, verbose_name="number")),
                (
                    "reference_key",
                    models.CharField(blank=True, db_index=True, help_text="See `key_of`.", max_length=60),
                ),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="description")),
                ("entered_at", models.DateTimeField(auto_now_add=True)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="ledger_entries",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="ledger_entry",
                        to="billing.document",
                    ),
                ),
                (
                    "entered_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="billing.ledgerentry",
                    ),
                ),
            ],
            options={
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger entries",
                "permissions": [("reverse_ledgerentry", "Can reverse entries and write off debts")],
                "default_permissions": ("add", "view"),
            },
        ),
        migrations.CreateModel(
            name="InterestCharge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                (
                    "note",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="interest_charges",
                        to="billing.document",
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="interest_charges",
                        to="billing.ledgerentry",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="InstalmentPlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("agreed_on", models.DateField()),
                (
                    "schedule",
                    models.JSONField(help_text="Pairs of a due date and an amount, earliest first."),
                ),
                (
                    "agreed_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plans",
                        to="billing.ledgerentry",
                    ),
                ),
            ],
            options={
                "default_permissions": ("add",),
            },
        ),
        migrations.CreateModel(
            name="ArrearsLetterItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_on", models.DateField()),
                ("amount", taryfikator.common.fields.MoneyField()),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="billing.arrearsletter",
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.ledgerentry",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", taryfikator.common.fields.MoneyField()),
                ("day", models.DateField(db_index=True)),
                (
                    "credit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settles",
                        to="billing.ledgerentry",
                    ),
                ),
                (
                    "debit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settled_by",
                        to="billing.ledgerentry",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=40)),
                ("zone", models.CharField(blank=True, max_length=40)),
                ("name", taryfikator.common.fields.MessageField()),
                ("start", models.DateField()),
                ("end", models.DateField()),
                ("quantity", taryfikator.common.fields.QuantityField()),
                ("unit", models.CharField(max_length=10)),
                ("rate", taryfikator.common.fields.PrintedNumberField()),
                ("amount", taryfikator.common.fields.MoneyField()),
                ("gross", models.BooleanField(help_text="The rate and amount include VAT.")),
                (
                    "vat_rate",
                    taryfikator.common.fields.PrintedNumberField(help_text="None is outside VAT.", null=True),
                ),
                ("tariff", models.CharField(help_text="The version's slug.", max_length=40)),
                ("clause", models.TextField()),
                ("explanation", taryfikator.common.fields.MessageField()),
                ("unconfirmed", models.BooleanField()),
                (
                    "withdrawn",
                    models.BooleanField(
                        default=False,
                        help_text="On a correction: an earlier line, with its quantity and amount negated.",
                    ),
                ),
                (
                    "vat",
                    taryfikator.common.fields.MoneyField(
                        help_text="Only a set-off has VAT of its own.", null=True
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="billing.document",
                    ),
                ),
                (
                    "sets_off",
                    models.ForeignKey(
                        db_index=False,
                        help_text="The forecast or advance that this line takes back.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="set_off_by",
                        to="billing.document",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="TariffTotal",
            fields=[],
            options={
                "verbose_name": "totals by group and charge",
                "verbose_name_plural": "totals by group and charge",
                "proxy": True,
                "default_permissions": ("view",),
                "indexes": [],
                "constraints": [],
            },
            bases=("billing.line",),
        ),
        migrations.CreateModel(
            name="Move",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_day", models.DateField(verbose_name="last day")),
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="move_out",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="billing.billrun",
                    ),
                ),
                (
                    "successor",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="move_in",
                        to="customers.contract",
                        verbose_name="successor's contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "move",
                "verbose_name_plural": "moves",
            },
        ),
        migrations.CreateModel(
            name="NumberSeries",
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
                        choices=[
                            ("invoice", "invoice"),
                            ("forecast", "forecast invoice"),
                            ("advance", "advance invoice"),
                            ("correction", "corrective invoice"),
                            ("debit_note", "debit note"),
                            ("interest_note", "interest note"),
                            ("corrective_note", "corrective note"),
                        ],
                        default="invoice",
                        max_length=20,
                        verbose_name="kind of document",
                    ),
                ),
                (
                    "pattern",
                    models.CharField(
                        help_text="Such as FV/{year}/{number:05} or {number}/{month}/{year}. Counting starts again with each year or month that the pattern shows.",
                        max_length=40,
                        verbose_name="pattern",
                    ),
                ),
                (
                    "last_number",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="To continue an old series, give its last number and date.",
                        verbose_name="last number used",
                    ),
                ),
                ("last_issued_on", models.DateField(blank=True, null=True, verbose_name="last issued on")),
                (
                    "company",
                    models.ForeignKey(
                        limit_choices_to={"issues_invoices": True},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "number series",
                "verbose_name_plural": "numbering",
            },
        ),
        migrations.AddField(
            model_name="document",
            name="series",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="documents",
                to="billing.numberseries",
            ),
        ),
        migrations.CreateModel(
            name="PendingCharge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Names its cause, so that it is added once.", max_length=80, unique=True
                    ),
                ),
                ("subject", taryfikator.common.fields.MessageField(verbose_name="subject")),
                ("lines", models.JSONField()),
                ("amount", taryfikator.common.fields.MoneyField(verbose_name="gross")),
                ("added_on", models.DateField(verbose_name="added on")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pending_charges",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="pending_charges",
                        to="billing.document",
                        verbose_name="document",
                    ),
                ),
            ],
            options={
                "verbose_name": "charge or credit for the next invoice",
                "verbose_name_plural": "for the next invoice",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="PostBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("made_at", models.DateTimeField(auto_now_add=True, verbose_name="made at")),
                ("size", models.PositiveIntegerField(verbose_name="documents")),
                ("file", models.FileField(blank=True, max_length=200, upload_to="")),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.job",
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="made by",
                    ),
                ),
            ],
            options={
                "verbose_name": "batch to print",
                "verbose_name_plural": "batches to print",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "not sent yet"),
                            ("queued", "being e-mailed"),
                            ("emailed", "e-mailed"),
                            ("failed", "e-mail failed"),
                            ("posted", "by post"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                ("address", models.CharField(blank=True, max_length=254, verbose_name="e-mail")),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="attempts")),
                ("next_try_at", models.DateTimeField(null=True)),
                ("sent_at", models.DateTimeField(null=True, verbose_name="sent at")),
                ("error", taryfikator.common.fields.MessageField(blank=True, verbose_name="error")),
                (
                    "customer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.arrearsletter",
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="delivery",
                        to="billing.document",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="billing.postbatch",
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery",
                "verbose_name_plural": "sending",
                "default_permissions": ("change", "view"),
            },
        ),
        migrations.CreateModel(
            name="Problem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField()),
                ("end", models.DateField()),
                ("code", models.CharField(max_length=40)),
                ("message", taryfikator.common.fields.MessageField()),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="billing_problems",
                        to="customers.contract",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="problems",
                        to="billing.billrun",
                    ),
                ),
            ],
            options={
                "ordering": ["contract_id"],
            },
        ),
        migrations.CreateModel(
            name="Refund",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", taryfikator.common.fields.MoneyField(verbose_name="amount")),
                ("account", models.CharField(blank=True, max_length=26, verbose_name="bank account")),
                ("asked_on", models.DateField(verbose_name="asked for on")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("asked", "to be paid out"),
                            ("paid", "paid out"),
                            ("cancelled", "withdrawn"),
                        ],
                        default="asked",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="refunds",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="refund",
                        to="billing.ledgerentry",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "refund",
                "verbose_name_plural": "refunds",
                "default_permissions": ("add", "change", "view"),
            },
        ),
        migrations.CreateModel(
            name="ReminderPolicy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("enabled", models.BooleanField(default=True, verbose_name="write reminders and demands")),
                (
                    "reminder_after",
                    models.PositiveSmallIntegerField(
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days overdue before a reminder",
                    ),
                ),
                (
                    "demand_after",
                    models.PositiveSmallIntegerField(
                        default=21,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days overdue before a demand",
                    ),
                ),
                (
                    "days_to_pay",
                    models.PositiveSmallIntegerField(
                        default=7,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(365),
                        ],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "minimum",
                    taryfikator.common.fields.MoneyField(
                        default=Decimal("10.00"), verbose_name="smallest arrears worth a letter, zł"
                    ),
                ),
                (
                    "issuer",
                    models.OneToOneField(
                        limit_choices_to={"issues_invoices": True},
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="tariffs.company",
                        verbose_name="company",
                    ),
                ),
            ],
            options={
                "verbose_name": "reminder policy",
                "verbose_name_plural": "reminder policies",
            },
        ),
        migrations.CreateModel(
            name="ServiceOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "ordered_on",
                    models.DateField(default=django.utils.timezone.localdate, verbose_name="ordered on"),
                ),
                ("done_on", models.DateField(blank=True, null=True, verbose_name="done on")),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="service_orders",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="billing.document",
                    ),
                ),
            ],
            options={
                "verbose_name": "service order",
                "verbose_name_plural": "service orders",
            },
        ),
        migrations.CreateModel(
            name="OrderedService",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=40, verbose_name="service")),
                (
                    "count",
                    taryfikator.common.fields.PrintedNumberField(
                        default=Decimal("1"),
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="number or hours",
                    ),
                ),
                (
                    "cost",
                    taryfikator.common.fields.MoneyField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="third party's cost, zł",
                    ),
                ),
                ("fault_confirmed", models.BooleanField(default=False, verbose_name="a fault was confirmed")),
                (
                    "customer_owns_meter",
                    models.BooleanField(default=False, verbose_name="the customer's own meter"),
                ),
                (
                    "moved_outside",
                    models.BooleanField(default=False, verbose_name="moved out of the dwelling"),
                ),
                (
                    "order",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="services",
                        to="billing.serviceorder",
                    ),
                ),
            ],
            options={
                "verbose_name": "service",
                "verbose_name_plural": "services",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Settlement",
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
                        choices=[
                            ("period", "Period"),
                            ("forecast", "Forecast"),
                            ("prepaid_months", "Prepaid Months"),
                            ("prepaid_energy", "Prepaid Energy"),
                        ],
                        default="period",
                        max_length=14,
                    ),
                ),
                ("start", models.DateField()),
                ("end", models.DateField()),
                ("group", models.CharField(max_length=40)),
                ("kwh", models.BigIntegerField()),
                (
                    "inputs",
                    models.JSONField(
                        help_text="The terms and usage. With the basis, they give the lines again."
                    ),
                ),
                (
                    "shown",
                    models.JSONField(
                        help_text="The point, readings, past use and limits, as the document prints them."
                    ),
                ),
                ("results", models.JSONField(help_text="Energy by zone, and the excise inside the price.")),
                (
                    "basis",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.basis",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlements",
                        to="customers.contract",
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.settlement",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="settlements",
                        to="billing.document",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="line",
            name="settlement",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="lines",
                to="billing.settlement",
            ),
        ),
        migrations.CreateModel(
            name="Flag",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        choices=[("meter", "meter data"), ("contract", "the contract"), ("rates", "rates")],
                        max_length=10,
                        verbose_name="what changed",
                    ),
                ),
                ("changed_at", models.DateTimeField(verbose_name="changed at")),
                (
                    "cleared",
                    models.BooleanField(
                        default=False, help_text="A check since then found the same amounts."
                    ),
                ),
                (
                    "settlement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="flag",
                        to="billing.settlement",
                    ),
                ),
            ],
            options={
                "verbose_name": "invoice to check",
                "verbose_name_plural": "corrections",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="StatementFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="file")),
                ("content", models.BinaryField()),
                ("uploaded_at", models.DateTimeField(auto_now_add=True, verbose_name="uploaded at")),
                ("imported_on", models.DateField(null=True, verbose_name="imported on")),
                (
                    "summary",
                    models.JSONField(default=list, help_text="Each statement, as the import found it."),
                ),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="common.job",
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="uploaded by",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank statement",
                "verbose_name_plural": "bank statements",
                "default_permissions": ("add", "view"),
            },
        ),
        migrations.CreateModel(
            name="BankTransfer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("account", models.CharField(max_length=26)),
                ("day", models.DateField(db_index=True, verbose_name="date")),
                ("amount", taryfikator.common.fields.MoneyField(verbose_name="amount")),
                ("party", models.TextField(blank=True, verbose_name="payer or payee")),
                ("party_account", models.CharField(blank=True, db_index=True, max_length=40)),
                ("title", models.TextField(blank=True, verbose_name="transfer title")),
                ("paid_to", models.CharField(blank=True, max_length=40)),
                ("reference", models.TextField(blank=True)),
                (
                    "opening",
                    taryfikator.common.fields.MoneyField(help_text="Its statement's opening balance."),
                ),
                (
                    "closing",
                    taryfikator.common.fields.MoneyField(help_text="Its statement's closing balance."),
                ),
                ("balance_after", taryfikator.common.fields.MoneyField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("new", "being matched"),
                            ("waiting", "to be explained"),
                            ("matched", "booked"),
                            ("dismissed", "not a customer's payment"),
                            ("outgoing", "outgoing"),
                        ],
                        db_index=True,
                        default="new",
                        max_length=10,
                        verbose_name="state",
                    ),
                ),
                (
                    "doubt",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("unknown", "The payer was not recognised."),
                            ("unclear", "The title or the payer does not point clearly to one customer."),
                            (
                                "twin",
                                "An earlier statement has a transfer just like it. It may be the same one.",
                            ),
                            ("unbalanced", "Its statement does not add up to the closing balance."),
                            (
                                "returned",
                                "The bank undid an earlier transfer. Reverse that entry, and dismiss this one.",
                            ),
                            ("reversed", "Its payment was reversed."),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("account", "individual account"),
                            ("title", "number in the title"),
                            ("payer", "known payer"),
                            ("clerk", "by hand"),
                        ],
                        max_length=10,
                        verbose_name="matched by",
                    ),
                ),
                (
                    "search_text",
                    taryfikator.common.search.SearchTextField(
                        default="", editable=False, sources=("party", "title", "party_account")
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.company",
                    ),
                ),
                ("payments", models.ManyToManyField(related_name="transfers", to="billing.ledgerentry")),
                (
                    "file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="transfers",
                        to="billing.statementfile",
                    ),
                ),
            ],
            options={
                "verbose_name": "transfer",
                "verbose_name_plural": "transfers",
                "default_permissions": ("change", "view"),
            },
        ),
        migrations.CreateModel(
            name="StoredPdf",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "edition",
                    models.CharField(
                        blank=True,
                        help_text="Its KSeF number, or OFFLINE and the XML's hash, or nothing.",
                        max_length=60,
                    ),
                ),
                ("file", models.FileField(max_length=200, upload_to="")),
                ("checksum", models.CharField(max_length=64)),
                ("stored_at", models.DateTimeField(auto_now_add=True)),
                (
                    "document",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pdfs",
                        related_query_name="pdf",
                        to="billing.document",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Verification",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("started_at", models.DateTimeField(auto_now_add=True, verbose_name="started at")),
                (
                    "job",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.job",
                    ),
                ),
            ],
            options={
                "verbose_name": "check of the books",
                "verbose_name_plural": "checks of the books",
                "default_permissions": ("add", "view"),
            },
        ),
        migrations.CreateModel(
            name="Finding",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "broken",
                    models.CharField(
                        choices=[
                            ("numbers", "numbers have no gaps"),
                            ("lines", "lines add up"),
                            ("ledger", "the ledger matches the documents"),
                            ("days", "each day is billed once"),
                            ("pdfs", "stored PDFs match their checksums"),
                            ("recompute", "invoices recompute from their snapshots"),
                            ("guards", "the database guards what is issued"),
                        ],
                        max_length=10,
                    ),
                ),
                ("message", taryfikator.common.fields.MessageField()),
                (
                    "verification",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="findings",
                        to="billing.verification",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="arrearsletter",
            constraint=models.UniqueConstraint(
                fields=("customer", "issuer", "issued_on"), name="one_letter_a_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="assesseduse",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gte", models.F("start"))), name="assessed_in_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="closedmonth",
            constraint=models.UniqueConstraint(fields=("issuer", "last_day"), name="month_closed_once"),
        ),
        migrations.AddConstraint(
            model_name="expecteduse",
            constraint=models.UniqueConstraint(
                fields=("contract", "valid_from"), name="one_expected_use_a_day"
            ),
        ),
        migrations.AddIndex(
            model_name="ksefsubmission",
            index=models.Index(fields=["state", "account"], name="ksef_by_state"),
        ),
        migrations.AddIndex(
            model_name="ksefsubmission",
            index=models.Index(
                condition=models.Q(("receipt", None), ("state", "accepted")),
                fields=["account"],
                name="ksef_without_receipt",
            ),
        ),
        migrations.AddConstraint(
            model_name="ksefsubmission",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("state", "accepted"), models.Q(("number", ""), _negated=True)),
                    models.Q(models.Q(("state", "accepted"), _negated=True), ("number", "")),
                    _connector="OR",
                ),
                name="only_accepted_have_ksef_numbers",
            ),
        ),
        migrations.AddConstraint(
            model_name="ksefsubmission",
            constraint=models.UniqueConstraint(
                condition=models.Q(("number", ""), _negated=True), fields=("number",), name="ksef_number_once"
            ),
        ),
        migrations.AddIndex(
            model_name="ledgerentry",
            index=models.Index(
                condition=models.Q(("remaining", 0), _negated=True),
                fields=["customer"],
                name="unsettled_entries",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgerentry",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("remaining__gte", 0), ("remaining__lte", models.F("amount"))),
                    models.Q(("remaining__gte", models.F("amount")), ("remaining__lte", 0)),
                    _connector="OR",
                ),
                name="entry_settled_at_most_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="interestcharge",
            constraint=models.UniqueConstraint(fields=("entry", "first_day"), name="interest_charged_once"),
        ),
        migrations.AddConstraint(
            model_name="numberseries",
            constraint=models.UniqueConstraint(fields=("company", "kind"), name="one_series_of_a_kind"),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(
                condition=models.Q(("corrects__isnull", False)), fields=["corrects"], name="corrections"
            ),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(condition=models.Q(("status", "draft")), fields=["run"], name="drafts"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "gross",
                        django.db.models.expressions.CombinedExpression(
                            models.F("net"), "+", models.F("vat")
                        ),
                    )
                ),
                name="document_adds_up",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("number", ""), ("sequence", None), ("status", "draft")),
                    models.Q(
                        ("issued_on__isnull", False),
                        ("sequence__isnull", False),
                        ("series__isnull", False),
                        ("status", "issued"),
                    ),
                    _connector="OR",
                ),
                name="only_issued_documents_are_numbered",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "issued")), fields=("number", "issuer"), name="number_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "issued")),
                fields=("series", "count", "sequence"),
                name="sequence_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(
                condition=models.Q(("corrects__isnull", False), ("status", "draft")),
                fields=("corrects",),
                name="one_draft_correction",
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("state__in", ["waiting", "queued", "failed"])),
                fields=["state"],
                name="unsent_deliveries",
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("batch__isnull", False)), fields=["batch"], name="deliveries_in_batches"
            ),
        ),
        migrations.AddConstraint(
            model_name="delivery",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("document", None), ("letter__isnull", False)),
                    models.Q(("document__isnull", False), ("letter", None)),
                    _connector="OR",
                ),
                name="delivery_of_one_thing",
            ),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("corrects", None), ("kind__in", ["period", "prepaid_months"])),
                fields=("contract", "start"),
                name="period_billed_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "forecast")), fields=("contract", "start"), name="forecast_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("corrects__isnull", False)), fields=("corrects",), name="corrected_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gte", models.F("start"))), name="settlement_dates_in_order"
            ),
        ),
        migrations.AddConstraint(
            model_name="line",
            constraint=models.UniqueConstraint(
                condition=models.Q(("sets_off__isnull", False)),
                fields=("sets_off", "vat_rate"),
                name="set_off_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="storedpdf",
            constraint=models.UniqueConstraint(fields=("document", "edition"), name="one_pdf_of_an_edition"),
        ),
    ]
