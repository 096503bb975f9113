from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import taryfikator.common.fields
import taryfikator.common.identifiers
import taryfikator.common.search
import taryfikator.customers.models.profiles


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("common", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Customer",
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
                ("number", models.CharField(max_length=40, unique=True, verbose_name="customer number")),
                (
                    "kind",
                    models.CharField(
                        choices=[("person", "person"), ("business", "business")],
                        default="person",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name or business name")),
                (
                    "nip",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="nip", max_length=40, verbose_name="NIP"
                    ),
                ),
                (
                    "pesel",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="pesel", max_length=40, verbose_name="PESEL"
                    ),
                ),
                (
                    "regon",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="regon", max_length=40, verbose_name="REGON"
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "by_email",
                    models.BooleanField(default=False, verbose_name="agreed to documents by e-mail"),
                ),
                (
                    "vulnerable",
                    models.BooleanField(
                        default=False,
                        help_text="Protected from being cut off in winter.",
                        verbose_name="vulnerable customer",
                    ),
                ),
                ("anonymised_on", models.DateField(editable=False, null=True, verbose_name="anonymised on")),
                (
                    "search_text",
                    taryfikator.common.search.SearchTextField(
                        default="",
                        editable=False,
                        sources=("name", "number", "nip", "pesel", "regon", "address"),
                    ),
                ),
                (
                    "sort_key",
                    taryfikator.common.search.SortKeyField(
                        db_index=True, default="", editable=False, sources=("name",)
                    ),
                ),
            ],
            options={
                "verbose_name": "customer",
                "verbose_name_plural": "customers",
                "permissions": [
                    ("export_personal_data", "Can export a customer's personal data"),
                    ("anonymise_customer", "Can anonymise customers"),
                ],
            },
        ),
        migrations.CreateModel(
            name="DeliveryPoint",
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
                (
                    "code",
                    taryfikator.common.identifiers.IdentifierField(
                        kind="ppe", max_length=40, unique=True, verbose_name="PPE"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True, help_text="Such as “Unit 12”.", max_length=100, verbose_name="description"
                    ),
                ),
                (
                    "connection_group",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("I", "I"),
                            ("II", "II"),
                            ("III", "III"),
                            ("IV", "IV"),
                            ("V", "V"),
                            ("VI", "VI"),
                        ],
                        max_length=3,
                        verbose_name="connection group",
                    ),
                ),
                (
                    "connection_power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="connection power, kW"
                    ),
                ),
                (
                    "search_text",
                    taryfikator.common.search.SearchTextField(
                        default="", editable=False, sources=("code", "name", "address")
                    ),
                ),
            ],
            options={
                "verbose_name": "delivery point",
                "verbose_name_plural": "delivery points",
            },
        ),
        migrations.CreateModel(
            name="Contract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, unique=True, verbose_name="contract number")),
                ("start", models.DateField(verbose_name="first day")),
                ("end", models.DateField(blank=True, null=True, verbose_name="last day")),
                (
                    "successor_takes_over",
                    models.BooleanField(
                        default=False, verbose_name="a successor takes over the ordered power"
                    ),
                ),
                (
                    "billing_start",
                    models.DateField(
                        blank=True,
                        help_text="If another system billed the earlier days.",
                        null=True,
                        verbose_name="billed here from",
                    ),
                ),
                (
                    "previous_annual_kwh",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Stands in for the days of the last year that have no readings here.",
                        null=True,
                        verbose_name="earlier yearly use, kWh",
                    ),
                ),
                (
                    "reading_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day of the month on which periods end. Empty means the last.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(28),
                        ],
                        verbose_name="reading day",
                    ),
                ),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="If not the company's.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "shares_invoice",
                    models.BooleanField(
                        default=False,
                        help_text="The customer's contracts with this mark go on one invoice.",
                        verbose_name="shared invoice",
                    ),
                ),
                (
                    "forecasts",
                    models.BooleanField(
                        default=False,
                        help_text="In a cycle longer than a month, instalments are invoiced and later set off.",
                        verbose_name="monthly forecasts",
                    ),
                ),
                (
                    "search_text",
                    taryfikator.common.search.SearchTextField(
                        default="", editable=False, sources=("number",)
                    ),
                ),
                (
                    "distribution_tariff",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"scope__in": ["distribution", "both"]},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="distribution tariff",
                    ),
                ),
                (
                    "issuer",
                    models.ForeignKey(
                        limit_choices_to={"issues_invoices": True},
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="tariffs.company",
                        verbose_name="invoiced by",
                    ),
                ),
                (
                    "sales_tariff",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"scope__in": ["sale", "both"]},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="sales tariff",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="contracts",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract",
                "verbose_name_plural": "contracts",
            },
        ),
        migrations.CreateModel(
            name="HistoricalContract",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("number", models.CharField(db_index=True, max_length=40, verbose_name="contract number")),
                ("start", models.DateField(verbose_name="first day")),
                ("end", models.DateField(blank=True, null=True, verbose_name="last day")),
                (
                    "successor_takes_over",
                    models.BooleanField(
                        default=False, verbose_name="a successor takes over the ordered power"
                    ),
                ),
                (
                    "billing_start",
                    models.DateField(
                        blank=True,
                        help_text="If another system billed the earlier days.",
                        null=True,
                        verbose_name="billed here from",
                    ),
                ),
                (
                    "previous_annual_kwh",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Stands in for the days of the last year that have no readings here.",
                        null=True,
                        verbose_name="earlier yearly use, kWh",
                    ),
                ),
                (
                    "reading_day",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="The day of the month on which periods end. Empty means the last.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(28),
                        ],
                        verbose_name="reading day",
                    ),
                ),
                (
                    "payment_days",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="If not the company's.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(365)],
                        verbose_name="days to pay",
                    ),
                ),
                (
                    "shares_invoice",
                    models.BooleanField(
                        default=False,
                        help_text="The customer's contracts with this mark go on one invoice.",
                        verbose_name="shared invoice",
                    ),
                ),
                (
                    "forecasts",
                    models.BooleanField(
                        default=False,
                        help_text="In a cycle longer than a month, instalments are invoiced and later set off.",
                        verbose_name="monthly forecasts",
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
                    "distribution_tariff",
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
                        verbose_name="invoiced by",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
                (
                    "sales_tariff",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        limit_choices_to={"scope__in": ["sale", "both"]},
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.tariff",
                        verbose_name="sales tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical contract",
                "verbose_name_plural": "historical contracts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalContractTerms",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("valid_from", models.DateField(verbose_name="terms valid from")),
                ("group", models.CharField(max_length=40, verbose_name="tariff group")),
                (
                    "sales_group",
                    models.CharField(
                        blank=True,
                        help_text="If it differs.",
                        max_length=40,
                        verbose_name="group in the sales tariff",
                    ),
                ),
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
                        verbose_name="purpose",
                    ),
                ),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("low", "low (nN)"), ("medium", "medium (SN)"), ("high", "high (WN)")],
                        help_text="Leave it open to follow the tariff.",
                        max_length=20,
                        verbose_name="voltage",
                    ),
                ),
                (
                    "power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="contracted power, kW"
                    ),
                ),
                (
                    "fuse_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="fuse, A"
                    ),
                ),
                (
                    "phases",
                    models.PositiveSmallIntegerField(
                        blank=True, choices=[(1, "1"), (3, "3")], null=True, verbose_name="phases"
                    ),
                ),
                (
                    "metering",
                    models.CharField(
                        choices=[
                            ("direct", "direct"),
                            ("semi_indirect", "semi-indirect"),
                            ("indirect", "indirect"),
                        ],
                        default="direct",
                        max_length=20,
                        verbose_name="metering",
                    ),
                ),
                (
                    "cycle",
                    models.CharField(
                        choices=[
                            ("10d", "10 days"),
                            ("1m", "1 month"),
                            ("2m", "2 months"),
                            ("3m", "3 months"),
                            ("6m", "6 months"),
                            ("12m", "12 months"),
                        ],
                        default="1m",
                        max_length=5,
                        verbose_name="billing cycle",
                    ),
                ),
                (
                    "subscriptions",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="One for each metering system; 0 if another contract pays it.",
                        verbose_name="subscriptions",
                    ),
                ),
                ("prepaid", models.BooleanField(default=False, verbose_name="prepaid meter")),
                (
                    "clock",
                    models.CharField(
                        blank=True,
                        choices=[("local", "local time"), ("winter", "winter time all year")],
                        help_text="Leave it open to follow the tariff.",
                        max_length=20,
                        verbose_name="zone clocks keep",
                    ),
                ),
                (
                    "days_off",
                    models.BooleanField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="days off have their own zones",
                    ),
                ),
                (
                    "night_hours",
                    models.CharField(
                        blank=True,
                        help_text="Where the contract sets them, such as 13-15, 22-6.",
                        max_length=100,
                        verbose_name="night hours",
                    ),
                ),
                ("power_reduced", models.BooleanField(default=False, verbose_name="power was reduced")),
                (
                    "power_control",
                    models.BooleanField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="power is monitored",
                    ),
                ),
                (
                    "hourly_demand",
                    models.BooleanField(default=False, verbose_name="demand is averaged over an hour"),
                ),
                (
                    "reliability_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="surcharge for reliability, per cent"
                    ),
                ),
                ("summing_meter", models.BooleanField(default=False, verbose_name="summing meter")),
                (
                    "capacity_class",
                    models.CharField(
                        choices=[("K1", "K1"), ("K2", "K2"), ("K3", "K3"), ("K4", "K4")],
                        default="K4",
                        help_text="Used only where there is no profile.",
                        max_length=2,
                        verbose_name="capacity class",
                    ),
                ),
                (
                    "reactive",
                    models.BooleanField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="reactive energy is billed",
                    ),
                ),
                (
                    "tg_phi0",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="tg φ0",
                    ),
                ),
                (
                    "reactive_zones",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="None means the whole day.",
                        verbose_name="zones of reactive control",
                    ),
                ),
                (
                    "transformer_losses",
                    models.CharField(
                        blank=True,
                        choices=[("add", "added"), ("subtract", "subtracted")],
                        max_length=20,
                        verbose_name="transformer losses",
                    ),
                ),
                (
                    "loss_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="transformer losses, per cent",
                    ),
                ),
                (
                    "reactive_loss_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="reactive losses, per cent",
                    ),
                ),
                (
                    "line_losses",
                    models.CharField(
                        blank=True,
                        choices=[("add", "added"), ("subtract", "subtracted")],
                        max_length=20,
                        verbose_name="line losses",
                    ),
                ),
                (
                    "line_loss_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="line losses, per cent"
                    ),
                ),
                ("prosumer", models.BooleanField(default=False, verbose_name="prosumer")),
                ("storage", models.BooleanField(default=False, verbose_name="energy store")),
                (
                    "storage_with_generation",
                    models.BooleanField(default=False, verbose_name="store beside a generator"),
                ),
                (
                    "cluster_member",
                    models.BooleanField(default=False, verbose_name="member of an energy cluster"),
                ),
                ("special_customer", models.BooleanField(default=False, verbose_name="special customer")),
                (
                    "special_coefficient",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="special customer's coefficient"
                    ),
                ),
                (
                    "energy_intensive",
                    models.BooleanField(default=False, verbose_name="energy-intensive customer"),
                ),
                (
                    "industrial_intensity_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="energy intensity, per cent"
                    ),
                ),
                (
                    "price_set",
                    models.CharField(
                        blank=True,
                        help_text="Empty means the first.",
                        max_length=40,
                        verbose_name="price set",
                    ),
                ),
                (
                    "trade_fee",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="trade fee, zł a month"
                    ),
                ),
                ("sirens", models.PositiveSmallIntegerField(default=0, verbose_name="sirens")),
                (
                    "monthly_hours",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="agreed hours of use a month"
                    ),
                ),
                (
                    "load_factor",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="For cathodic protection, which runs all the time.",
                        null=True,
                        verbose_name="load factor",
                    ),
                ),
                (
                    "outage_single_planned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="planned outage at a time, h"
                    ),
                ),
                (
                    "outage_single_unplanned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="unplanned outage at a time, h"
                    ),
                ),
                (
                    "outage_yearly_planned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="planned outages in a year, h"
                    ),
                ),
                (
                    "outage_yearly_unplanned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="unplanned outages in a year, h"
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
                "verbose_name": "historical terms",
                "verbose_name_plural": "historical contract terms",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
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
                ("number", models.CharField(db_index=True, max_length=40, verbose_name="customer number")),
                (
                    "kind",
                    models.CharField(
                        choices=[("person", "person"), ("business", "business")],
                        default="person",
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("name", models.CharField(max_length=250, verbose_name="name or business name")),
                (
                    "nip",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="nip", max_length=40, verbose_name="NIP"
                    ),
                ),
                (
                    "pesel",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="pesel", max_length=40, verbose_name="PESEL"
                    ),
                ),
                (
                    "regon",
                    taryfikator.common.identifiers.IdentifierField(
                        blank=True, kind="regon", max_length=40, verbose_name="REGON"
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="phone")),
                (
                    "by_email",
                    models.BooleanField(default=False, verbose_name="agreed to documents by e-mail"),
                ),
                (
                    "vulnerable",
                    models.BooleanField(
                        default=False,
                        help_text="Protected from being cut off in winter.",
                        verbose_name="vulnerable customer",
                    ),
                ),
                ("anonymised_on", models.DateField(editable=False, null=True, verbose_name="anonymised on")),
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
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalDeclaration",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("resold_kwh", "energy resold, kWh"),
                            ("direct_line_kwh", "energy by a direct line, kWh"),
                            ("end_use_kwh", "an energy company's energy that went to end use, kWh"),
                            ("hours", "hours of use without a meter"),
                            ("baseline_kwh", "baseline for the lower night rate, kWh"),
                            ("pumped_m3", "water pumped, m³"),
                            ("turbine_m3", "all water through the turbines, m³"),
                            ("reliability_shortfall_hours", "hours of lower reliability"),
                            ("reliability_shortfall_percent", "reliability was lower by, per cent"),
                            (
                                "power_excess",
                                "power excess caused by the operator (free kW, or empty for all)",
                            ),
                            ("reactive", "reactive energy caused by the operator"),
                        ],
                        max_length=40,
                        verbose_name="kind",
                    ),
                ),
                ("start", models.DateField(verbose_name="first day")),
                ("end", models.DateField(verbose_name="last day")),
                (
                    "zone",
                    models.CharField(
                        blank=True,
                        help_text="Empty means all zones together.",
                        max_length=40,
                        verbose_name="zone",
                    ),
                ),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(blank=True, null=True, verbose_name="value"),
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
                "verbose_name": "historical declaration",
                "verbose_name_plural": "historical declarations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalDeliveryPoint",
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
                (
                    "code",
                    taryfikator.common.identifiers.IdentifierField(
                        db_index=True, kind="ppe", max_length=40, verbose_name="PPE"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True, help_text="Such as “Unit 12”.", max_length=100, verbose_name="description"
                    ),
                ),
                (
                    "connection_group",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("I", "I"),
                            ("II", "II"),
                            ("III", "III"),
                            ("IV", "IV"),
                            ("V", "V"),
                            ("VI", "VI"),
                        ],
                        max_length=3,
                        verbose_name="connection group",
                    ),
                ),
                (
                    "connection_power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="connection power, kW"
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
            ],
            options={
                "verbose_name": "historical delivery point",
                "verbose_name_plural": "historical delivery points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMeter",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("number", models.CharField(max_length=40, verbose_name="meter number")),
                (
                    "multiplier",
                    taryfikator.common.fields.PrintedNumberField(
                        default=Decimal("1"),
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="multiplier",
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Needed to recognise that the register has rolled over.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(3),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="digits before the comma",
                    ),
                ),
                (
                    "installed_on",
                    models.DateField(
                        blank=True,
                        help_text="The day of its first reading, if it came during a contract.",
                        null=True,
                        verbose_name="installed on",
                    ),
                ),
                ("removed_on", models.DateField(blank=True, null=True, verbose_name="removed on")),
                (
                    "reserve",
                    models.BooleanField(
                        default=False,
                        help_text="It is billed only while the main meter is faulty.",
                        verbose_name="reserve meter",
                    ),
                ),
                ("customer_owned", models.BooleanField(default=False, verbose_name="owned by the customer")),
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
                    "point",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical meter",
                "verbose_name_plural": "historical meters",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPowerOrder",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                ("monthly_kw", models.JSONField(help_text="Twelve numbers, as text.")),
                (
                    "ordered_on",
                    models.DateField(
                        help_text="None if it rolled over.", null=True, verbose_name="ordered on"
                    ),
                ),
                (
                    "rolls_over",
                    models.BooleanField(
                        default=True, help_text="Not once the power was changed during its year."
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
                    "contract",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.contract",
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
                "verbose_name": "historical power order",
                "verbose_name_plural": "historical power orders",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(max_length=254)),
                ("digest", models.CharField(blank=True, db_index=True, max_length=64)),
                ("invited_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sent_at", models.DateTimeField(null=True)),
                ("failed", models.BooleanField(default=False)),
                (
                    "accepted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="accepted_invitations",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="invitations",
                        to="customers.customer",
                    ),
                ),
                (
                    "invited_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.CharField(max_length=40, verbose_name="meter number")),
                (
                    "multiplier",
                    taryfikator.common.fields.PrintedNumberField(
                        default=Decimal("1"),
                        validators=[django.core.validators.MinValueValidator(Decimal("0.001"))],
                        verbose_name="multiplier",
                    ),
                ),
                (
                    "digits",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Needed to recognise that the register has rolled over.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(3),
                            django.core.validators.MaxValueValidator(10),
                        ],
                        verbose_name="digits before the comma",
                    ),
                ),
                (
                    "installed_on",
                    models.DateField(
                        blank=True,
                        help_text="The day of its first reading, if it came during a contract.",
                        null=True,
                        verbose_name="installed on",
                    ),
                ),
                ("removed_on", models.DateField(blank=True, null=True, verbose_name="removed on")),
                (
                    "reserve",
                    models.BooleanField(
                        default=False,
                        help_text="It is billed only while the main meter is faulty.",
                        verbose_name="reserve meter",
                    ),
                ),
                ("customer_owned", models.BooleanField(default=False, verbose_name="owned by the customer")),
                (
                    "search_text",
                    taryfikator.common.search.SearchTextField(
                        default="", editable=False, sources=("number",)
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="meters",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter",
                "verbose_name_plural": "meters",
            },
        ),
        migrations.CreateModel(
            name="HistoricalMeterFault",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("energy", "it counts energy wrongly, or not at all"),
                            ("zones", "its total is right, but not its zones"),
                            ("demand", "it does not show maximum demand"),
                        ],
                        default="energy",
                        max_length=10,
                        verbose_name="what is wrong",
                    ),
                ),
                (
                    "start",
                    models.DateField(
                        help_text="The day after its last trusted reading.", verbose_name="first day"
                    ),
                ),
                (
                    "end",
                    models.DateField(
                        blank=True, help_text="Empty while it lasts.", null=True, verbose_name="last day"
                    ),
                ),
                (
                    "comparable_start",
                    models.DateField(
                        blank=True,
                        help_text="Between two readings. Empty means the last period before the fault.",
                        null=True,
                        verbose_name="comparable period from",
                    ),
                ),
                (
                    "comparable_end",
                    models.DateField(blank=True, null=True, verbose_name="comparable period to"),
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical meter fault",
                "verbose_name_plural": "historical meter faults",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="MeterDataChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField(verbose_name="from")),
                ("end", models.DateField(verbose_name="to")),
                (
                    "changed_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="changed at"),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meter_data_changes",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of meter data",
                "verbose_name_plural": "changes of meter data",
            },
        ),
        migrations.CreateModel(
            name="MeterFault",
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
                            ("energy", "it counts energy wrongly, or not at all"),
                            ("zones", "its total is right, but not its zones"),
                            ("demand", "it does not show maximum demand"),
                        ],
                        default="energy",
                        max_length=10,
                        verbose_name="what is wrong",
                    ),
                ),
                (
                    "start",
                    models.DateField(
                        help_text="The day after its last trusted reading.", verbose_name="first day"
                    ),
                ),
                (
                    "end",
                    models.DateField(
                        blank=True, help_text="Empty while it lasts.", null=True, verbose_name="last day"
                    ),
                ),
                (
                    "comparable_start",
                    models.DateField(
                        blank=True,
                        help_text="Between two readings. Empty means the last period before the fault.",
                        null=True,
                        verbose_name="comparable period from",
                    ),
                ),
                (
                    "comparable_end",
                    models.DateField(blank=True, null=True, verbose_name="comparable period to"),
                ),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="faults",
                        to="customers.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter fault",
                "verbose_name_plural": "meter faults",
            },
        ),
        migrations.CreateModel(
            name="PortalAccess",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "granted_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="granted at"),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="portal_accesses",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="portal_accesses",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="login",
                    ),
                ),
            ],
            options={
                "verbose_name": "portal access",
                "verbose_name_plural": "portal accesses",
                "default_permissions": ("add", "delete", "view"),
            },
        ),
        migrations.CreateModel(
            name="PowerOrder",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="year")),
                ("monthly_kw", models.JSONField(help_text="Twelve numbers, as text.")),
                (
                    "ordered_on",
                    models.DateField(
                        help_text="None if it rolled over.", null=True, verbose_name="ordered on"
                    ),
                ),
                (
                    "rolls_over",
                    models.BooleanField(
                        default=True, help_text="Not once the power was changed during its year."
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="power_orders",
                        to="customers.contract",
                    ),
                ),
            ],
            options={
                "ordering": ["year"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ProfileMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=taryfikator.customers.models.profiles.channel_choices,
                        max_length=30,
                        verbose_name="quantity",
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                ("minutes", models.PositiveSmallIntegerField(verbose_name="interval, minutes")),
                (
                    "values",
                    models.BinaryField(help_text="Little-endian 32-bit Wh for each interval; -1 is a gap."),
                ),
                (
                    "flags",
                    models.BinaryField(
                        help_text="A byte for each interval: 0 measured, 1 uncertain, 2 estimated."
                    ),
                ),
                (
                    "stored_at",
                    models.DateTimeField(default=django.utils.timezone.now, verbose_name="stored at"),
                ),
                ("replaced_at", models.DateTimeField(blank=True, null=True, verbose_name="replaced at")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="profile_months",
                        to="customers.deliverypoint",
                        verbose_name="delivery point",
                    ),
                ),
            ],
            options={
                "verbose_name": "load profile",
                "verbose_name_plural": "load profiles",
            },
        ),
        migrations.CreateModel(
            name="ProfileUpload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("file", models.FileField(upload_to="uploads")),
                ("name", models.CharField(max_length=200)),
                (
                    "error",
                    taryfikator.common.fields.MessageField(
                        blank=True, help_text="Why the file as a whole cannot be read."
                    ),
                ),
                ("confirmed", models.BooleanField(default=False)),
                ("uploaded_at", models.DateTimeField(auto_now_add=True)),
                (
                    "job",
                    models.ForeignKey(
                        help_text="Its latest.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="common.job",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="customers.deliverypoint",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Register",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.SlugField(db_index=False, max_length=40, verbose_name="zone or quantity")),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="registers",
                        to="customers.meter",
                        verbose_name="meter",
                    ),
                ),
            ],
            options={
                "verbose_name": "register",
                "verbose_name_plural": "registers",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="reading date")),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="reading",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("physical", "physical"),
                            ("remote", "remote"),
                            ("customer", "by the customer"),
                            ("estimated", "estimated"),
                        ],
                        default="physical",
                        max_length=10,
                        verbose_name="how it was read",
                    ),
                ),
                (
                    "register",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="customers.register",
                        verbose_name="register",
                    ),
                ),
            ],
            options={
                "verbose_name": "meter reading",
                "verbose_name_plural": "meter readings",
            },
        ),
        migrations.CreateModel(
            name="QueuedReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="reading date")),
                ("value", taryfikator.common.fields.PrintedNumberField(null=True, verbose_name="reading")),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("physical", "physical"),
                            ("remote", "remote"),
                            ("customer", "by the customer"),
                            ("estimated", "estimated"),
                        ],
                        max_length=10,
                        verbose_name="how it was read",
                    ),
                ),
                ("doubt", taryfikator.common.fields.MessageField(verbose_name="doubt")),
                (
                    "register",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="queued",
                        to="customers.register",
                        verbose_name="register",
                    ),
                ),
            ],
            options={
                "verbose_name": "doubtful reading",
                "verbose_name_plural": "doubtful readings",
            },
        ),
        migrations.CreateModel(
            name="HistoricalReading",
            fields=[
                (
                    "id",
                    models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID"),
                ),
                ("date", models.DateField(verbose_name="reading date")),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(10000000000),
                        ],
                        verbose_name="reading",
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("physical", "physical"),
                            ("remote", "remote"),
                            ("customer", "by the customer"),
                            ("estimated", "estimated"),
                        ],
                        default="physical",
                        max_length=10,
                        verbose_name="how it was read",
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
                    "register",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="customers.register",
                        verbose_name="register",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical meter reading",
                "verbose_name_plural": "historical meter readings",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="RejectedReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("value", taryfikator.common.fields.PrintedNumberField()),
                (
                    "register",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rejected",
                        to="customers.register",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="UploadedSeries",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("channel", models.CharField(max_length=30)),
                ("start", models.DateTimeField()),
                ("minutes", models.PositiveSmallIntegerField()),
                ("missing", models.PositiveIntegerField()),
                ("values", models.BinaryField()),
                ("flags", models.BinaryField()),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="customers.deliverypoint",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="series",
                        to="customers.profileupload",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="ContractTerms",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("valid_from", models.DateField(verbose_name="terms valid from")),
                ("group", models.CharField(max_length=40, verbose_name="tariff group")),
                (
                    "sales_group",
                    models.CharField(
                        blank=True,
                        help_text="If it differs.",
                        max_length=40,
                        verbose_name="group in the sales tariff",
                    ),
                ),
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
                        verbose_name="purpose",
                    ),
                ),
                (
                    "voltage",
                    models.CharField(
                        blank=True,
                        choices=[("low", "low (nN)"), ("medium", "medium (SN)"), ("high", "high (WN)")],
                        help_text="Leave it open to follow the tariff.",
                        max_length=20,
                        verbose_name="voltage",
                    ),
                ),
                (
                    "power_kw",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="contracted power, kW"
                    ),
                ),
                (
                    "fuse_a",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="fuse, A"
                    ),
                ),
                (
                    "phases",
                    models.PositiveSmallIntegerField(
                        blank=True, choices=[(1, "1"), (3, "3")], null=True, verbose_name="phases"
                    ),
                ),
                (
                    "metering",
                    models.CharField(
                        choices=[
                            ("direct", "direct"),
                            ("semi_indirect", "semi-indirect"),
                            ("indirect", "indirect"),
                        ],
                        default="direct",
                        max_length=20,
                        verbose_name="metering",
                    ),
                ),
                (
                    "cycle",
                    models.CharField(
                        choices=[
                            ("10d", "10 days"),
                            ("1m", "1 month"),
                            ("2m", "2 months"),
                            ("3m", "3 months"),
                            ("6m", "6 months"),
                            ("12m", "12 months"),
                        ],
                        default="1m",
                        max_length=5,
                        verbose_name="billing cycle",
                    ),
                ),
                (
                    "subscriptions",
                    models.PositiveSmallIntegerField(
                        default=1,
                        help_text="One for each metering system; 0 if another contract pays it.",
                        verbose_name="subscriptions",
                    ),
                ),
                ("prepaid", models.BooleanField(default=False, verbose_name="prepaid meter")),
                (
                    "clock",
                    models.CharField(
                        blank=True,
                        choices=[("local", "local time"), ("winter", "winter time all year")],
                        help_text="Leave it open to follow the tariff.",
                        max_length=20,
                        verbose_name="zone clocks keep",
                    ),
                ),
                (
                    "days_off",
                    models.BooleanField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="days off have their own zones",
                    ),
                ),
                (
                    "night_hours",
                    models.CharField(
                        blank=True,
                        help_text="Where the contract sets them, such as 13-15, 22-6.",
                        max_length=100,
                        verbose_name="night hours",
                    ),
                ),
                ("power_reduced", models.BooleanField(default=False, verbose_name="power was reduced")),
                (
                    "power_control",
                    models.BooleanField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="power is monitored",
                    ),
                ),
                (
                    "hourly_demand",
                    models.BooleanField(default=False, verbose_name="demand is averaged over an hour"),
                ),
                (
                    "reliability_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="surcharge for reliability, per cent"
                    ),
                ),
                ("summing_meter", models.BooleanField(default=False, verbose_name="summing meter")),
                (
                    "capacity_class",
                    models.CharField(
                        choices=[("K1", "K1"), ("K2", "K2"), ("K3", "K3"), ("K4", "K4")],
                        default="K4",
                        help_text="Used only where there is no profile.",
                        max_length=2,
                        verbose_name="capacity class",
                    ),
                ),
                (
                    "reactive",
                    models.BooleanField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="reactive energy is billed",
                    ),
                ),
                (
                    "tg_phi0",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="tg φ0",
                    ),
                ),
                (
                    "reactive_zones",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="None means the whole day.",
                        verbose_name="zones of reactive control",
                    ),
                ),
                (
                    "transformer_losses",
                    models.CharField(
                        blank=True,
                        choices=[("add", "added"), ("subtract", "subtracted")],
                        max_length=20,
                        verbose_name="transformer losses",
                    ),
                ),
                (
                    "loss_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="transformer losses, per cent",
                    ),
                ),
                (
                    "reactive_loss_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="Leave it open to follow the tariff.",
                        null=True,
                        verbose_name="reactive losses, per cent",
                    ),
                ),
                (
                    "line_losses",
                    models.CharField(
                        blank=True,
                        choices=[("add", "added"), ("subtract", "subtracted")],
                        max_length=20,
                        verbose_name="line losses",
                    ),
                ),
                (
                    "line_loss_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="line losses, per cent"
                    ),
                ),
                ("prosumer", models.BooleanField(default=False, verbose_name="prosumer")),
                ("storage", models.BooleanField(default=False, verbose_name="energy store")),
                (
                    "storage_with_generation",
                    models.BooleanField(default=False, verbose_name="store beside a generator"),
                ),
                (
                    "cluster_member",
                    models.BooleanField(default=False, verbose_name="member of an energy cluster"),
                ),
                ("special_customer", models.BooleanField(default=False, verbose_name="special customer")),
                (
                    "special_coefficient",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="special customer's coefficient"
                    ),
                ),
                (
                    "energy_intensive",
                    models.BooleanField(default=False, verbose_name="energy-intensive customer"),
                ),
                (
                    "industrial_intensity_percent",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="energy intensity, per cent"
                    ),
                ),
                (
                    "price_set",
                    models.CharField(
                        blank=True,
                        help_text="Empty means the first.",
                        max_length=40,
                        verbose_name="price set",
                    ),
                ),
                (
                    "trade_fee",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="trade fee, zł a month"
                    ),
                ),
                ("sirens", models.PositiveSmallIntegerField(default=0, verbose_name="sirens")),
                (
                    "monthly_hours",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="agreed hours of use a month"
                    ),
                ),
                (
                    "load_factor",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True,
                        help_text="For cathodic protection, which runs all the time.",
                        null=True,
                        verbose_name="load factor",
                    ),
                ),
                (
                    "outage_single_planned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="planned outage at a time, h"
                    ),
                ),
                (
                    "outage_single_unplanned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="unplanned outage at a time, h"
                    ),
                ),
                (
                    "outage_yearly_planned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="planned outages in a year, h"
                    ),
                ),
                (
                    "outage_yearly_unplanned",
                    taryfikator.common.fields.PrintedNumberField(
                        blank=True, null=True, verbose_name="unplanned outages in a year, h"
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="terms",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "terms",
                "verbose_name_plural": "contract terms",
                "ordering": ["valid_from"],
                "constraints": [
                    models.UniqueConstraint(fields=("contract", "valid_from"), name="one_set_of_terms_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Declaration",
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
                            ("resold_kwh", "energy resold, kWh"),
                            ("direct_line_kwh", "energy by a direct line, kWh"),
                            ("end_use_kwh", "an energy company's energy that went to end use, kWh"),
                            ("hours", "hours of use without a meter"),
                            ("baseline_kwh", "baseline for the lower night rate, kWh"),
                            ("pumped_m3", "water pumped, m³"),
                            ("turbine_m3", "all water through the turbines, m³"),
                            ("reliability_shortfall_hours", "hours of lower reliability"),
                            ("reliability_shortfall_percent", "reliability was lower by, per cent"),
                            (
                                "power_excess",
                                "power excess caused by the operator (free kW, or empty for all)",
                            ),
                            ("reactive", "reactive energy caused by the operator"),
                        ],
                        max_length=40,
                        verbose_name="kind",
                    ),
                ),
                ("start", models.DateField(verbose_name="first day")),
                ("end", models.DateField(verbose_name="last day")),
                (
                    "zone",
                    models.CharField(
                        blank=True,
                        help_text="Empty means all zones together.",
                        max_length=40,
                        verbose_name="zone",
                    ),
                ),
                (
                    "value",
                    taryfikator.common.fields.PrintedNumberField(blank=True, null=True, verbose_name="value"),
                ),
                ("note", models.CharField(blank=True, max_length=250, verbose_name="note")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="declarations",
                        to="customers.contract",
                        verbose_name="contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "declaration",
                "verbose_name_plural": "declarations",
                "ordering": ["start", "pk"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gte", models.F("start"))),
                        name="declaration_dates_in_order",
                        violation_error_message="The end is before the start.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("distribution_tariff", None), ("sales_tariff", None), _negated=True),
                name="contract_has_a_tariff",
                violation_error_message="Choose a sales tariff, a distribution tariff or both.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gte", models.F("start"))),
                name="contract_dates_in_order",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="contract",
            constraint=models.CheckConstraint(
                condition=models.Q(("billing_start__gte", models.F("start"))),
                name="billing_starts_within_contract",
                violation_error_message="Billing cannot start before the contract does.",
            ),
        ),
        migrations.AddIndex(
            model_name="meter",
            index=models.Index(fields=["number"], name="meters_by_number"),
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.UniqueConstraint(
                condition=models.Q(("removed_on", None)),
                fields=("point", "number"),
                name="meter_once_at_a_point",
                violation_error_message="The point already has a meter with this number.",
            ),
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.CheckConstraint(
                condition=models.Q(("removed_on__gte", models.F("installed_on"))),
                name="meter_dates_in_order",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="meterfault",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("end__gte", models.F("start")), ("comparable_end__gte", models.F("comparable_start"))
                ),
                name="fault_dates_in_order",
                violation_error_message="The end is before the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="portalaccess",
            constraint=models.UniqueConstraint(fields=("user", "customer"), name="one_access_to_an_account"),
        ),
        migrations.AddConstraint(
            model_name="powerorder",
            constraint=models.UniqueConstraint(fields=("contract", "year"), name="one_power_order_a_year"),
        ),
        migrations.AddConstraint(
            model_name="profilemonth",
            constraint=models.UniqueConstraint(
                condition=models.Q(("replaced_at", None)),
                fields=("point", "month", "channel"),
                name="one_current_profile_month",
            ),
        ),
        migrations.AddConstraint(
            model_name="register",
            constraint=models.UniqueConstraint(fields=("meter", "code"), name="register_once_in_a_meter"),
        ),
        migrations.AddIndex(
            model_name="reading",
            index=models.Index(fields=["date", "id"], name="readings_by_date"),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(fields=("register", "date"), name="one_reading_a_day"),
        ),
        migrations.AddConstraint(
            model_name="queuedreading",
            constraint=models.UniqueConstraint(fields=("register", "date"), name="one_queued_reading_a_day"),
        ),
        migrations.AddConstraint(
            model_name="uploadedseries",
            constraint=models.UniqueConstraint(
                fields=("upload", "point", "channel"), name="series_once_in_a_file"
            ),
        ),
    ]
