"""`contract-terms/`: the rows that a contract's page edits directly."""

from typing import Any

import django_filters
from rest_framework import mixins, serializers

from taryfikator.common.api.filters import IdFilter
from taryfikator.common.api.serializers import Row, save_checked
from taryfikator.common.api.views import needs
from taryfikator.customers.amending.dated_terms import copy_of, locked
from taryfikator.customers.api.customers import Editable
from taryfikator.customers.models import Contract, ContractTerms
from taryfikator.customers.supply import check_all_terms
from taryfikator.tariffs.rating.vocabulary import ZONES


def check_stored_terms(contract: Contract) -> None:
    """A refusal undoes the write's transaction."""
    check_all_terms(contract, list(ContractTerms.objects.filter(contract=contract)))


class TermsSerializer(Row):
    """What holds from `valid_from` until the next terms."""

    reactive_zones = serializers.ListField(
        child=serializers.ChoiceField(list(ZONES)), required=False, max_length=len(ZONES)
    )

    class Meta:
        model = ContractTerms
        exclude = ["contract"]


class ContractTermsSerializer(TermsSerializer):
    """New terms start as a copy of those before them, so give only what changes."""

    class Meta:
        model = ContractTerms
        fields = "__all__"
        extra_kwargs = {"group": {"required": False}}

    def create(self, validated_data: dict[str, Any]) -> ContractTerms:
        contract = locked(validated_data["contract"])
        before = contract.terms.filter(valid_from__lt=validated_data["valid_from"]).last()
        return self.update(copy_of(before or ContractTerms(contract=contract)), validated_data)

    def update(self, instance: ContractTerms, validated_data: dict[str, Any]) -> ContractTerms:
        contract = locked(instance.contract)
        save_checked(instance, validated_data)
        check_stored_terms(contract)
        return instance


class ChangedTermsSerializer(ContractTermsSerializer):
    """What holds from `valid_from` until the next terms."""

    class Meta(ContractTermsSerializer.Meta):
        read_only_fields = ["contract"]


class TermsFilter(django_filters.FilterSet):
    contract = IdFilter()


class Terms(mixins.DestroyModelMixin, Editable):
    """Dated terms. They must suit the tariff, but its limits on changes apply only to the guided ones."""

    queryset = ContractTerms.objects.all()
    filterset_class = TermsFilter
    owner = "contract__customer"
    rules = {
        "list": needs("customers.view_contract", "customers.view_contractterms", customers=True),
        "retrieve": needs("customers.view_contract", "customers.view_contractterms", customers=True),
        "create": needs("customers.change_contract", "customers.add_contractterms"),
        "partial_update": needs("customers.change_contract", "customers.change_contractterms"),
        "destroy": needs("customers.change_contract", "customers.delete_contractterms"),
    }

    def get_serializer_class(self) -> type[ContractTermsSerializer]:
        return ChangedTermsSerializer if self.action == "partial_update" else ContractTermsSerializer

    def perform_destroy(self, instance: ContractTerms) -> None:
        contract = locked(instance.contract)
        instance.delete()
        check_stored_terms(contract)
