"""`/api/v1/tariffs/`: the published versions."""

import json
from datetime import date
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field, extend_schema_view
from rest_framework import serializers, viewsets
from rest_framework.reverse import reverse

from taryfikator.common.api.errors import ErrorSerializer
from taryfikator.common.api.filters import check_parameters
from taryfikator.tariffs.models import Company, Decision, TariffVersion
from taryfikator.tariffs.models.versions import RegisterNote
from taryfikator.tariffs.rating.vocabulary import SCOPES
from taryfikator.tariffs.register.downloads import FORMATS
from taryfikator.tariffs.register.published import in_force, public_versions


class TariffOwnerSerializer(serializers.ModelSerializer):
    class Meta:
        model = Company
        fields = ["slug", "name"]


class DecisionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Decision
        fields = [
            "kind",
            "number",
            "decided_on",
            "bulletin",
            "published_on",
            "approved_until",
            "approved_months",
            "appeal",
        ]


class RegisterNoteSerializer(serializers.ModelSerializer):
    other: Any = serializers.SlugRelatedField(
        "slug", read_only=True, allow_null=True, help_text="The erratum, or the version that it corrects."
    )

    class Meta:
        model = RegisterNote
        fields = ["kind", "day", "reason", "other"]


class TariffVersionSerializer(serializers.ModelSerializer):
    tariff = serializers.CharField(source="tariff.slug", help_text="In a quote, it follows the versions.")
    company = TariffOwnerSerializer(source="tariff.company")
    scope = serializers.ChoiceField(list(SCOPES), source="tariff.scope")
    valid_to = serializers.DateField(
        source="last_day", allow_null=True, help_text="The last day, after any extension or successor."
    )
    state = serializers.SerializerMethodField()
    decision = DecisionSerializer(allow_null=True)
    extension = DecisionSerializer(allow_null=True)
    groups: Any = serializers.SlugRelatedField("code", many=True, read_only=True)
    checksum = serializers.CharField(source="publication.checksum", help_text="SHA-256 of the JSON download.")
    downloads = serializers.SerializerMethodField()
    notes = RegisterNoteSerializer(many=True, help_text="Errata and withdrawals, the oldest first.")

    class Meta:
        model = TariffVersion
        fields = [
            "slug", "name", "tariff", "company", "scope", "valid_from", "valid_to", "state", "gross_prices",
            "example", "decision", "extension", "groups", "checksum", "downloads", "notes",
        ]  # fmt: skip

    @extend_schema_field({"type": "string", "enum": ["published", "withdrawn", *TariffVersion.State.values]})
    def get_state(self, row: TariffVersion) -> str:
        return row.state_on(timezone.localdate()).value

    def get_downloads(self, row: TariffVersion) -> dict[str, str]:
        request = self.context["request"]
        return {name: reverse("register:file", args=[row.slug, name], request=request) for name in FORMATS}


class TariffVersionContentSerializer(TariffVersionSerializer):
    content = serializers.SerializerMethodField(help_text="The tariff file, as it was published.")

    class Meta(TariffVersionSerializer.Meta):
        fields = [*TariffVersionSerializer.Meta.fields, "content"]

    def get_content(self, row: TariffVersion) -> dict[str, Any]:
        return json.loads(row.publication.content)


class VersionFilter(django_filters.FilterSet):
    company = django_filters.CharFilter("tariff__company__slug")
    tariff = django_filters.CharFilter("tariff__slug")
    scope = django_filters.ChoiceFilter("tariff__scope", choices=[(scope, scope) for scope in SCOPES])
    on = django_filters.DateFilter(method="in_force_on", help_text="Only the versions in force on this day.")

    def in_force_on(self, versions: QuerySet[TariffVersion], name: str, day: date) -> QuerySet[TariffVersion]:
        return versions.filter(pk__in=[version.pk for version in in_force(versions, day)])


@extend_schema_view(
    list=extend_schema(responses={200: TariffVersionSerializer, "4XX": ErrorSerializer}),
    retrieve=extend_schema(responses={200: TariffVersionContentSerializer, "4XX": ErrorSerializer}),
)
class TariffVersions(viewsets.ReadOnlyModelViewSet):
    """Published tariff versions. They need no login."""

    authentication_classes = ()
    permission_classes = ()
    filterset_class = VersionFilter
    lookup_field = "slug"
    lookup_value_regex = r"[\w-]+"

    def get_queryset(self) -> QuerySet[TariffVersion]:
        return public_versions().prefetch_related("groups", "notes__other")

    def paginate_queryset(self, queryset: Any) -> Any:
        check_parameters(self.request, [*VersionFilter.base_filters, "page", "page_size"])
        return super().paginate_queryset(queryset)

    def get_serializer_class(self) -> type[TariffVersionSerializer]:
        return TariffVersionContentSerializer if self.action == "retrieve" else TariffVersionSerializer
