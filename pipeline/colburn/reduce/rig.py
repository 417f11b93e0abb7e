"""Build the description of the rig, and the properties of its fluid and species, from the keys of a campaign file."""

from dataclasses import replace

from colburn.base.errors import InputError
from colburn.campaign.keys import Campaign, FromColumn
from colburn.campaign.properties import Properties, load_properties
from colburn.physics.fluids import AIR
from colburn.physics.materials import Materials
from colburn.physics.species import SPECIES, species_name
from colburn.reduce import property_columns
from colburn.reduce.calculation import Rig
from colburn.reduce.factors import BUILT_IN_FACTORS, WALL_TEMPERATURE_INPUTS
from colburn.reduce.method import Method
from colburn.reduce.shape_definition import Shape


def natural_variant(campaign: Campaign, shape: Shape) -> str | None:
    """Return the name of the shape's variant for natural convection, or None in forced convection."""
    if campaign.convection == "forced":
        if campaign.orientation:
            raise InputError('it matters only with  convection = "natural".', key=("orientation",))
        return None
    if shape.is_passage:
        raise InputError(
            f"natural convection is for a body, not for the inside of a {shape.name}.", key=("convection",)
        )
    if "natural" in shape.variants:
        return "natural"
    if not campaign.orientation:
        raise InputError(
            f'in natural convection a {shape.name} needs  orientation = "horizontal"  or "vertical", since '
            "that decides its characteristic length.",
            key=("convection",),
        )
    return f"natural {campaign.orientation}"


def rig_and_properties(campaign: Campaign, method: Method, shape: Shape) -> tuple[Rig, Properties]:
    """Return the rig, and the properties of the fluid whose coefficient is measured."""
    if campaign.convection == "natural" and not method.allows_natural_convection:
        raise InputError(f"the method {method.name} is for forced convection only.", key=("convection",))
    properties = load_properties(campaign.fluid, _choose_species(campaign, method), campaign.properties)
    property_inputs = property_columns.input_specs(campaign)
    properties = properties.with_input_names({name: spec.name for name, spec in property_inputs.items()})
    method.check_materials(properties.materials)
    if method.species:
        _require_diffusivity_in_fluid(properties.materials)

    set_aside = (campaign.sheet.run, campaign.fit.group, *(campaign.sheet.ignore or ()))
    rig = Rig(
        shape=shape.with_variants(campaign.fit.reference, natural_variant(campaign, shape)),
        species=properties.materials.species,
        wall=campaign.wall,
        driving_force=campaign.driving_force,
        scan_mean=campaign.scan_mean,
        tip=campaign.tip,
        exchanger=campaign.exchanger,
        accounted_for=_assumptions_accounted_for(campaign),
        reference=campaign.fit.reference,
        baseline=campaign.fit.baseline,
        factors=tuple(campaign.fit.factors),
        columns_set_aside=tuple(filter(None, set_aside)),
        property_inputs=tuple(property_inputs.values()),
    )
    if method.complete_rig:
        rig, properties = method.complete_rig(campaign, rig, properties)
    return replace(rig, built_in_factors=_built_in_factors(campaign, method, rig)), properties


def campaign_for_ingest(campaign: Campaign) -> Campaign:
    """Return the campaign as the ingest stage needs it, which knows only inputs and headers.

    Each property from a column becomes an input. Under [sheet] fill, the name of such a property or of the arrangement
    is replaced by one that ingest knows.
    """
    known_as: dict[str | int, str | int] = {
        name: spec.name for name, spec in property_columns.input_specs(campaign).items()
    }
    if isinstance(campaign.exchanger.arrangement, FromColumn):
        known_as["arrangement"] = campaign.exchanger.arrangement.column
    fill = [known_as.get(name, name) for name in campaign.sheet.fill or ()]
    inputs = campaign.inputs | property_columns.input_entries(campaign)
    sheet = campaign.sheet.model_copy(update={"fill": fill or None})
    return campaign.model_copy(update={"inputs": inputs, "sheet": sheet})


def _choose_species(campaign: Campaign, method: Method) -> str:
    """Return the species to which the values under [properties] belong.

    If only the predictions name a species, and it is not built in, a stated diffusivity must be for that species.
    """
    stated = [name for name in (campaign.species, campaign.transfer.species) if name]
    if not method.species and len({species_name(name) for name in stated}) > 1:
        raise InputError(f"the campaign's species is {campaign.species}. Name only one.", key=("transfer", "species"))
    species = campaign.species or method.species or campaign.transfer.species
    if species:
        return species
    predicted = {species_name(point.species) for point in campaign.predict if point.species}
    not_built_in = predicted - SPECIES.keys()
    if len(not_built_in) == 1 and "diffusivity" in campaign.properties:
        return not_built_in.pop()
    return "naphthalene"


def _require_diffusivity_in_fluid(materials: Materials) -> None:
    """Refuse a fluid other than air where the built-in diffusivity of the species in air would be used."""
    if materials.fluid != AIR and materials.has_model("diffusivity") and not materials.is_stated("diffusivity"):
        raise InputError(
            f"the built-in properties of {materials.species} are those in air, not in {materials.fluid}. For another "
            "gas give diffusivity under [properties].",
            key=("fluid",),
        )


def _built_in_factors(campaign: Campaign, method: Method, rig: Rig) -> frozenset[str]:
    """Return the factors of the correlation that Colburn computes itself.

    A name listed under [inputs] replaces the built-in factor. If a heat-transfer method has no wall temperature, the
    user must give the factor.
    """
    if not method.species and not any(name in method.inputs(rig) for name in WALL_TEMPERATURE_INPUTS):
        return frozenset()
    return frozenset({name for name in rig.factors if name in BUILT_IN_FACTORS and name not in campaign.inputs})


def _assumptions_accounted_for(campaign: Campaign) -> frozenset[str]:
    """Return the assumptions that need no check, because the campaign's fit includes the effect or states the value."""
    options = campaign.fit
    names = set()
    if any(factor in BUILT_IN_FACTORS for factor in options.factors):
        names.add("wall viscosity")
    if "fluid" in campaign.model_fields_set:
        names.add("fluid")
    return frozenset(names)
