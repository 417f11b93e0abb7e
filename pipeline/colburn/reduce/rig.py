"""From a campaign's keys to the rig that a method works on, and to its fluids and species."""

from dataclasses import replace

from colburn.base.errors import InputError
from colburn.campaign.keys import Campaign
from colburn.campaign.properties import Properties, load_properties, named_fluid
from colburn.physics.fluids import AIR
from colburn.physics.materials import OF_THE_FLUID
from colburn.physics.species import SPECIES, species_name
from colburn.reduce.calculation import Rig
from colburn.reduce.factors import BUILT_IN, WALLS
from colburn.reduce.method import Method
from colburn.reduce.shapes import Shape

_OF_ONE_METHOD = ("tip", "exchanger")


def natural_variant(campaign: Campaign, shape: Shape) -> str | None:
    """The name of the shape's variant in natural convection."""
    if campaign.convection == "forced":
        if campaign.orientation:
            raise InputError('orientation: it matters only with  convection = "natural".')
        return None
    if shape.is_passage:
        raise InputError(f"convection: natural convection is for a body, not for the inside of a {shape.name}.")
    if "natural" in shape.variants:
        return "natural"
    if not campaign.orientation:
        raise InputError(
            f'convection: in natural convection a {shape.name} needs  orientation = "horizontal"  or "vertical", since '
            "that decides its length."
        )
    return f"natural {campaign.orientation}"


def _species(campaign: Campaign, method: Method) -> str:
    """[properties] are this one's. Where only predictions name one, and it is not built in, they can be no other's."""
    named = campaign.species or method.species or campaign.transfer.species
    if not method.species and len({species_name(x) for x in (campaign.species, campaign.transfer.species) if x}) > 1:
        raise InputError(f"[transfer] species: the campaign's is {campaign.species}. Name only one.")
    predicted = {species_name(point.species) for point in campaign.predict if point.species} - SPECIES.keys()
    if not named and len(predicted) == 1 and "diffusivity" in campaign.properties:
        return predicted.pop()
    return named or "naphthalene"


def _streams(campaign: Campaign, method: Method, own: str) -> dict[str, str]:
    if "exchanger" not in method.keys:
        return {}
    named = {"hot": campaign.exchanger.hot_fluid, "cold": campaign.exchanger.cold_fluid}
    named = {side: "water" if name and name.casefold() == "steam" else name for side, name in named.items()}
    streams = {side: named_fluid(name) if name and name != campaign.fluid else own for side, name in named.items()}
    if own not in streams.values() and (stated := [name for name in campaign.properties if name in OF_THE_FLUID]):
        raise InputError(f"[properties] {stated[0]}: it is for the campaign's fluid, {own}, which neither stream is.")
    return streams


def _require_solid(method: Method, properties: Properties) -> None:
    materials = properties.materials
    is_liquid = materials.species != "naphthalene" and materials.has_model("vapour_pressure")
    if method.species == "naphthalene" and is_liquid and not materials.is_constant("vapour_pressure"):
        raise InputError(
            f"species: the built-in vapour pressure of {materials.species} is that of the liquid. Use  method = "
            '"evaporation", or give that of the solid under [properties].'
        )


def _require_air(method: Method, properties: Properties) -> None:
    materials = properties.materials
    if not method.species or materials.fluid == AIR:
        return
    if method.species == "water":
        raise InputError(
            f"fluid: the built-in properties of {materials.species} are those in air, not in {materials.fluid}."
        )
    if materials.has_model("diffusivity") and not materials.is_constant("diffusivity"):
        raise InputError(
            f"fluid: the built-in properties of {materials.species} are those in air, not in {materials.fluid}. For "
            "another gas give diffusivity under [properties]."
        )


def rig_and_properties(campaign: Campaign, method: Method, shape: Shape) -> tuple[Rig, Properties]:
    """In an exchanger, the properties are those of the stream that is tested."""
    for key in (key for key in _OF_ONE_METHOD if key in campaign.model_fields_set and key not in method.keys):
        raise InputError(f"{key}: the method {method.name} has no use for it.")
    if campaign.convection == "natural" and not method.natural:
        raise InputError(f"convection: the method {method.name} is for forced convection only.")
    properties = load_properties(campaign.fluid, _species(campaign, method), campaign.properties)
    _require_air(method, properties)
    _require_solid(method, properties)
    streams = _streams(campaign, method, properties.materials.fluid)
    properties = properties.swapped(fluid=streams.get(campaign.exchanger.tested or "cold"))
    rig = Rig(
        shape=shape.with_variants(campaign.fit.reference, natural_variant(campaign, shape)),
        species=properties.materials.species,
        wall=campaign.wall,
        driving_force=campaign.driving_force,
        scan_mean=campaign.scan_mean,
        tip=campaign.tip,
        exchanger=campaign.exchanger,
        streams=streams,
        settled=_settled(campaign),
        factors=tuple(campaign.fit.factors),
    )
    # A listed helper wins over a built-in factor, and with no wall's temperature a column must give it.
    can_give = bool(method.species) or any(wall in method.inputs(rig) for wall in WALLS)
    built_in = {name for name in rig.factors if name in BUILT_IN and name not in campaign.inputs and can_give}
    return replace(rig, built_in=frozenset(built_in)), properties


def _settled(campaign: Campaign) -> frozenset[str]:
    options = campaign.fit
    settled = {"wall viscosity"} if BUILT_IN.keys() & options.factors.keys() else set()
    if any("-entry" in (name or "") for name in (options.reference, options.baseline)):
        settled.add("entry length")
    if "fluid" in campaign.model_fields_set:
        settled.add("fluid")
    return frozenset(settled)
