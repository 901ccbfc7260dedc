"""What the choice of propulsion, a thruster or a launcher means for the other keys of a draft.

A choice of hardware holds a name, or `OWN_TABLE` for the keys within it, or nothing. The keys that
a choice leaves idle are parked, so that they raise no error and come back with the choice that
needs them.
"""

from collections.abc import Collection, Mapping
from typing import Any

from workbench.mission.dotted_keys import Keys
from workbench.mission.drafts.outline import is_among, is_under, tidy
from workbench.mission.key_info import KeyInfo
from workbench.mission.parts.propulsion_keys import CHEMICAL_ONLY, ELECTRIC_ONLY
from workbench.mission.parts.spacecraft import HARDWARE_KEYS, IDEAL_KEYS, is_chemical, preset_keys

OWN_TABLE = "own table"
THRUSTER, LAUNCHER = "spacecraft.thruster", "departure.launcher"
PROPULSION, _POWER, _ISP = (f"spacecraft.{key}" for key in ("propulsion", "power", "isp_s"))
_USUAL_CHEMICAL_ISP_S = 320.0
_OF_IDEAL, _OF_THRUSTER = (
    {f"{table}.{key}" for table in ("spacecraft", "sweep") for key in keys}
    for keys in (IDEAL_KEYS, HARDWARE_KEYS)
)


def is_own_table(value: Any) -> bool:
    return isinstance(value, str) and value == OWN_TABLE


def choice_over(key: str) -> str | None:
    """The choice of hardware that decides whether a key is of use."""
    if key in _OF_IDEAL or key in _OF_THRUSTER:
        return THRUSTER
    return next((choice for choice in (THRUSTER, LAUNCHER) if is_under(key, choice)), None)


def is_idle(key: str, values: Keys) -> bool:
    if (choice := choice_over(key)) is None:
        return False
    if is_under(key, choice):
        return not is_own_table(values.get(choice))
    return (key in _OF_IDEAL) == (THRUSTER in values)


def settle(values: Keys, parked: Keys, before: Keys, edited: Collection[str]) -> None:
    """Bring `values` and `parked` in step with an edit, whose own keys stay, right or wrong."""
    if (chemical := is_chemical(values.get(PROPULSION))) != is_chemical(before.get(PROPULSION)):
        _swap_propulsion(values, parked, edited, chemical)
        before = {key: value for key, value in values.items() if key not in edited}
    for choice in (THRUSTER, LAUNCHER):
        touched = [key for key in edited if is_under(key, choice)]
        if any(key in values for key in touched):
            is_named = choice in edited and choice in values
            values[choice] = values[choice] if is_named else OWN_TABLE
        elif touched and choice not in edited and is_own_table(values.get(choice)):
            was_filled, is_filled = (
                any(is_under(key, choice) for key in each) for each in (before, values)
            )
            if was_filled and not is_filled:
                del values[choice]
    for key in [key for key in values if is_idle(key, values)]:
        is_within = is_under(key, THRUSTER) or is_under(key, LAUNCHER)
        if is_within or not (key in edited or is_idle(key, before)):
            parked[key] = values.pop(key)
    for key in [key for key in parked if choice_over(key) and not is_idle(key, values)]:
        value = parked.pop(key)
        if key not in edited:
            values.setdefault(key, value)
    if (THRUSTER in values) != (THRUSTER in before):  # each kind of engine has its own law
        other = parked.pop(_POWER, None)
        if _POWER not in edited:
            parked |= {_POWER: values.pop(_POWER)} if _POWER in values else {}
            values |= {} if other is None else {_POWER: other}


def _swap_propulsion(values: Keys, parked: Keys, edited: Collection[str], chemical: bool) -> None:
    """Each kind keeps its own keys and its specific impulse, parked or not, until it is back."""
    own = [*(ELECTRIC_ONLY if chemical else CHEMICAL_ONLY), _ISP, "sweep.isp_s"]
    usual = {_ISP: _USUAL_CHEMICAL_ISP_S} if chemical else {}
    waiting = parked.pop(PROPULSION, (usual, {}))
    parked[PROPULSION] = [
        {key: keys.pop(key) for key in list(keys) if is_among(key, own) and key not in edited}
        for keys in (values, parked)
    ]
    for keys, back in zip((values, parked), waiting, strict=True):
        keys |= {key: value for key, value in back.items() if key not in edited}


def is_of_other_propulsion(key: str, values: Keys, known: Collection[str]) -> bool:
    """`known` are the keys of the study, which may have no spacecraft."""
    others = ELECTRIC_ONLY if is_chemical(values.get(PROPULSION)) else CHEMICAL_ONLY
    return PROPULSION in known and is_among(key, others)


def filled_by(info: KeyInfo, value: Any, values: Mapping[str, Any]) -> Keys:
    """The dotted keys that a preset gives beside these `values`; none if `value` is not one."""
    if not info.presets or tidy(value) not in info.presets:
        return {}
    table = info.key.rpartition(".")[0]
    has_thruster = values.get(THRUSTER) is not None
    keys = preset_keys(info.presets[tidy(value)], has_thruster, values.get(PROPULSION))
    return {f"{table}.{key}": each for key, each in keys.items()}


def implied(key: str, values: Mapping[str, Any]) -> str | None:
    """What an empty key stands for, where other keys change its default."""
    if key == _POWER and THRUSTER in values:
        return "inverse_square"
    if key == "arrival.match":
        vinf_km_s = values.get("arrival.vinf_max_km_s")
        is_limited = vinf_km_s is not None or "arrival.entry_speed_max_km_s" in values
        if is_limited and not (isinstance(vinf_km_s, float) and vinf_km_s == 0):
            return "intercept"
    return None
