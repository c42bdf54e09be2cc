"""Runs a box's modelled assets to their plan, and moves them where a site's envelope needs it."""

from collections.abc import Mapping

import numpy as np

from skerry_domain.arrays import Floats
from skerry_domain.devices import Key, Measurement
from skerry_domain.fleet import Equipment
from skerry_runtime.events import AssetOrder, Setpoint


class ModelledControl:
    """Each cycle calls `begin` and then `finish`."""

    def __init__(self, equipment: Equipment) -> None:
        self._equipment = equipment
        # The order that each was last commanded under, the command, and what was known then.
        self._asked: dict[Key, tuple[AssetOrder, float, Measurement]] = {}
        self._movable: dict[Key, tuple[AssetOrder, Measurement]] = {}
        self._commands: dict[Key, float | None] = {}

    def begin(
        self, setpoints: Mapping[str, Setpoint], measured: Mapping[Key, Measurement]
    ) -> Floats:
        """How each site's draw will change when they go to their planned power."""
        equipment, change_kw = self._equipment, np.zeros(len(self._equipment.site_ids))
        orders = {
            (site, one.asset): one for site, given in setpoints.items() for one in given.orders
        }
        self._movable, self._commands = {}, dict.fromkeys(equipment.modelled)
        for key, asset in equipment.modelled.items():
            if (order := orders.get(key)) is None or (seen := measured.get(key)) is None:
                self._asked.pop(key, None)
            elif key not in equipment.electric:
                self._commands[key] = order.power_kw
            else:
                earlier, asked_kw, known = self._asked.get(key, (None, 0, seen))
                if (
                    earlier == order
                    and known is not seen
                    and not asset.follows(asked_kw, seen.power_kw)
                ):
                    # Ramping, full or tripped: it keeps its command, and others make up for it.
                    self._commands[key] = asked_kw
                else:
                    self._movable[key] = order, seen
                    change_kw[equipment.site_index[key[0]]] += order.power_kw - seen.power_kw
        return change_kw

    def room_kw(self) -> Floats:
        """[for less and for more draw, sites], from their planned power."""
        room_kw = np.zeros((2, len(self._equipment.site_ids)))
        for (site, _), (order, _) in self._movable.items():
            own_kw = order.power_kw - order.min_kw, order.max_kw - order.power_kw
            room_kw[:, self._equipment.site_index[site]] += own_kw
        return room_kw

    def finish(self, wanted_kw: Floats) -> tuple[dict[Key, float | None], Floats]:
        """The commands, and how much they give of the change that each site wants.

        All of a site's assets use the same share of their room, which keeps its networks balanced.
        """
        index, room_kw, rooms = self._equipment.site_index, np.zeros(len(wanted_kw)), {}
        for key, (order, _) in self._movable.items():
            edge_kw = order.max_kw if wanted_kw[index[key[0]]] > 0 else order.min_kw
            rooms[key] = edge_kw - order.power_kw
            room_kw[index[key[0]]] += rooms[key]
        share = np.minimum(np.abs(np.nan_to_num(wanted_kw)) / np.maximum(np.abs(room_kw), 1e-9), 1)
        for key, (order, seen) in self._movable.items():
            power_kw = order.power_kw + float(share[index[key[0]]]) * rooms[key]
            self._commands[key], self._asked[key] = power_kw, (order, power_kw, seen)
        return self._commands, share * room_kw
