from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import taryfikator.common.fields
import taryfikator.complaints.bonifications.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("billing", "0001_initial"),
        ("customers", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Case",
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
                            ("complaint", "complaint"),
                            ("bonification", "bonification"),
                            ("suspension", "suspension of supply"),
                            ("inspection", "illegal consumption"),
                        ],
                        max_length=15,
                        verbose_name="kind",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("received", "received"),
                            ("examining", "being examined"),
                            ("correcting", "awaiting a correction"),
                            ("answered", "answered"),
                            ("accruing", "still growing"),
                            ("due", "to be granted"),
                            ("granted", "granted"),
                            ("refused", "refused"),
                            ("proposed", "proposed"),
                            ("notice_sent", "notice sent"),
                            ("waiting", "time to pay is running"),
                            ("ordered", "cut ordered"),
                            ("cut", "cut off"),
                            ("reconnecting", "reconnection ordered"),
                            ("reconnected", "reconnected"),
                            ("cancelled", "called off"),
                            ("reported", "inspected"),
                            ("calculated", "awaiting approval"),
                            ("charged", "charged"),
                            ("objected", "objection to answer"),
                            ("settled", "settled"),
                            ("withdrawn", "withdrawn"),
                        ],
                        max_length=15,
                        verbose_name="state",
                    ),
                ),
                ("description", models.TextField(blank=True, max_length=5000, verbose_name="description")),
                ("opened_on", models.DateField(verbose_name="opened on")),
                ("closed_on", models.DateField(null=True, verbose_name="closed on")),
                ("due_on", models.DateField(null=True, verbose_name="deadline")),
                ("due_task", taryfikator.common.fields.MessageField(blank=True, verbose_name="to do")),
                (
                    "problem",
                    taryfikator.common.fields.MessageField(
                        blank=True, help_text="Why the job that watches it could not go on."
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cases",
                        to="customers.customer",
                        verbose_name="customer",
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
                (
                    "owner",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="handled by",
                    ),
                ),
            ],
            options={
                "verbose_name": "case",
                "verbose_name_plural": "cases",
                "permissions": [
                    ("order_suspension", "Can order a cut"),
                    (
                        "approve_inspection",
                        "Can approve, reduce and withdraw charges for illegal consumption",
                    ),
                ],
                "default_permissions": ("add", "change", "view"),
            },
        ),
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                ("file", models.FileField(max_length=200, upload_to="")),
                ("checksum", models.CharField(max_length=64)),
                ("added_on", models.DateField()),
                ("internal", models.BooleanField(default=True, help_text="The customer does not see it.")),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="attachments",
                        to="complaints.case",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("message", taryfikator.common.fields.MessageField()),
                ("internal", models.BooleanField(default=False, help_text="The customer does not see it.")),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="complaints.case",
                    ),
                ),
                (
                    "user",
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
            name="Letter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("title", taryfikator.common.fields.MessageField()),
                ("written_on", models.DateField()),
                ("paragraphs", models.JSONField()),
                ("seller", models.JSONField()),
                ("buyer", models.JSONField()),
                (
                    "internal",
                    models.BooleanField(
                        default=False, help_text="An order for the crew, not a letter to the customer."
                    ),
                ),
                ("file", models.FileField(blank=True, max_length=200, upload_to="")),
                ("checksum", models.CharField(blank=True, max_length=64)),
                (
                    "case",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="complaints.case",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("started_at", models.DateTimeField(verbose_name="began at")),
                ("ended_at", models.DateTimeField(verbose_name="ended at")),
                ("planned", models.BooleanField(default=False, verbose_name="planned")),
                ("announced_on", models.DateField(blank=True, null=True, verbose_name="announced on")),
                ("description", models.CharField(blank=True, max_length=250, verbose_name="description")),
            ],
            options={
                "verbose_name": "outage",
                "verbose_name_plural": "outages",
                "default_permissions": ("add", "view", "delete"),
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("ended_at__gt", models.F("started_at"))), name="outage_in_order"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="AffectedPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        help_text="Points that are fed from one place share a request.", max_length=250
                    ),
                ),
                ("assessed", models.BooleanField(default=False)),
                (
                    "hours_over",
                    taryfikator.common.fields.PrintedNumberField(
                        default=Decimal("0"), help_text="Beyond the single or the yearly limit."
                    ),
                ),
                (
                    "hours_taken_up",
                    taryfikator.common.fields.PrintedNumberField(
                        default=Decimal("0"), help_text="Those that already have a case."
                    ),
                ),
                ("asked_on", models.DateField(null=True)),
                ("finding", taryfikator.common.fields.MessageField(blank=True)),
                (
                    "contract",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="customers.contract",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="outages",
                        to="customers.deliverypoint",
                    ),
                ),
                (
                    "outage",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="points",
                        to="complaints.outage",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Bonification",
            fields=[
                (
                    "case_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="complaints.case",
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=taryfikator.complaints.bonifications.models.ground_choices,
                        max_length=40,
                        verbose_name="ground",
                    ),
                ),
                (
                    "occurred_on",
                    models.DateField(
                        help_text="The last day, if it lasted.", verbose_name="day of the event"
                    ),
                ),
                ("asked_on", models.DateField(null=True, verbose_name="asked for on")),
                (
                    "automatic",
                    models.BooleanField(default=False, help_text="The facts are known, so a job grants it."),
                ),
                ("days_to_grant", models.PositiveSmallIntegerField()),
                (
                    "cause",
                    models.CharField(
                        blank=True, db_index=True, help_text="The complaint or outage.", max_length=60
                    ),
                ),
                ("deviation_percent", taryfikator.common.fields.PrintedNumberField(null=True)),
                ("day_kwh", taryfikator.common.fields.PrintedNumberField(null=True)),
                ("hours", taryfikator.common.fields.PrintedNumberField(null=True)),
                ("undelivered_kwh", taryfikator.common.fields.PrintedNumberField(null=True)),
                ("days", models.PositiveIntegerField(null=True)),
                (
                    "sizing",
                    taryfikator.common.fields.MessageField(
                        blank=True, help_text="Where the energy was taken from."
                    ),
                ),
                (
                    "credit",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.pendingcharge",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
            bases=("complaints.case",),
        ),
        migrations.CreateModel(
            name="Inspection",
            fields=[
                (
                    "case_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="complaints.case",
                    ),
                ),
                (
                    "offence",
                    models.CharField(
                        choices=[
                            ("no_contract", "taking energy with no contract"),
                            ("bypass", "bypassing the meter"),
                            ("tampering", "tampering with the meter"),
                        ],
                        max_length=12,
                        verbose_name="offence",
                    ),
                ),
                ("place", models.CharField(max_length=250, verbose_name="place")),
                ("inspectors", models.CharField(max_length=250, verbose_name="inspected by")),
                ("inputs", models.JSONField(default=dict, help_text="What the last calculation was given.")),
                ("lines", models.JSONField(default=list, help_text="What it gave.")),
                ("calculated_on", models.DateField(null=True)),
                ("objected_on", models.DateField(null=True, verbose_name="objection received on")),
                (
                    "calculated_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.document",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="tariff",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
            bases=("complaints.case",),
        ),
        migrations.CreateModel(
            name="Suspension",
            fields=[
                (
                    "case_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="complaints.case",
                    ),
                ),
                (
                    "ground",
                    models.CharField(
                        choices=[
                            ("arrears", "arrears"),
                            ("illegal", "illegal consumption"),
                            ("danger", "a dangerous installation"),
                            ("request", "the customer's own order"),
                        ],
                        max_length=10,
                        verbose_name="ground",
                    ),
                ),
                ("household", models.BooleanField()),
                ("notice_sent_on", models.DateField(null=True, verbose_name="notice sent on")),
                ("notice_received_on", models.DateField(null=True, verbose_name="notice received on")),
                ("planned_for", models.DateField(null=True, verbose_name="cut planned for")),
                ("cut_on", models.DateField(null=True, verbose_name="cut on")),
                (
                    "place",
                    models.CharField(
                        blank=True,
                        choices=[("premises", "on the premises"), ("network", "in the network")],
                        max_length=10,
                        verbose_name="place",
                    ),
                ),
                ("reconnect_by", models.DateField(null=True, verbose_name="to be reconnected by")),
                ("reconnected_on", models.DateField(null=True, verbose_name="reconnected on")),
                ("wrongful", models.BooleanField(default=False)),
                (
                    "spares_debts",
                    models.BooleanField(
                        default=False, help_text="They are not proposed again by themselves."
                    ),
                ),
                ("debts", models.ManyToManyField(related_name="+", to="billing.ledgerentry")),
                (
                    "fee",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.pendingcharge",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
            bases=("complaints.case",),
        ),
        migrations.CreateModel(
            name="Complaint",
            fields=[
                (
                    "case_ptr",
                    models.OneToOneField(
                        auto_created=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        parent_link=True,
                        primary_key=True,
                        serialize=False,
                        to="complaints.case",
                    ),
                ),
                (
                    "topic",
                    models.CharField(
                        choices=[
                            ("invoice", "an invoice or a payment"),
                            ("reading", "a reading"),
                            ("meter", "the meter's accuracy"),
                            ("suspension", "a notice of suspension, or a cut"),
                            ("other", "something else"),
                        ],
                        max_length=12,
                        verbose_name="it concerns",
                    ),
                ),
                ("meter_checked_on", models.DateField(null=True, verbose_name="meter checked on")),
                ("meter_faulty", models.BooleanField(null=True)),
                ("answered_on", models.DateField(null=True, verbose_name="answered on")),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("upheld", "upheld"),
                            ("partly", "partly upheld"),
                            ("rejected", "rejected"),
                            ("deemed", "upheld by silence"),
                        ],
                        max_length=10,
                        verbose_name="outcome",
                    ),
                ),
                ("answer", models.TextField(blank=True, verbose_name="answer")),
                (
                    "coordinator_asked_on",
                    models.DateField(null=True, verbose_name="taken to the coordinator on"),
                ),
                (
                    "coordinator_done_on",
                    models.DateField(null=True, verbose_name="the coordinator finished on"),
                ),
                (
                    "corrections",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.billrun",
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="complaints",
                        to="billing.document",
                    ),
                ),
                (
                    "reading",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="customers.reading",
                    ),
                ),
                (
                    "disputes",
                    models.ForeignKey(
                        help_text="Set only where the law lets the complaint hold or undo the cut.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="complaints",
                        to="complaints.suspension",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
            bases=("complaints.case",),
        ),
        migrations.AddIndex(
            model_name="case",
            index=models.Index(condition=models.Q(("closed_on", None)), fields=["due_on"], name="open_cases"),
        ),
        migrations.AddIndex(
            model_name="affectedpoint",
            index=models.Index(
                condition=models.Q(("assessed", False)), fields=["point"], name="unassessed_points"
            ),
        ),
        migrations.AddConstraint(
            model_name="affectedpoint",
            constraint=models.UniqueConstraint(fields=("outage", "point"), name="point_once_in_an_outage"),
        ),
    ]
