"""What the pages that try many asteroids share."""

from workbench.app.components.controls import Names, Number, Text, Window
from workbench.mission.dotted_keys import Keys


def _filtered(keys: Keys) -> bool:
    return not keys.get("asteroids")


def choice_of_asteroids() -> list[Text]:
    """A list of names, or else limits on the catalogue."""
    return [
        Names("asteroids", "Names", hint="or use the limits below"),
        Window("filter.a_au", "Semi-major axis", "au", hint="any", when=_filtered),
        Number("filter.i_deg", "Most inclination", "deg", hint="any", when=_filtered),
        Number("filter.h_mag", "Faintest H", hint="any", when=_filtered),
        Number("filter.limit", "How many", hint="all; easiest first", when=_filtered),
    ]


def with_one_choice(keys: Keys) -> Keys:
    """The keys with either the names or the filter, of which names take precedence.

    A filter's limit keeps the asteroids that are easiest to reach.
    """
    if not _filtered(keys):
        return {key: value for key, value in keys.items() if not key.startswith("filter")}
    return ({"filter.sort_by": "delta_v_km_s"} if keys.get("filter.limit") else {}) | keys
